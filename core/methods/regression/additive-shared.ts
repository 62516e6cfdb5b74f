// The options and rows that `additive-hazards` and `stratum-test` share.
import * as z from "zod";
import type { Factor } from "../../data/input.ts";
import type { Covariates } from "../../data/shapes/covariates.ts";
import { CONVERSIONS, type VisitStages } from "../../data/shapes/visit-stages.ts";
import { sum, tabulate } from "../../numeric/vectors.ts";
import { choiceOf } from "../../schema.ts";
import type { Finding } from "../../study/results.ts";
import { listOf } from "../../text.ts";
import type { AdditiveFit, NoSolution, Solution } from "./additive-fit.ts";
import { type Fitted, coefficientRows, unboundedWarning } from "./coefficients.ts";
import { robustCovariance } from "./sample.ts";

export type StagedSample = VisitStages & { covariates: Covariates; clusters?: Factor };

export const STAGED_DATA =
  "Intervals with `visit1`, `visit2` and any further visits; or `u, v, d1, d2, d3`; or a visit log, with each subject's `end` of follow-up; or current status; or, with a warning, intervals alone";

export const conversion = choiceOf(CONVERSIONS).describe(
  "How two visits are made up from an interval alone. A right-censored subject's first is at 0 (`from-zero`) or else at the least time, and a left-censored one's second at the largest time. `median-after` puts that second one a median time later instead; `median-before` puts the first at the median for those censored at the largest time.",
);

export const countMadeUp = z.boolean().describe("Whether made-up visits count in the model for visits.");

export const visitEffects = z
  .enum(["common", "separate"])
  .default("common")
  .describe("Whether covariates act alike on the wait for every visit.");

export const atRiskFrom = z
  .enum(["after-visit", "visit"])
  .default("after-visit")
  .describe("When the wait for the next visit starts. It matters only where times tie.");

/** The sum of squares of the subjects' shares, or of the clusters'. */
export function covarianceOf(shares: Float64Array[], sample: StagedSample): Float64Array {
  const size = shares[0].length;
  const identity = tabulate(size * size, (k) => Number(k % (size + 1) === 0));
  return robustCovariance(identity, shares, sample);
}

export function fittedOf({ parameters, influence }: Solution, sample: StagedSample): Fitted {
  return { parameters, covariance: covarianceOf(influence, sample) };
}

/** The hazard differences, then the visit coefficients. */
export function effectRows(sample: StagedSample, fit: AdditiveFit, unit: number, level: number): Finding[] {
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

export function failureWarning({ failed, unbounded }: NoSolution, names: string[]): string {
  const chosen = unbounded.map((j) => names[j]);
  if (failed === "visited") return `In the model for visits: ${unboundedWarning(chosen)}`;
  return `There is no finite hazard difference for ${listOf(chosen.map((name) => `"${name}"`))}, as when no visit finds anyone of a group event-free. Merge levels or leave the covariate out.`;
}

const FEWEST_IN_LEVEL = 5;

/** A sandwich sees no variation within a level of one subject, and little within a small one. */
export function rareLevelWarnings({ names, columns }: Covariates, weight: Float64Array): string[] {
  const rare = names.filter((_, j) => {
    const values = [...new Set(columns[j])];
    const subjectsWith = (value: number): number => sum(weight.filter((_, i) => columns[j][i] === value));
    return values.length === 2 && values.some((value) => subjectsWith(value) < FEWEST_IN_LEVEL);
  });
  return rare.map(
    (name) =>
      `Under ${FEWEST_IN_LEVEL} subjects stand on one side of "${name}", so its robust standard error is too small.`,
  );
}
