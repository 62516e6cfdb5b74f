// What every test of groups comes down to (Fay and Shih 2012, sections 2 and 3): U = sum of (z -
// mean z) c, for scores c and coded groups z, with a variance V. U / sqrt(V) is referred to the
// normal law, and U' V^- U to the chi-square on the rank of V.
import { chiSquareUpperTail } from "../../numeric/probability/distributions.ts";
import { dot, sum, tabulate } from "../../numeric/vectors.ts";
import type { Alternative } from "../../options/common.ts";
import { normalP } from "../p-values.ts";

/** A variance below this share of the one it is compared with is rounding. */
const NEGLIGIBLE = 1e-8;

/**
 * With `doses` the statistic is one signed sum. Without, it has an axis for each group but the
 * reference.
 */
export interface Coding {
  doses?: readonly number[];
  axes: number;
  reference: number;
}

/** The groups of one stratum's rows. Its group g is coded as `value[g]` along `axis[g]`. */
export interface Labels {
  weight: Float64Array;
  /** Counts only the groups that the stratum has. */
  group: Int32Array;
  sizes: Float64Array;
  axis: Int32Array;
  value: Float64Array;
}

export interface LinearStatistic {
  sums: Float64Array;
  /** Row by row. */
  variance: Float64Array;
}

/** The columns of a test's row. */
export interface TestResult {
  estimate?: number;
  se?: number;
  statistic?: number;
  df?: number;
  p?: number;
  mcse?: number;
}

export function groupSizes(groups: Int32Array, weight: Float64Array, count: number): Float64Array {
  const sizes = new Float64Array(count);
  for (let row = 0; row < groups.length; row++) sizes[groups[row]] += weight[row];
  return sizes;
}

/** The largest group is the reference, which keeps the variance matrix well conditioned. */
export function codingOf(sizes: Float64Array, doses?: readonly number[]): Coding {
  return { doses, axes: doses ? 1 : sizes.length, reference: indexOfLargest(sizes) };
}

export function indexOfLargest(values: Float64Array): number {
  return values.reduce((best, value, i) => (value > values[best] ? i : best), 0);
}

export function labelsOf(
  groups: Int32Array,
  weight: Float64Array,
  { doses, reference }: Coding,
): Labels {
  const codes: number[] = [];
  const places: number[] = [];
  for (let i = 0; i < groups.length; i++) places[groups[i]] ??= codes.push(groups[i]);
  const present = new Int32Array(codes).sort();
  present.forEach((code, place) => (places[code] = place));
  const group = new Int32Array(groups.length);
  for (let i = 0; i < groups.length; i++) group[i] = places[groups[i]];
  const sizes = groupSizes(group, weight, present.length);
  if (!doses) {
    const value = tabulate(present.length, (g) => Number(present[g] !== reference));
    return { weight, group, sizes, axis: present, value };
  }
  const own = tabulate(present.length, (g) => doses[present[g]] - doses[present[0]]);
  const mean = dot(own, sizes) / sum(sizes);
  const value = own.map((dose) => dose - mean);
  return { weight, group, sizes, axis: new Int32Array(present.length), value };
}

export function emptyStatistic({ axes }: Coding): LinearStatistic {
  return { sums: new Float64Array(axes), variance: new Float64Array(axes * axes) };
}

/**
 * Adds the sum over groups of `amount[g]` (z - mean z)(z - mean z)', where z is the group's code.
 */
export function addScatter(
  variance: Float64Array,
  axes: number,
  { sizes, axis, value }: Labels,
  amount: Float64Array,
): void {
  if (axes === 1) {
    for (let g = 0; g < sizes.length; g++) variance[0] += amount[g] * value[g] * value[g];
    return;
  }
  const [n, total] = [sum(sizes), sum(amount)];
  for (let g = 0; g < sizes.length; g++) {
    variance[axis[g] * axes + axis[g]] += amount[g] * value[g];
    for (let h = 0; h < sizes.length; h++) {
      const shared =
        (total * sizes[g] * sizes[h]) / n - amount[g] * sizes[h] - amount[h] * sizes[g];
      variance[axis[g] * axes + axis[h]] += (value[g] * value[h] * shared) / n;
    }
  }
}

export function diagonalOf(variance: Float64Array, axes: number): Float64Array {
  return tabulate(axes, (axis) => variance[axis * axes + axis]);
}

export interface QuadraticForm {
  rank: number;
  of(sums: Float64Array): number;
}

/**
 * u' V⁻ u, by a Cholesky factor that passes over the axes with nothing left to say, as when strata
 * share no groups. `scale` is what each axis's variance is negligible against. Undefined if V has a
 * negative direction. It is our own since every permutation needs it, and a library's factor cannot
 * pass over an axis.
 */
export function quadraticForm(
  variance: Float64Array,
  scale: Float64Array,
): QuadraticForm | undefined {
  const kept: number[] = [];
  const factor: Float64Array[] = [];
  const solve = (entry: (axis: number) => number, out: Float64Array): number => {
    let squares = 0;
    for (let i = 0; i < kept.length; i++) {
      const row = factor[i];
      let rest = entry(kept[i]);
      for (let k = 0; k < i; k++) rest -= row[k] * out[k];
      out[i] = rest / row[i];
      squares += out[i] * out[i];
    }
    return squares;
  };
  for (let axis = 0, axes = scale.length; axis < axes; axis++) {
    const row = new Float64Array(kept.length + 1);
    const pivot =
      variance[axis * axes + axis] - solve((other) => variance[axis * axes + other], row);
    if (Math.abs(pivot) <= NEGLIGIBLE * scale[axis]) continue;
    if (!(pivot > 0)) return undefined;
    row[kept.length] = Math.sqrt(pivot);
    kept.push(axis);
    factor.push(row);
  }
  const scratch = new Float64Array(kept.length);
  return { rank: kept.length, of: (sums) => solve((axis) => sums[axis], scratch) };
}

/**
 * Refers a statistic to the normal or the chi-square law. It has no p-value if its variance is not
 * positive.
 */
export function asymptoticTest(
  { sums, variance }: LinearStatistic,
  { doses, axes }: Coding,
  alternative: Alternative,
  scale = diagonalOf(variance, axes),
): TestResult {
  const form = quadraticForm(variance, scale);
  const estimate = doses && sums[0];
  if (!form) return { estimate };
  if (form.rank === 0) {
    const nothing = sums.every((total, axis) => total * total <= NEGLIGIBLE * (scale[axis] || 1));
    return nothing ? { estimate, statistic: 0, p: 1 } : { estimate };
  }
  if (!doses) {
    const statistic = form.of(sums);
    return { statistic, df: form.rank, p: chiSquareUpperTail(statistic, form.rank) };
  }
  const se = Math.sqrt(variance[0]);
  return { estimate, se, statistic: sums[0] / se, p: normalP(sums[0] / se, alternative) };
}
