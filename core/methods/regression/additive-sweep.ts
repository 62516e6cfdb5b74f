// One pass over a stage's risk sets, for a Cox-type model whose log intensity is linear in time. Ties as in Breslow.
import type { Wait } from "../../data/shapes/visit-stages.ts";
import { exp, log } from "../../numeric/math.ts";
import type { Derivatives } from "../../numeric/newton.ts";
import { addScaled, tabulate } from "../../numeric/vectors.ts";

export interface Stage {
  byStart: Wait[];
  byStop: Wait[];
  /** By subject: its pattern of covariates, and its frequency. */
  pattern: Int32Array;
  weight: Float64Array;
  /** A wait is at risk at its start too. */
  closed: boolean;
}

/** All by pattern. The log intensity at t is `level + t * trend`. */
export interface Intensity {
  counted: "visited" | "eventFree";
  level: Float64Array;
  trend: Float64Array;
  regressors: Float64Array[];
  /** So many of the first regressors are multiplied by -t. */
  timed: number;
}

export interface SweepOutputs {
  /** Gets each subject's score residual added. */
  residuals?: Float64Array[];
  /** Sees each time's counted waits, the log of the total intensity at risk, and the regressors' mean before any -t. */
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

/** Writes each present pattern's intensity over the largest to `ratio`, and totals them by frequency. */
function weighRiskSet(
  { present, frequency }: RiskSet,
  { level, trend }: Intensity,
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

function sumAtRisk({ present, frequency }: RiskSet, ratio: Float64Array, values: Float64Array): number {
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
    linear[g] -= share * time;
    quadratic[g] += share * time * time;
  }
}

/** The log partial likelihood, the score of every regressor, and the sum of their covariances over the risk sets. */
export function sweep(stage: Stage, intensity: Intensity, outputs: SweepOutputs = {}): Derivatives {
  const { byStart, byStop, pattern, weight, closed } = stage;
  const { level, trend, regressors, timed } = intensity;
  const { residuals, observe } = outputs;
  const [patterns, size] = [regressors.length, regressors[0].length];
  const sums = { value: 0, gradient: new Float64Array(size), information: new Float64Array(size * size) };
  const atRisk = new RiskSet(patterns);
  const columns = Array.from({ length: size }, (_, j) => tabulate(patterns, (g) => regressors[g][j]));
  const [ratio, mean, factor] = [patterns, size, size].map((length) => new Float64Array(length));
  // By pattern: its expected count, and the same weighted by -t and by t^2.
  const expected = [0, 1, 2].map(() => new Float64Array(patterns));
  // By pattern: what one subject would have been expected to score so far.
  const compensator = residuals ? regressors.map(() => new Float64Array(size)) : [];

  for (let first = 0, end = 0, entered = 0; first < byStop.length; first = end) {
    const time = byStop[first].stop;
    for (; entered < byStart.length; entered++) {
      const { subject, start } = byStart[entered];
      if (closed ? start > time : start >= time) break;
      atRisk.enter(pattern[subject], weight[subject]);
      if (residuals) addScaled(residuals[subject], 1, compensator[pattern[subject]]);
    }
    const counted: Wait[] = [];
    for (; end < byStop.length && byStop[end].stop === time; end++)
      if (byStop[end][intensity.counted]) counted.push(byStop[end]);

    if (counted.length > 0) {
      const { largest, total } = weighRiskSet(atRisk, intensity, time, ratio);
      for (let j = 0; j < size; j++) mean[j] = sumAtRisk(atRisk, ratio, columns[j]) / total;
      let count = 0;
      factor.fill(1).fill(-time, 0, timed);
      const logTotal = largest + log(total);
      for (const { subject } of counted) {
        const g = pattern[subject];
        count += weight[subject];
        sums.value += weight[subject] * (level[g] + time * trend[g] - logTotal);
        for (let j = 0; j < size; j++) {
          const score = factor[j] * (regressors[g][j] - mean[j]);
          sums.gradient[j] += weight[subject] * score;
          if (residuals) residuals[subject][j] += score;
        }
      }
      addExpected(atRisk, ratio, count, total, time, expected);
      for (const g of residuals ? atRisk.present : []) {
        const each = (count * ratio[g]) / total;
        for (let j = 0; j < size; j++) compensator[g][j] += each * factor[j] * (regressors[g][j] - mean[j]);
      }
      for (let j = 0; j < size; j++)
        for (let k = 0; k < size; k++)
          sums.information[j * size + k] -= count * factor[j] * mean[j] * factor[k] * mean[k];
      observe?.(counted, logTotal, mean);
    }

    for (let k = first; k < end; k++) {
      const { subject } = byStop[k];
      atRisk.leave(pattern[subject], weight[subject]);
      if (residuals) addScaled(residuals[subject], -1, compensator[pattern[subject]]);
    }
  }
  regressors.forEach((row, g) => {
    for (let j = 0; j < size; j++)
      for (let k = 0; k < size; k++)
        sums.information[j * size + k] +=
          expected[Number(j < timed) + Number(k < timed)][g] * row[j] * row[k];
  });
  return sums;
}
