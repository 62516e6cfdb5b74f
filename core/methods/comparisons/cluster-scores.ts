// A linear statistic averaged over all resamples is that statistic on one score a cluster, so it needs no resampling
// (Follmann and Fay 2010, sections 3.2 and 3.3).
import type { Clusters } from "../../data/shapes/clustered.ts";
import { square } from "../../numeric/math.ts";
import { order } from "../../numeric/sort.ts";
import { addScaled, dot, pick, sum, tabulate } from "../../numeric/vectors.ts";

/** For each value, the weight of the smaller ones and half that of the equal ones. */
export function weightBelow(values: Float64Array, weight: (row: number) => number = () => 1): Float64Array {
  const sorted = order(values);
  const below = new Float64Array(values.length);
  for (let start = 0, end = 0, passed = 0; start < sorted.length; start = end) {
    let tied = 0;
    for (; end < sorted.length && values[sorted[end]] === values[sorted[start]]; end++)
      tied += weight(sorted[end]);
    for (let k = start; k < end; k++) below[sorted[k]] = passed + tied / 2;
    passed += tied;
  }
  return below;
}

export function clusterMeans(values: Float64Array, { rows }: Pick<Clusters, "rows">): Float64Array {
  return tabulate(rows.length, (cluster) => sum(pick(values, rows[cluster])) / rows[cluster].length);
}

/** Each cluster's mean mid-rank. Its own rows always add a half to it, and a rank counts 1 for itself. */
export function expectedRanks(values: Float64Array, clusters: Clusters): Float64Array {
  const below = weightBelow(values, (row) => 1 / clusters.rows[clusters.codes[row]].length);
  return clusterMeans(below, clusters).map((rank) => rank + 0.5);
}

/** An orthonormal basis of a constant and these columns. One that the earlier ones explain is passed over. */
export function orthonormalBasis(n: number, columns: Float64Array[]): Float64Array[] {
  const basis: Float64Array[] = [new Float64Array(n).fill(1 / Math.sqrt(n))];
  for (const column of columns) {
    const rest = residuals(column, basis);
    const squares = dot(rest, rest);
    if (squares > 1e-16 * dot(column, column)) basis.push(rest.map((value) => value / Math.sqrt(squares)));
  }
  return basis;
}

export function residuals(values: Float64Array, basis: Float64Array[]): Float64Array {
  const rest = values.slice();
  for (const direction of basis) addScaled(rest, -dot(rest, direction), direction);
  return rest;
}

/** The rank-sum statistic of Datta and Satten (2005) less its mean, and its variance. `second` marks the second group. */
export function dattaSatten(
  values: Float64Array,
  clusters: Clusters,
  second: Float64Array,
): { centred: number; variance: number } {
  const n = second.length;
  const pooled = clusterMeans(weightBelow(values), clusters).map((below) => below / values.length);
  const share = sum(second) / n;
  return {
    centred: dot(second, expectedRanks(values, clusters)) / (n + 1) - sum(second) / 2,
    variance: square(n / (n + 1)) * sum(second.map((mark, i) => square((mark - share) * (pooled[i] - 0.5)))),
  };
}
