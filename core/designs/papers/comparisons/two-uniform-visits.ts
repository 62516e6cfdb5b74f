import * as z from "zod";
import { exponentialLaw, truncatedLaw, uniformLaw } from "../../../laws/distributions.ts";
import { grid } from "../../../numeric/vectors.ts";
import { choiceOf } from "../../../options/schema.ts";
import { EFFECT_MODELS } from "../../cohort/event-laws.ts";
import { defineDesign } from "../../design.ts";
import { type Group, holdsAtRatio, truthInArms } from "../../estimands.ts";
import { bracket, drawGroups, sampleSize } from "../../parts.ts";

const EVENTS = { uniform: uniformLaw(0, 1), exponential: truncatedLaw(exponentialLaw(2), 1) };

const parameters = z.strictObject({
  n: sampleSize(1000, "Subjects per group."),
  event: choiceOf(EVENTS)
    .default("uniform")
    .describe("The event time: uniform on (0, 1), or exponential with rate 2 truncated to it."),
  groups: z.int().min(1).max(2).default(1).describe("How many groups."),
  hazardRatio: z.number().positive().default(1).describe("The second group over the first."),
  unequalVisits: z
    .boolean()
    .default(false)
    .describe("Whether the second group is seen earlier, at visits of density 2 (1 - t)."),
});

function groupsOf({ n, event, groups, hazardRatio }: z.output<typeof parameters>): Group[] {
  return [
    { name: "first", law: EVENTS[event], size: n },
    { name: "second", law: EFFECT_MODELS.ph(EVENTS[event], hazardRatio), size: n },
  ].slice(0, groups);
}

export const twoUniformVisits = defineDesign({
  name: "two-uniform-visits",
  summary:
    "Each subject is seen at two times, uniform on (0, 1). Columns: left, right, visit1, visit2, group.",
  citation: "Groeneboom and Jongbloed (2014)",
  parameters,

  generate(parameters, random) {
    return drawGroups(groupsOf(parameters), ["left", "right", "visit1", "visit2"], (law, group) => {
      const early = group === 1 && parameters.unequalVisits;
      const visits = [random.uniform(), random.uniform()].map((u) =>
        early ? 1 - Math.sqrt(u) : u,
      );
      return [
        ...bracket(law.quantile(random.uniform()), visits),
        Math.min(...visits),
        Math.max(...visits),
      ];
    });
  },

  truth: (parameters, ...row) => truthInArms(groupsOf(parameters), parameters.hazardRatio, ...row),
  isNull: ({ hazardRatio }, ...row) => holdsAtRatio(hazardRatio, ...row),
  underNull: (parameters, _, { estimands: { margin = 1 } }) => ({
    ...parameters,
    hazardRatio: margin,
  }),
  covariates: () => ["group"],
  options: () => ({ support: [0, 1], at: grid(0, 0.9, 9) }),
});
