import * as z from "zod";
import { defineDesign } from "../../design.ts";
import { twoArmVisits } from "../regression/two-arm-visits.ts";

type TwoArms = z.output<typeof twoArmVisits.parameters>;

const SCHEMES = { 1: "mixed", 2: "continuous", 3: "decreasing" } as const;

/** `means` are the arms' mean event times when there is an effect. */
const ARMS = {
  a: { n: 50, nTreated: 50, unequalVisits: false, means: [4, 6] },
  b: { n: 50, nTreated: 50, unequalVisits: true, means: [4, 6] },
  c: { n: 5, nTreated: 5, unequalVisits: true, means: [2, 8] },
  d: { n: 5, nTreated: 50, unequalVisits: true, means: [3, 7] },
  e: { n: 50, nTreated: 5, unequalVisits: true, means: [3, 7] },
} as const;

const SITUATIONS = Object.keys(SCHEMES).flatMap((scheme) =>
  Object.keys(ARMS).map((arms) => scheme + arms),
);

const parameters = z
  .strictObject({
    situation: z
      .union([z.enum(SITUATIONS), z.literal(4)])
      .default("1b")
      .describe(
        "1, 2, 3: the schedules `mixed`, `continuous`, `decreasing`. a: 50 an arm, visited alike; otherwise the treated are seen more often, with arms of b: 50 and 50, c: 5 and 5, d: 5 and 50, e: 50 and 5. 4: the schedule `early`, 500 an arm.",
      ),
    treatmentHelps: z.boolean().default(false).describe("Whether the treated have later events."),
  })
  .refine(
    ({ situation, treatmentHelps }) => !treatmentHelps || situation !== 4,
    "Situation 4 has no effect to detect",
  );

function twoArmsOf({ situation, treatmentHelps }: z.output<typeof parameters>): TwoArms {
  if (situation === 4)
    return { n: 500, mean: 5, hazardRatio: 1, schedule: "early", unequalVisits: true };
  const [scheme, arms] = situation;
  const { means, ...sizes } = ARMS[arms as keyof typeof ARMS];
  const [control, treated] = treatmentHelps ? means : [5, 5];
  return {
    ...sizes,
    mean: control,
    hazardRatio: control / treated,
    schedule: SCHEMES[Number(scheme) as keyof typeof SCHEMES],
  };
}

export const visitSituations = defineDesign({
  name: "visit-situations",
  summary:
    "Sixteen settings of two-arm-visits that try the level and power of tests. Columns: left, right, group.",
  citation: "Fay and Shih (2012)",
  parameters,
  generate: (parameters, random) => twoArmVisits.generate(twoArmsOf(parameters), random),
  isNull: (parameters, ...row) => twoArmVisits.isNull!(twoArmsOf(parameters), ...row),
  covariates: () => ["group"],
  truth: (parameters, ...row) => twoArmVisits.truth(twoArmsOf(parameters), ...row),
  options: (parameters) => twoArmVisits.options!(twoArmsOf(parameters)),
});
