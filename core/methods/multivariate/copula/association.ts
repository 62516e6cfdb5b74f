// The second stage of the copula fit (Wu and Gao 2011, section 2.3): with the margins held fixed,
// alpha maximises the sum of w log(the copula's mass on the row's rectangle). Its bootstrap is in
// section 4.1.
import {
  type Bootstrap,
  bootstrap,
  standardDeviation,
  weightResampler,
} from "../../../inference/bootstrap.ts";
import { type Bounds, percentiles } from "../../../inference/limits.ts";
import { exp, log } from "../../../numeric/math.ts";
import { minimiseBetween } from "../../../numeric/optimise/minimise.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import { sum } from "../../../numeric/vectors.ts";
import type { Rounds } from "../../../rounds/rounds.ts";
import { logRectangle } from "./clayton.ts";
import type { MarginFit } from "./margins.ts";

export const ALPHA_RANGE = [1e-4, 100] as const;

export interface CopulaFit {
  /** NaN if the likelihood does not depend on it. */
  alpha: number;
  /** With the margins held at their own estimates. */
  loglik: number;
  margins: MarginFit[];
}

export type CopulaModel = (weight: Float64Array, near?: MarginFit[]) => CopulaFit;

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
    exp(
      minimiseBetween((scaled) => loss(exp(scaled) - 1), log(1 + least), log(1 + largest), 1e-7),
    ) - 1;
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
  percentiles: Bounds;
}

/** Resamples subjects and repeats both stages, knots included. */
export function bootstrapAlpha(
  model: CopulaModel,
  weight: Float64Array,
  count: number,
  level: number,
): Rounds<Bootstrap<Spread>> {
  const resample = weightResampler(weight);
  const refit = (random: Random): number[] | undefined => {
    const { alpha, margins } = model(resample(random));
    return Number.isFinite(alpha) && margins.every((margin) => margin.converged)
      ? [alpha]
      : undefined;
  };
  const summarise = ([alphas]: Float64Array[]): Spread => {
    const se = standardDeviation(alphas);
    const quartiles = percentiles(alphas, 0.5);
    return {
      se,
      robustSe: (quartiles.upper - quartiles.lower) / 1.349,
      percentiles: percentiles(alphas, level),
    };
  };
  return bootstrap(count, refit, summarise, { blockSize: 10 });
}
