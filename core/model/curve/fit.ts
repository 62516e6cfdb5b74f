// The NPMLE as jumps of the cumulative hazard, which keep their meaning after the curve has reached
// 0 in a thin risk set. Under delayed entry it maximises (Turnbull 1976; Frydman 1994)
//
//   sum of w log[{S(left) - S(right)} / S(entry)].
//
// Without entry, an imperfect test only rescales the plain estimate G (McKeown and Jewell 2010):
//
//   F = (G + specificity - 1) / (sensitivity + specificity - 1), cut to [0, 1].
import { innermostIntervals } from "../../npmle/innermost.ts";
import { type NpmleSettings, solveNpmle } from "../../npmle/solver.ts";
import { type StepCdf, cdfAt, stepCdf } from "../../npmle/step-cdf.ts";
import { clamp, exp, expm1, log, log1p } from "../../numeric/math.ts";
import { tailSums } from "../../numeric/vectors.ts";
import type { Accuracy } from "../../options/accuracy.ts";
import { refuse } from "../../results/errors.ts";
import { formatValue } from "../../text.ts";
import type { Observations } from "../observations/windows.ts";
import { fitTransformation } from "../semiparametric/fit.ts";
import { GeneralLikelihood } from "../semiparametric/general.ts";
import type { Steps } from "../semiparametric/nodes.ts";
import { type CurveSample, merged } from "./sample.ts";

export interface CurveFit {
  steps: Steps;
  loglik: number;
  converged: boolean;
  iterations: number;
  /** The certificate of the plain solver, if that made the fit. */
  gap?: number;
}

export function fitCurve(sample: CurveSample, settings?: NpmleSettings): CurveFit {
  const { entry, accuracy, weight, left, right } = sample;
  if (entry) {
    const rows = merged(sample);
    const likelihood = likelihoodOf(rows, observedIn(rows));
    const { baseline, loglik, converged, iterations } = fitTransformation(likelihood);
    return { steps: likelihood.steps(baseline, sample.origin)[0], loglik, converged, iterations };
  }
  const cells = innermostIntervals(sample);
  const { mass, ...found } = solveNpmle(cells, weight, settings);
  const seen = stepCdf(cells, mass, sample);
  if (!accuracy) return { ...found, steps: hazardSteps(seen) };
  const curve = correctedCurve(seen, accuracy);
  const loglik = weight.reduce((total, w, i) => {
    const positive = right[i] < Infinity;
    const chance = positiveChance(cdfAt(curve, positive ? right[i] : left[i]), accuracy);
    return total + w * log(positive ? chance : 1 - chance);
  }, 0);
  return { ...found, loglik, steps: hazardSteps(curve) };
}

export function positiveChance(share: number, { sensitivity, specificity }: Accuracy): number {
  return share * sensitivity + (1 - share) * (1 - specificity);
}

/** The share that has had the event, from the share that tests positive. */
export function correctedShare(positive: number, { sensitivity, specificity }: Accuracy): number {
  return clamp((positive + specificity - 1) / (sensitivity + specificity - 1), 0, 1);
}

export function correctedCurve({ from, to, cdf }: StepCdf, accuracy: Accuracy): StepCdf {
  const heights = cdf.map((share) => correctedShare(share, accuracy));
  const mass = heights.map((height, k) => height - (heights[k - 1] ?? 0));
  const rising = (values: number[]): number[] => values.filter((_, k) => mass[k] > 0);
  return { from: rising(from), to: rising(to), mass: rising(mass), cdf: rising(heights) };
}

export function hazardSteps({ from, to, mass }: StepCdf): Steps {
  const later = tailSums(Float64Array.from(mass));
  return { from, to, jump: mass.map((own, k) => log1p(own / later[k + 1])) };
}

/**
 * The windows of each row. A test's result is a mixture of an event before it and one after it; the
 * last `certain` rows had no test.
 */
export function observedIn(sample: CurveSample, certain = 0): Observations {
  const { left, right, entry, accuracy } = sample;
  const included = entry && {
    left: entry.map((time) => time || -Infinity),
    right: entry.map(() => Infinity),
  };
  if (!accuracy) return { left, right, included };
  const { sensitivity, specificity } = accuracy;
  const windows = Array.from(left, (start, i) => {
    if (i >= left.length - certain) return [[start, right[i], 1]];
    const positive = right[i] < Infinity;
    const time = positive ? right[i] : start;
    return [
      [included?.left[i] ?? -Infinity, time, positive ? sensitivity : 1 - sensitivity],
      [time, Infinity, positive ? 1 - specificity : specificity],
    ].filter(([from, to, share]) => from < to && share > 0);
  });
  const first = new Int32Array(left.length + 1);
  windows.forEach((own, i) => (first[i + 1] = first[i] + own.length));
  const [from, to, share] = [0, 1, 2].map((k) => Float64Array.from(windows.flat(), (w) => w[k]));
  return { left: from, right: to, mixture: { first, share }, included };
}

/** It reads the sample's weights afresh at each evaluation. */
export function likelihoodOf(
  { weight, closed }: CurveSample,
  seen: Observations,
): GeneralLikelihood {
  return new GeneralLikelihood({ ...seen, weight, closed, covariates: { columns: [] } }, false);
}

/** The curve of those who are free of the event at `given`. A jump counts at its right end. */
export function curveGiven({ from, to, jump }: Steps, given = -Infinity): StepCdf {
  const curve: StepCdf = { from: [], to: [], mass: [], cdf: [] };
  for (let k = 0, hazard = 0; k < to.length && hazard < Infinity; k++) {
    if (to[k] <= given) continue;
    curve.from.push(Math.max(from[k], given));
    curve.to.push(to[k]);
    curve.mass.push(-exp(-hazard) * expm1(-jump[k]));
    curve.cdf.push(-expm1(-(hazard += jump[k])));
  }
  if (given >= (to.at(-1) === Infinity ? from.at(-1)! : to.at(-1)!) && given > -Infinity)
    refuse(`Nobody is seen to be at risk after ${formatValue(given)}.`, "Lower `given`.");
  return curve;
}
