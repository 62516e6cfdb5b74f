import * as z from "zod";
import { exponentialLaw } from "../../../laws/distributions.ts";
import { exp } from "../../../numeric/math.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import { grid } from "../../../numeric/vectors.ts";
import { choiceOf } from "../../../options/schema.ts";
import { defineDesign } from "../../design.ts";
import { type Group, holdsAtRatio, truthInArms } from "../../estimands.ts";
import { MOST_SUBJECTS, bracket, drawGroups, sampleSize } from "../../parts.ts";

const SCHEDULE = grid(0, 10, 10);

interface Scheme {
  /** Each arm's attendance. */
  equal: [number, number];
  unequal: [number, number];
  visits(attendance: number, random: Random): number[];
}

const SCHEMES = {
  mixed: {
    equal: [0.5, 0.5],
    unequal: [0.25, 0.75],
    visits: (chance, random) =>
      SCHEDULE.filter((time) => time === 3 || time === 10 || random.bernoulli(chance)),
  },
  continuous: {
    equal: [5, 5],
    unequal: [2.5, 7.5],
    visits: (mean, random) =>
      Array.from({ length: 1 + random.poisson(mean) }, () => random.uniform(0, 10)),
  },
  decreasing: {
    equal: [5, 5],
    unequal: [5, 50],
    visits: (persistence, random) =>
      SCHEDULE.filter((time) => random.bernoulli(exp(-time / persistence))),
  },
  extra: { equal: [1, 1], unequal: [1, 2], visits: (count) => [2, 1].slice(0, count) },
  // At the default mean, 10% and 20% have had the event by these times.
  single: { equal: [0.526803, 0.526803], unequal: [0.526803, 1.115718], visits: (time) => [time] },
  early: {
    equal: [0.35, 0.35],
    unequal: [0.2, 0.5],
    visits: (chance, random) => [random.bernoulli(chance) ? 0.0005 : 0.005],
  },
} satisfies Record<string, Scheme>;

const parameters = z.strictObject({
  n: sampleSize(50, "Subjects per arm."),
  nTreated: z
    .int()
    .min(1)
    .max(MOST_SUBJECTS)
    .optional()
    .describe("Subjects in the treated arm, if not `n`."),
  mean: z.number().positive().default(5).describe("The mean event time in the control arm."),
  hazardRatio: z.number().positive().default(1).describe("Treated over control."),
  schedule: choiceOf(SCHEMES)
    .default("mixed")
    .describe(
      "`mixed`: visits at 1 to 10, those at 3 and 10 certain. `continuous`: 1 + Poisson visits, uniform on (0, 10). `decreasing`: visits at 1 to 10, ever more often missed. `extra`: a visit at 2, and perhaps at 1. `single`: one visit, at 0.53 or 1.12. `early`: one visit, at 0.0005 or 0.005, so that events are rare.",
    ),
  unequalVisits: z
    .boolean()
    .default(false)
    .describe("Whether the treated arm is seen more often, or if once, at other times."),
});

function groupsOf({ n, nTreated = n, mean, hazardRatio }: z.output<typeof parameters>): Group[] {
  return [
    { name: "control", law: exponentialLaw(1 / mean), size: n },
    { name: "treated", law: exponentialLaw(hazardRatio / mean), size: nTreated },
  ];
}

export const twoArmVisits = defineDesign({
  name: "two-arm-visits",
  summary:
    "Two arms with exponential event times, seen at visits that may depend on the arm. Columns: left, right, group.",
  citation: "Fay and Shih (2012)",
  parameters,

  generate(parameters, random) {
    const scheme: Scheme = SCHEMES[parameters.schedule];
    const attendance = parameters.unequalVisits ? scheme.unequal : scheme.equal;
    return drawGroups(groupsOf(parameters), ["left", "right"], (law, arm) =>
      bracket(law.quantile(random.uniform()), scheme.visits(attendance[arm], random)),
    );
  },

  truth: (parameters, ...row) => truthInArms(groupsOf(parameters), parameters.hazardRatio, ...row),
  isNull: ({ hazardRatio }, ...row) => holdsAtRatio(hazardRatio, ...row),
  underNull: (parameters, _, { estimands: { margin = 1 } }) => ({
    ...parameters,
    hazardRatio: margin,
  }),
  covariates: () => ["group"],
  options: () => ({ support: [0, 10], at: SCHEDULE }),
});
