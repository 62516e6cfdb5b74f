// Standard errors, limits and tests for the coefficients of `cox` and `proportional-odds`.
import type { Intervals } from "../../data/shapes/ends.ts";
import { bilinear } from "../../numeric/linear/cross-products.ts";
import { dot } from "../../numeric/vectors.ts";
import type { Finding } from "../../results/rows.ts";
import {
  type Fitted,
  coefficientRows,
  jointRows,
  waldRow,
  waldStatistic,
  withTest,
} from "../inference/coefficients.ts";
import { type Predictors, robustCovariance } from "../sample.ts";
import type { TransformationFit } from "./fit.ts";
import { Information } from "./information.ts";
import type { TransformationLikelihood } from "./likelihood.ts";
import { plugInCovariance } from "./plug-in.ts";
import { ProfileLikelihood } from "./profile.ts";

/** A combination of coefficients, with multipliers for the scaled columns. */
export interface Contrast {
  label: string;
  multipliers: Float64Array;
}

export type Sample = Intervals & Predictors & { contrasts: Contrast[] };

/** A converged fit, at which the likelihood was last evaluated. */
export interface Solution {
  sample: Sample;
  likelihood: TransformationLikelihood;
  fit: TransformationFit;
  information: Information;
}

export const VARIANCES = {
  information: ({ information }) => information.covariance(),
  robust: ({ information, sample }) =>
    robustCovariance(information.covariance()!, information.scores(), sample),
  profile: ({ likelihood, fit }) => new ProfileLikelihood(likelihood, fit).covariance(),
  "plug-in": ({ likelihood, fit }) => plugInCovariance(likelihood, fit, false),
  "plug-in-independent": ({ likelihood, fit }) => plugInCovariance(likelihood, fit, true),
  // It needs a round of its own.
  bootstrap: () => undefined,
} satisfies Record<string, (solution: Solution) => Float64Array | undefined>;

/** The chi-square for the hypothesis that the chosen coefficients are 0. */
export const TESTS = {
  wald: (_, fitted, chosen) => waldStatistic(fitted, chosen),
  score: (profile, _, chosen) => profile.scoreStatistic(chosen),
  "likelihood-ratio": (profile, _, chosen) => profile.ratioStatistic(chosen),
} satisfies Record<
  string,
  (profile: ProfileLikelihood, fitted: Fitted, chosen: number[]) => number
>;

export interface InferenceOptions {
  level: number;
  interval: "wald" | "likelihood-ratio" | "none";
  inference: keyof typeof TESTS;
}

export function inferenceRows(
  { covariates, contrasts }: Sample,
  fitted: Fitted,
  profile: ProfileLikelihood,
  { level, interval, inference }: InferenceOptions,
): { coefficients: Finding[]; others: Finding[] } {
  const { parameters, covariance } = fitted;
  const test = (chosen: number[]): number => TESTS[inference](profile, fitted, chosen);
  const coefficients = coefficientRows(covariates, fitted, level).map((row, j) => {
    const scale = covariates.scale[j];
    if (interval === "likelihood-ratio" && row.se)
      [row.lower, row.upper] = profile
        .limits(j, row.se * scale, level)
        .map((limit) => limit / scale);
    return inference === "wald" ? row : withTest(row, test([j]));
  });
  const combinations = contrasts.map(({ label, multipliers }) => {
    const se = covariance && Math.sqrt(bilinear(multipliers, covariance, multipliers));
    return { ...waldRow("contrast", dot(multipliers, parameters), se, level), series: label };
  });
  const joint = covariance || inference !== "wald" ? jointRows(covariates, test) : [];
  return { coefficients, others: [...combinations, ...joint] };
}

/**
 * A score statistic, with a degree of freedom for each coefficient, against effects that drift in step with the
 * fitted distribution function of the average subject.
 */
export function driftStatistic({ likelihood, fit }: Solution): number {
  const drift = fit.baseline.map((value) => likelihood.link.cdf(value) - 0.5);
  return new Information(likelihood, fit, drift).statistic();
}
