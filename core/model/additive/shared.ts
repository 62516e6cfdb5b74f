// What `additive-hazards` and `stratum-test` share: options, reading and rows.
import * as z from "zod";
import type { Factor, Input } from "../../data/input.ts";
import { choiceOf } from "../../options/schema.ts";
import type { Finding } from "../../results/rows.ts";
import { listOf } from "../../text.ts";
import { type Fitted, coefficientRows, unboundedWarning } from "../inference/coefficients.ts";
import { outerProducts } from "../inference/variance.ts";
import { type CovariateChoice, readCovariates } from "../terms/covariates.ts";
import type { AdditiveFit, NoSolution, Solution } from "./fit.ts";
import {
  CONVERSIONS,
  type ConversionChoice,
  type StagedCovariates,
  type VisitStages,
  readChangingStages,
  readVisitStages,
} from "./stages.ts";

export type StagedSample = VisitStages & StagedCovariates & { clusters?: Factor };

export const STAGED_DATA =
  "Intervals with `visit1`, `visit2` and any further visits; or `u, v, d1, d2, d3`; or a visit log, with each subject's `end` of follow-up; or current status; or intervals alone";

export const conversion = choiceOf(CONVERSIONS).describe(
  "How two visits are made up from an interval alone. A right-censored subject's first is at 0 (`from-zero`) or else at the least time, and a left-censored one's second at the largest time. `median-after` puts that second one a median time later instead; `median-before` puts the first at the median for those censored at the largest time.",
);

export const countMadeUp = z
  .boolean()
  .describe("Whether made-up visits count in the model for visits.");

export const visitEffects = z
  .enum(["common", "separate"])
  .default("common")
  .describe("Whether covariates act alike on the wait for every visit.");

export const atRiskFrom = z
  .enum(["after-visit", "visit"])
  .default("after-visit")
  .describe("When the wait for the next visit starts. It matters only where times tie.");

export const timeVarying = z
  .boolean()
  .default(false)
  .describe(
    "Whether covariates may change within a visit log. A value holds from just after its row's time until the next, and a row without a status records a change between visits. Every change from time 0 on must be known, and none may result from the event.",
  );

export function readStagedSample(
  input: Input,
  choice: CovariateChoice & ConversionChoice & { timeVarying: boolean },
): StagedSample {
  const changing = choice.timeVarying ? readChangingStages(input, choice) : undefined;
  const visits = changing ?? readVisitStages(input, choice);
  if (!visits.right.some((time) => time < Infinity))
    input.fail(
      "No visit found an event, so there is no hazard to compare.",
      "Check the outcome's coding.",
    );
  if (changing) return changing;
  const paths = Array.from(visits.weight, (_, row) => [{ time: 0, row }]);
  return { ...visits, paths, covariates: readCovariates(input, choice, { weight: visits.weight }) };
}

export function fittedOf({ parameters, influence }: Solution, sample: StagedSample): Fitted {
  return { parameters, covariance: outerProducts(influence, sample) };
}

/** The hazard differences, then the visit coefficients. */
export function hazardAndVisitRows(
  sample: StagedSample,
  fit: AdditiveFit,
  unit: number,
  level: number,
): Finding[] {
  const { names, scale } = sample.covariates;
  const perTime = { names, scale: scale.map((value) => value * unit) };
  const visits = fit.visits.flatMap((solution, stage) =>
    coefficientRows(sample.covariates, fittedOf(solution, sample), level).map((row) => ({
      ...row,
      term: "visit_effect",
      series: row.term,
      at: fit.visits.length > 1 ? stage + 1 : null,
    })),
  );
  return [...coefficientRows(perTime, fittedOf(fit.hazard, sample), level), ...visits];
}

/**
 * Between every two of the hazard differences and the visit coefficients, in the units of the data.
 */
export function covarianceRows(
  sample: StagedSample,
  { hazard, visits }: AdditiveFit,
  unit: number,
): Finding[] {
  const { names, scale } = sample.covariates;
  const prefixes = [
    "",
    ...visits.map((_, stage) => (visits.length > 1 ? `visit ${stage + 1}: ` : "visit: ")),
  ];
  const labels = prefixes.flatMap((prefix) => names.map((name) => prefix + name));
  const shares = hazard.influence.map((own, i) => {
    const parts = [
      own.map((value) => value / unit),
      ...visits.map(({ influence }) => influence[i]),
    ];
    return Float64Array.from(
      parts.flatMap((part) => Array.from(part, (value, j) => value / scale[j])),
    );
  });
  return pairRows(labels, outerProducts(shares, sample));
}

/** Rows `covariance` for the entries below the diagonal, with the pair in `series`. */
export function pairRows(labels: string[], covariance: Float64Array): Finding[] {
  return labels.flatMap((second, j) =>
    labels.slice(0, j).map((first, k) => ({
      term: "covariance",
      series: `${first}, ${second}`,
      estimate: covariance[j * labels.length + k],
    })),
  );
}

export function failureWarning({ failed, unbounded }: NoSolution, names: string[]): string {
  const chosen = unbounded.map((j) => names[j]);
  if (failed === "visited") return `In the model for visits: ${unboundedWarning(chosen)}`;
  return `There is no finite hazard difference for ${listOf(chosen.map((name) => `"${name}"`))}, as when no visit finds anyone of a group event-free. Merge levels or leave the covariate out.`;
}
