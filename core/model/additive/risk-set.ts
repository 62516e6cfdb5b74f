// Sums over those at risk of an intensity exp(level + t trend), taken afresh at every time.
import { exp, log } from "../../numeric/math.ts";

/** By pattern, a function of time: `level + t * trend`. */
export interface Line {
  level: Float64Array;
  trend: Float64Array;
}

/** What a sweep needs of those at risk. Times come in rising order. */
export interface RiskSums {
  /** By pattern, once all have left: its expected count, and the same weighted by t and by t^2. */
  expected: Float64Array[];
  enter(pattern: number, weight: number): void;
  leave(pattern: number, weight: number): void;
  /** Writes the regressors' mean, and returns the log of the total intensity. */
  weigh(time: number, mean: Float64Array): number;
  /** Shares out events at the time that was last weighed. */
  expect(count: number, time: number, mean: Float64Array): void;
  /** Gains, while a subject of the pattern is at risk, what that subject is expected to score. */
  compensator(regressor: number, pattern: number): number;
}

/** Compensators are kept only if `compensated`. */
export function directSums(predictor: Line, regressors: Line[], compensated: boolean): RiskSums {
  const byPattern = (): Float64Array => new Float64Array(predictor.level.length);
  const atRisk = new RiskSet(predictor.level.length);
  const parts = regressors.map(partsOf);
  const [ratio, expected] = [byPattern(), [0, 1, 2].map(byPattern)];
  const compensators = compensated ? regressors.map(byPattern) : [];
  let total = NaN;
  return {
    expected,
    enter: (pattern, weight) => atRisk.enter(pattern, weight),
    leave: (pattern, weight) => atRisk.leave(pattern, weight),
    weigh(time, mean) {
      const weighed = weighRiskSet(atRisk, predictor, time, ratio);
      total = weighed.total;
      for (let j = 0; j < mean.length; j++) {
        mean[j] = 0;
        for (const { values, power } of parts[j])
          mean[j] += ((power ? time : 1) * sumAtRisk(atRisk, ratio, values)) / total;
      }
      return weighed.largest + log(total);
    },
    expect(count, time, mean) {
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
    },
    compensator: (j, pattern) => compensators[j][pattern],
  };
}

/** The patterns that have subjects at risk, and their total frequency. */
export class RiskSet {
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

export function valueOf({ level, trend }: Line, pattern: number, time: number): number {
  return level[pattern] + time * trend[pattern];
}

/**
 * The parts of a line that are not 0, with their powers of t. With fixed covariates every regressor
 * has just one.
 */
export function partsOf({ level, trend }: Line): { values: Float64Array; power: number }[] {
  return [level, trend]
    .map((values, power) => ({ values, power }))
    .filter(({ values }) => values.some((value) => value !== 0));
}
