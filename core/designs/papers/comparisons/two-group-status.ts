import * as z from "zod";
import { weibullLaw } from "../../../laws/distributions.ts";
import { pow } from "../../../numeric/math.ts";
import { defineDesign } from "../../design.ts";
import { type Group, holdsAtRatio, truthInArms } from "../../estimands.ts";
import { drawGroups, sampleSize } from "../../parts.ts";

const END = 2;

const parameters = z.strictObject({
  n: sampleSize(50, "Subjects per group."),
  rate: z
    .number()
    .positive()
    .default(1.6)
    .describe("The first group's cumulative hazard is rate * t^shape."),
  shape: z.number().positive().default(1).describe("The Weibull shape in the first group."),
  secondShape: z
    .number()
    .positive()
    .optional()
    .describe("The shape in the second group, if not `shape`."),
  hazardRatio: z
    .number()
    .positive()
    .default(1)
    .describe(
      "The second group's `rate` over the first's: the hazard ratio, if the shapes are equal.",
    ),
  unequalVisits: z
    .boolean()
    .default(false)
    .describe(
      "Whether the second group's visits have density (2 - t)^3 / 4; else all are uniform on (0, 2).",
    ),
});

function groupsOf({
  n,
  rate,
  shape,
  secondShape = shape,
  hazardRatio,
}: z.output<typeof parameters>): Group[] {
  return [
    { name: "first", law: weibullLaw(shape, pow(rate, -1 / shape)), size: n },
    {
      name: "second",
      law: weibullLaw(secondShape, pow(rate * hazardRatio, -1 / secondShape)),
      size: n,
    },
  ];
}

export const twoGroupStatus = defineDesign({
  name: "two-group-status",
  summary:
    "Two groups with Weibull event times; each subject is seen once. Columns: time, status, group.",
  citation: "Groeneboom (2012)",
  parameters,

  generate(parameters, random) {
    return drawGroups(groupsOf(parameters), ["time", "status"], (law, group) => {
      const u = random.uniform();
      const time = END * (group === 1 && parameters.unequalVisits ? 1 - pow(u, 1 / 4) : u);
      return [time, Number(random.bernoulli(law.cdf(time)))];
    });
  },

  truth(parameters, ...row) {
    const { shape, secondShape = shape, hazardRatio } = parameters;
    return truthInArms(
      groupsOf(parameters),
      secondShape === shape ? hazardRatio : undefined,
      ...row,
    );
  },
  isNull: ({ shape, secondShape = shape, hazardRatio }, ...row) =>
    secondShape === shape && holdsAtRatio(hazardRatio, ...row),
  reading: () => ({ censoring: "current-status" }),
  underNull: (parameters, _, { estimands: { margin = 1 } }) => ({
    ...parameters,
    hazardRatio: margin,
    secondShape: undefined,
  }),
  covariates: () => ["group"],
  options: () => ({ support: [0, END], at: [0.5, 1, 1.5] }),
});
