// One pass over a stage's risk sets, for a Cox-type model whose log intensity is linear in time
// (Wang, Sun and Tong 2010, section 3). Over the counted visits, with the mean and covariance taken
// among those at risk and weighted by their intensities,
//
//   score = sum of (x - mean x),     information = sum of Cov(x).
//
// Ties are as in Breslow.
import { weightedDot } from "../../numeric/linear/cross-products.ts";
import { exp, log } from "../../numeric/math.ts";
import type { Derivatives } from "../../numeric/optimise/newton.ts";
import type { Wait } from "./stages.ts";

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

/** By pattern, a function of time: `level + t * trend`. */
export interface Line {
  level: Float64Array;
  trend: Float64Array;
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

/** The patterns that have subjects at risk, and their total frequency. */
class RiskSet {
  readonly present: number[] = [];
  readonly frequency: Float64Array;
  private readonly members: Int32Array;
  private readonly place: Int32Array;

  constructor(patterns: number) {
    this.frequency = new Float64Array(patterns);
    this.members = new Int32Array(patterns);
    this.place = new Int32Array(patterns);
  }

  enter(pattern: number, weight: number): void {
    if (this.members[pattern]++ === 0) this.place[pattern] = this.present.push(pattern) - 1;
    this.frequency[pattern] += weight;
  }

  leave(pattern: number, weight: number): void {
    this.frequency[pattern] -= weight;
    if (--this.members[pattern] > 0) return;
    this.frequency[pattern] = 0;
    const last = this.present.pop()!;
    if (last === pattern) return;
    this.place[last] = this.place[pattern];
    this.present[this.place[last]] = last;
  }
}

/**
 * Writes each present pattern's intensity over the largest to `ratio`, and totals them by
 * frequency.
 */
function weighRiskSet(
  { present, frequency }: RiskSet,
  { level, trend }: Line,
  time: number,
  ratio: Float64Array,
): { largest: number; total: number } {
  let largest = -Infinity;
  for (let i = 0; i < present.length; i++) {
    const g = present[i];
    ratio[g] = level[g] + time * trend[g];
    if (ratio[g] > largest) largest = ratio[g];
  }
  let total = 0;
  for (let i = 0; i < present.length; i++) {
    const g = present[i];
    ratio[g] = exp(ratio[g] - largest);
    total += frequency[g] * ratio[g];
  }
  return { largest, total };
}

function sumAtRisk(
  { present, frequency }: RiskSet,
  ratio: Float64Array,
  values: Float64Array,
): number {
  let total = 0;
  for (let i = 0; i < present.length; i++)
    total += frequency[present[i]] * ratio[present[i]] * values[present[i]];
  return total;
}

/** Shares `count` events out among the patterns at risk. */
function addExpected(
  { present, frequency }: RiskSet,
  ratio: Float64Array,
  count: number,
  total: number,
  time: number,
  [plain, linear, quadratic]: Float64Array[],
): void {
  for (let i = 0; i < present.length; i++) {
    const g = present[i];
    const share = ((count * ratio[g]) / total) * frequency[g];
    plain[g] += share;
    linear[g] += share * time;
    quadratic[g] += share * time * time;
  }
}

/**
 * Adds what one subject of each pattern at risk is expected to score, where the baseline rises by
 * `rise`.
 */
function compensateAtRisk(
  { present }: RiskSet,
  ratio: Float64Array,
  rise: number,
  regressor: Line,
  time: number,
  mean: number,
  compensator: Float64Array,
): void {
  for (let i = 0; i < present.length; i++) {
    const g = present[i];
    compensator[g] += rise * ratio[g] * (valueOf(regressor, g, time) - mean);
  }
}

function valueOf({ level, trend }: Line, pattern: number, time: number): number {
  return level[pattern] + time * trend[pattern];
}

/**
 * The parts of a line that are not 0, with their powers of t. With fixed covariates every regressor
 * has just one.
 */
function partsOf({ level, trend }: Line): { values: Float64Array; power: number }[] {
  return [level, trend]
    .map((values, power) => ({ values, power }))
    .filter(({ values }) => values.some((value) => value !== 0));
}

/**
 * The log partial likelihood, the score of every regressor, and the sum of their covariances over
 * the risk sets.
 */
export function sweep(stage: Stage, intensity: Intensity, outputs: SweepOutputs = {}): Derivatives {
  const { byStart, byStop, weight } = stage;
  const { predictor, regressors } = intensity;
  const { residuals, observe } = outputs;
  const [patterns, size] = [predictor.level.length, regressors.length];
  const sums = {
    value: 0,
    gradient: new Float64Array(size),
    information: new Float64Array(size * size),
  };
  const atRisk = new RiskSet(patterns);
  const parts = regressors.map(partsOf);
  const [ratio, mean] = [new Float64Array(patterns), new Float64Array(size)];
  // By pattern: its expected count, and the same weighted by t and by t^2.
  const expected = [0, 1, 2].map(() => new Float64Array(patterns));
  // By regressor and pattern: what one subject would have been expected to score so far.
  const compensators = residuals ? regressors.map(() => new Float64Array(patterns)) : [];
  const compensate = ({ subject, pattern }: Stretch, sign: number): void => {
    for (let j = 0; j < compensators.length; j++)
      residuals![subject][j] += sign * compensators[j][pattern];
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
      const { largest, total } = weighRiskSet(atRisk, predictor, time, ratio);
      for (let j = 0; j < size; j++) {
        mean[j] = 0;
        for (const { values, power } of parts[j])
          mean[j] += ((power ? time : 1) * sumAtRisk(atRisk, ratio, values)) / total;
      }
      let count = 0;
      const logTotal = largest + log(total);
      for (const { subject, pattern } of counted) {
        count += weight[subject];
        sums.value += weight[subject] * (valueOf(predictor, pattern, time) - logTotal);
        for (let j = 0; j < size; j++) {
          const score = valueOf(regressors[j], pattern, time) - mean[j];
          sums.gradient[j] += weight[subject] * score;
          if (residuals) residuals[subject][j] += score;
        }
      }
      addExpected(atRisk, ratio, count, total, time, expected);
      for (let j = 0; j < compensators.length; j++)
        compensateAtRisk(
          atRisk,
          ratio,
          count / total,
          regressors[j],
          time,
          mean[j],
          compensators[j],
        );
      for (let j = 0; j < size; j++)
        for (let k = 0; k < size; k++) sums.information[j * size + k] -= count * mean[j] * mean[k];
      observe?.(counted, logTotal, mean);
    }

    for (let k = first; k < end; k++) {
      atRisk.leave(byStop[k].pattern, weight[byStop[k].subject]);
      compensate(byStop[k], -1);
    }
  }
  for (let entry = 0; entry < size * size; entry++)
    for (const a of parts[Math.floor(entry / size)])
      for (const b of parts[entry % size])
        sums.information[entry] += weightedDot(a.values, b.values, expected[a.power + b.power]);
  return sums;
}
