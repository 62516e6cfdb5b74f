import * as z from "zod";
import { grid } from "../numeric/vectors.ts";
import { choiceOf } from "../schema.ts";
import { defineDesign } from "./design.ts";
import { EFFECT_MODELS } from "./event-laws.ts";
import { type Law, exponentialLaw, mixedLaw, truncatedLaw, truthOf, uniformLaw } from "./laws.ts";
import { sampleSize } from "./parameters.ts";
import { bracket } from "./visits.ts";

const EVENTS = { uniform: () => uniformLaw(0, 1), exponential: () => truncatedLaw(exponentialLaw(2), 1) };
const GROUPS = ["first", "second"];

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

function lawsOf({ event, groups, hazardRatio }: z.output<typeof parameters>): Law[] {
  const first = EVENTS[event]();
  return [first, EFFECT_MODELS.ph(first, hazardRatio)].slice(0, groups);
}

export const twoUniformVisits = defineDesign({
  name: "two-uniform-visits",
  summary:
    "Each subject is seen at two times, uniform on (0, 1). Columns: left, right, visit1, visit2, group.",
  citation: "Groeneboom and Jongbloed (2014)",
  parameters,

  generate(parameters, random) {
    const laws = lawsOf(parameters);
    const rows = parameters.n * laws.length;
    const [left, right, visit1, visit2] = [0, 1, 2, 3].map(() => new Float64Array(rows));
    const group = new Array<string>(rows);
    for (let i = 0; i < rows; i++) {
      const own = Math.floor(i / parameters.n);
      const early = own === 1 && parameters.unequalVisits;
      const visits = [random.uniform(), random.uniform()].map((u) => (early ? 1 - Math.sqrt(u) : u));
      [visit1[i], visit2[i]] = [Math.min(...visits), Math.max(...visits)];
      [left[i], right[i]] = bracket(laws[own].quantile(random.uniform()), visits);
      group[i] = GROUPS[own];
    }
    return { left, right, visit1, visit2, group };
  },

  isNull: ({ groups, hazardRatio }, _, { method }) =>
    method !== "goodness-of-fit" && groups === 2 && hazardRatio === 1,

  truth(parameters, quantity) {
    const laws = lawsOf(parameters);
    const own = GROUPS.indexOf(quantity.group ?? quantity.series ?? "");
    return truthOf(laws[own] ?? mixedLaw(laws, [1, 1].slice(0, laws.length)), quantity);
  },
  options: () => ({ support: [0, 1], at: grid(0, 0.9, 9) }),
});
