// The second stage of the copula fit, and its bootstrap (Wu and Gao 2011, sections 2.3 and 4.1).
import { exp, log } from "../../numeric/math.ts";
import { minimiseBetween } from "../../numeric/minimise.ts";
import { noMoments, observe, sampleVariance } from "../../numeric/moments.ts";
import { resampler } from "../../numeric/resample.ts";
import { orderStatistic } from "../../numeric/sort.ts";
import { sum } from "../../numeric/vectors.ts";
import { collect } from "../../study/folds.ts";
import { type Rounds, replicates } from "../../study/rounds.ts";
import { logRectangle } from "./clayton.ts";
import type { MarginFit } from "./copula-margins.ts";

export const ALPHA_RANGE = [1e-4, 100] as const;

export interface CopulaFit {
  /** NaN if the likelihood does not depend on it. */
  alpha: number;
  /** With the margins held at their own estimates. */
  loglik: number;
  margins: MarginFit[];
}

export type CopulaModel = (weight: Float64Array) => CopulaFit;

export function fitAssociation(margins: MarginFit[], weight: Float64Array): CopulaFit {
  const [first, second] = margins;
  const loss = (alpha: number): number => {
    let total = 0;
    for (let row = 0; row < weight.length; row++)
      if (weight[row] > 0) total -= weight[row] * logRectangle(alpha, first, second, row);
    return total;
  };
  const [least, largest] = ALPHA_RANGE;
  // On the scale of ln(1 + alpha) the loss is close to a parabola.
  const found =
    exp(minimiseBetween((scaled) => loss(exp(scaled) - 1), log(1 + least), log(1 + largest), 1e-7)) - 1;
  const [atLeast, inside, atLargest] = [least, found, largest].map(loss);
  const rounding = 1e-10 * sum(weight);
  const atEnds = [atLeast <= inside + rounding, atLargest <= inside + rounding];
  const alpha = atEnds[0] && atEnds[1] ? NaN : atEnds[0] ? least : atEnds[1] ? largest : found;
  return { alpha, loglik: -Math.min(atLeast, inside, atLargest), margins };
}

export interface Spread {
  se: number;
  /** The interquartile range over 1.349, which a few wild resamples do not move. */
  robustSe: number;
  percentiles: [lower: number, upper: number];
  /** Resamples that gave no estimate. */
  failed: number;
}

/** Resamples subjects and repeats both stages, knots included. */
export function bootstrapAlpha(
  model: CopulaModel,
  weight: Float64Array,
  count: number,
  level: number,
): Rounds<Spread> {
  const resample = resampler(weight);
  const counts = new Float64Array(weight.length);
  const summarise = (draws: number[]): Spread => {
    const alphas = Float64Array.from(draws.filter(Number.isFinite));
    const moments = noMoments();
    for (const alpha of alphas) observe(moments, alpha);
    const quantile = (probability: number): number =>
      alphas.length > 1 ? orderStatistic(alphas, probability) : NaN;
    return {
      se: Math.sqrt(sampleVariance(moments)),
      robustSe: (quantile(0.75) - quantile(0.25)) / 1.349,
      percentiles: [quantile((1 - level) / 2), quantile((1 + level) / 2)],
      failed: draws.length - alphas.length,
    };
  };
  return replicates(
    count,
    (random) => {
      resample(random, counts);
      const { alpha, margins } = model(counts);
      return margins.every((margin) => margin.converged) ? alpha : NaN;
    },
    collect(summarise),
    { blockSize: 10 },
  );
}
