import * as z from "zod";
import { pow } from "../numeric/math.ts";
import { defineDesign } from "./design.ts";
import { type Law, mixedLaw, truthOf, weibullLaw } from "./laws.ts";
import { sampleSize } from "./parameters.ts";

const END = 2;
const GROUPS = ["first", "second"];

const parameters = z.strictObject({
  n: sampleSize(50, "Subjects per group."),
  rate: z.number().positive().default(1.6).describe("The first group's cumulative hazard is rate * t^shape."),
  shape: z.number().positive().default(1).describe("The Weibull shape in the first group."),
  secondShape: z.number().positive().optional().describe("The shape in the second group, if not `shape`."),
  hazardRatio: z
    .number()
    .positive()
    .default(1)
    .describe("The second group's `rate` over the first's: the hazard ratio, if the shapes are equal."),
  unequalVisits: z
    .boolean()
    .default(false)
    .describe(
      "Whether the second group's visits have density (2 - t)^3 / 4; else all are uniform on (0, 2).",
    ),
});

function lawsOf({ rate, shape, secondShape = shape, hazardRatio }: z.output<typeof parameters>): Law[] {
  return [
    weibullLaw(shape, pow(rate, -1 / shape)),
    weibullLaw(secondShape, pow(rate * hazardRatio, -1 / secondShape)),
  ];
}

export const twoGroupStatus = defineDesign({
  name: "two-group-status",
  summary: "Two groups with Weibull event times; each subject is seen once. Columns: time, status, group.",
  citation: "Groeneboom (2012)",
  parameters,

  generate(parameters, random) {
    const { n, unequalVisits } = parameters;
    const laws = lawsOf(parameters);
    const [time, status, group] = [
      new Float64Array(2 * n),
      new Float64Array(2 * n),
      new Array<string>(2 * n),
    ];
    for (let i = 0; i < 2 * n; i++) {
      const own = i < n ? 0 : 1;
      const u = random.uniform();
      time[i] = END * (own === 1 && unequalVisits ? 1 - pow(u, 1 / 4) : u);
      status[i] = Number(random.bernoulli(laws[own].cdf(time[i])));
      group[i] = GROUPS[own];
    }
    return { time, status, group };
  },

  truth(parameters, quantity) {
    const laws = lawsOf(parameters);
    const own = GROUPS.indexOf(quantity.group ?? quantity.series ?? "");
    return truthOf(laws[own] ?? mixedLaw(laws, [1, 1]), quantity);
  },
  isNull: ({ shape, secondShape = shape, hazardRatio }, _, { method }) =>
    method !== "goodness-of-fit" && hazardRatio === 1 && secondShape === shape,
  reading: () => ({ censoring: "current-status" }),
  options: () => ({ support: [0, END], at: [0.5, 1, 1.5] }),
});
