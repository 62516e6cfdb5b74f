// Plain loops over typed arrays. Sums run in index order, so their bits are the same everywhere.
import { groupBy } from "../collections.ts";

export type Numbers = ArrayLike<number>;

/** `Float64Array.from({ length }, …)`, many times faster. */
export function tabulate(length: number, value: (index: number) => number): Float64Array {
  const values = new Float64Array(length);
  for (let i = 0; i < length; i++) values[i] = value(i);
  return values;
}

export function pick(
  values: Numbers,
  indices: Numbers,
  picked: Float64Array = new Float64Array(indices.length),
): Float64Array {
  for (let i = 0; i < indices.length; i++) picked[i] = values[indices[i]];
  return picked;
}

export function sum(values: Numbers): number {
  let total = 0;
  for (let i = 0; i < values.length; i++) total += values[i];
  return total;
}

/** Element i is the sum of the values up to and including i. */
export function runningSums(values: Float64Array): Float64Array {
  const sums = new Float64Array(values.length);
  for (let i = 0, total = 0; i < values.length; i++) sums[i] = total += values[i];
  return sums;
}

/** Element i is the sum of the values from i on; one more element, 0, follows. */
export function tailSums(values: Float64Array): Float64Array {
  const sums = new Float64Array(values.length + 1);
  for (let i = values.length - 1; i >= 0; i--) sums[i] = sums[i + 1] + values[i];
  return sums;
}

export function dot(a: Numbers, b: Numbers): number {
  let total = 0;
  for (let i = 0; i < a.length; i++) total += a[i] * b[i];
  return total;
}

/** target += factor * values */
export function addScaled(target: Float64Array, factor: number, values: Float64Array): void {
  for (let i = 0; i < target.length; i++) target[i] += factor * values[i];
}

/** The sum of vectors of one length. */
export function added(...vectors: Float64Array[]): Float64Array {
  const total = vectors[0].slice();
  for (let k = 1; k < vectors.length; k++) addScaled(total, 1, vectors[k]);
  return total;
}

/** The smallest and largest finite values; [Infinity, -Infinity] if there are none. */
export function finiteRange(...vectors: Numbers[]): [number, number] {
  let low = Infinity;
  let high = -Infinity;
  for (const values of vectors) {
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      // An infinity becomes NaN, with no branch to mispredict.
      const finite = value + (value - value);
      if (finite < low) low = finite;
      if (finite > high) high = finite;
    }
  }
  return [low, high];
}

/** `steps` equally spaced points after `start`, the last at `end`. */
export function grid(start: number, end: number, steps: number): number[] {
  // Rounding keeps 0.06 from being reported as 0.060000000000000005.
  const point = (step: number): number =>
    start === end ? end : Number((start + ((end - start) * step) / steps).toPrecision(15));
  return Array.from({ length: steps }, (_, i) => (i + 1 === steps ? end : point(i + 1)));
}

/** Rows with the same key as one: the first of each, and their total weight. */
export function pooledRows(
  weight: Float64Array,
  keyOf: (row: number) => string,
): { rows: number[]; totals: Float64Array } {
  const groups = groupBy([...weight.keys()], keyOf).map(([, rows]) => rows);
  return {
    rows: groups.map(([first]) => first),
    totals: Float64Array.from(groups, (rows) => sum(pick(weight, rows))),
  };
}
