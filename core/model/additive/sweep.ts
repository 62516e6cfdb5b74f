// One pass over a stage's risk sets, for a Cox-type model whose log intensity is linear in time
// (Wang, Sun and Tong 2010, section 3). Over the counted visits, with the mean and covariance taken
// among those at risk and weighted by their intensities,
//
//   score = sum of (x - mean x),     information = sum of Cov(x).
//
// Ties are as in Breslow.
import { weightedDot } from "../../numeric/linear/cross-products.ts";
import type { Derivatives } from "../../numeric/optimise/newton.ts";
import { type Line, directSums, partsOf, valueOf } from "./risk-set.ts";
import { seriesSums } from "./series.ts";
import type { Wait } from "./stages.ts";

/** From this many covariate patterns on, the series is the quicker. */
const MANY_PATTERNS = 100;

/** A wait, or a part of one, over which the subject's covariates stay the same. */
export interface Stretch extends Wait {
  pattern: number;
  /** It is at risk at its start too. */
  closed: boolean;
}

export interface Stage {
  /** Among ties, the closed ones come first. */
  byStart: Stretch[];
  byStop: Stretch[];
  /** By subject. */
  weight: Float64Array;
}

export interface Intensity {
  counted: "visited" | "eventFree";
  /** The log intensity. */
  predictor: Line;
  regressors: Line[];
}

export interface SweepOutputs {
  /** Gets each subject's score residual added. */
  residuals?: Float64Array[];
  /**
   * Sees each time's counted waits, the log of the total intensity at risk, and the regressors'
   * mean.
   */
  observe?(counted: Wait[], logTotal: number, mean: Float64Array): void;
}

/**
 * The log partial likelihood, the score of every regressor, and the sum of their covariances over
 * the risk sets.
 */
export function sweep(
  stage: Stage,
  intensity: Intensity,
  outputs: SweepOutputs = {},
  sumsOf = intensity.predictor.level.length < MANY_PATTERNS ? directSums : seriesSums,
): Derivatives {
  const { byStart, byStop, weight } = stage;
  const { predictor, regressors } = intensity;
  const { residuals, observe } = outputs;
  const size = regressors.length;
  const sums = {
    value: 0,
    gradient: new Float64Array(size),
    information: new Float64Array(size * size),
  };
  const atRisk = sumsOf(predictor, regressors, residuals !== undefined);
  const mean = new Float64Array(size);
  const compensate = ({ subject, pattern }: Stretch, sign: number): void => {
    for (let j = 0; residuals && j < size; j++)
      residuals[subject][j] += sign * atRisk.compensator(j, pattern);
  };

  for (let first = 0, end = 0, entered = 0; first < byStop.length; first = end) {
    const time = byStop[first].stop;
    for (; entered < byStart.length; entered++) {
      const { subject, pattern, start, closed } = byStart[entered];
      if (closed ? start > time : start >= time) break;
      atRisk.enter(pattern, weight[subject]);
      compensate(byStart[entered], 1);
    }
    const counted: Stretch[] = [];
    for (; end < byStop.length && byStop[end].stop === time; end++)
      if (byStop[end][intensity.counted]) counted.push(byStop[end]);

    if (counted.length > 0) {
      let count = 0;
      const logTotal = atRisk.weigh(time, mean);
      for (const { subject, pattern } of counted) {
        count += weight[subject];
        sums.value += weight[subject] * (valueOf(predictor, pattern, time) - logTotal);
        for (let j = 0; j < size; j++) {
          const score = valueOf(regressors[j], pattern, time) - mean[j];
          sums.gradient[j] += weight[subject] * score;
          if (residuals) residuals[subject][j] += score;
        }
      }
      atRisk.expect(count, time, mean);
      for (let j = 0; j < size; j++)
        for (let k = 0; k < size; k++) sums.information[j * size + k] -= count * mean[j] * mean[k];
      observe?.(counted, logTotal, mean);
    }

    for (let k = first; k < end; k++) {
      atRisk.leave(byStop[k].pattern, weight[byStop[k].subject]);
      compensate(byStop[k], -1);
    }
  }
  const [parts, { expected }] = [regressors.map(partsOf), atRisk];
  for (let entry = 0; entry < size * size; entry++)
    for (const a of parts[Math.floor(entry / size)])
      for (const b of parts[entry % size])
        sums.information[entry] += weightedDot(a.values, b.values, expected[a.power + b.power]);
  return sums;
}
