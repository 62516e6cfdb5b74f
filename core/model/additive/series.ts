// Sums over those at risk, in a time that does not grow with their number. Near a centre c, with
// u = (t - c) / h, m the middle of the trends and d = h (trend - m),
//
//   exp(level + t trend) = exp((t - c) m) exp(level + c trend) sum over k of u^k d^k / k!.
//
// So a subject adds to a few moments as it enters, and takes from them as it leaves. The reach h
// keeps |u d| within a half, where the series is exact to rounding. The method is our own.
import { exp, log } from "../../numeric/math.ts";
import { addScaled, finiteRange } from "../../numeric/vectors.ts";
import { type Line, RiskSet, type RiskSums, partsOf, valueOf } from "./risk-set.ts";

/** The first term left out is below 3e-17. */
const MOST_TERMS = 15;
/** Once the total intensity has changed by this factor, differences of sums would lose digits. */
const MOST_CHANGE = 100;

/** Compensators are kept only if `compensated`. */
export function seriesSums(predictor: Line, regressors: Line[], compensated: boolean): RiskSums {
  const byPattern = (): Float64Array => new Float64Array(predictor.level.length);
  const atRisk = new RiskSet(predictor.level.length);
  const [least, largest] = finiteRange(predictor.trend);
  const middle = (least + largest) / 2;
  const length = least < largest ? MOST_TERMS : 1;
  const byTerm = (): Float64Array => new Float64Array(length);
  const parts = regressors.flatMap((line, j) =>
    partsOf(line).map((part) => ({ ...part, j, moments: byTerm() })),
  );
  const [moments, terms, powers] = [byTerm(), byTerm(), byTerm()];
  // Since the expansion opened: the baseline's rises times u^k, weighted by 1, t and t^2, and by
  // each regressor's mean.
  const rises = [0, 1, 2].map(byTerm);
  const meanRises = compensated ? regressors.map(byTerm) : [];
  const expected = rises.map(byPattern);
  const settled = meanRises.map(byPattern);
  let isOpen = false;
  let [centre, reach, shift, lowest, highest, total] = [NaN, NaN, NaN, NaN, NaN, NaN];

  /** Writes a pattern's intensity at the centre, times d^k / k!, to `terms`. */
  function expand(pattern: number): void {
    const d = reach * (predictor.trend[pattern] - middle);
    let term = exp(valueOf(predictor, pattern, centre) - shift);
    for (let k = 0; k < length; term *= d / ++k) terms[k] = term;
  }

  function addMoments(pattern: number, weight: number): void {
    addScaled(moments, weight, terms);
    for (const part of parts) addScaled(part.moments, weight * part.values[pattern], terms);
  }

  function addExpected(pattern: number, weight: number): void {
    for (let p = 0; p < rises.length; p++) expected[p][pattern] += weight * series(terms, rises[p]);
  }

  function unsettled(j: number, pattern: number): number {
    const { level, trend } = regressors[j];
    const own = level[pattern] * series(terms, rises[0]) + trend[pattern] * series(terms, rises[1]);
    return own - series(terms, meanRises[j]);
  }

  function close(): void {
    for (const pattern of atRisk.present) {
      expand(pattern);
      addExpected(pattern, atRisk.frequency[pattern]);
      for (let j = 0; j < settled.length; j++) settled[j][pattern] += unsettled(j, pattern);
    }
    isOpen = false;
  }

  function open(time: number): void {
    // Where the trends are all but equal, a far centre would cost the times their digits. They are
    // in units of their mean.
    reach = Math.min(1 / (largest - least), 4 + Math.abs(time));
    centre = time + reach;
    shift = -Infinity;
    for (const pattern of atRisk.present)
      shift = Math.max(shift, valueOf(predictor, pattern, centre));
    for (const sums of [moments, ...parts.map((part) => part.moments), ...rises, ...meanRises])
      sums.fill(0);
    for (const pattern of atRisk.present) {
      expand(pattern);
      addMoments(pattern, atRisk.frequency[pattern]);
    }
    lowest = highest = moments[0];
    isOpen = true;
  }

  return {
    expected,
    enter(pattern, weight) {
      if (isOpen) expand(pattern);
      if (isOpen && !(moments[0] + weight * terms[0] <= MOST_CHANGE * lowest)) close();
      atRisk.enter(pattern, weight);
      if (!isOpen) return;
      addMoments(pattern, weight);
      addExpected(pattern, -weight);
      highest = Math.max(highest, moments[0]);
    },
    leave(pattern, weight) {
      atRisk.leave(pattern, weight);
      if (!isOpen) return;
      expand(pattern);
      addMoments(pattern, -weight);
      addExpected(pattern, weight);
    },
    weigh(time, mean) {
      if (isOpen && (time > centre + reach || MOST_CHANGE * moments[0] < highest)) close();
      if (!isOpen) open(time);
      lowest = Math.min(lowest, moments[0]);
      const u = (time - centre) / reach;
      for (let k = 0, power = 1; k < length; k++, power *= u) powers[k] = power;
      total = series(moments, powers);
      mean.fill(0);
      for (const part of parts)
        mean[part.j] += ((part.power ? time : 1) * series(part.moments, powers)) / total;
      return shift + (time - centre) * middle + log(total);
    },
    expect(count, time, mean) {
      const rise = count / total;
      for (let p = 0, own = rise; p < rises.length; p++, own *= time)
        addScaled(rises[p], own, powers);
      for (let j = 0; j < meanRises.length; j++) addScaled(meanRises[j], rise * mean[j], powers);
    },
    compensator(j, pattern) {
      if (!isOpen) return settled[j][pattern];
      expand(pattern);
      return settled[j][pattern] + unsettled(j, pattern);
    },
  };
}

/** The small terms first. */
function series(a: Float64Array, b: Float64Array): number {
  let total = 0;
  for (let k = a.length - 1; k >= 0; k--) total += a[k] * b[k];
  return total;
}
