// A linear statistic averaged over all resamples is that statistic on one score a cluster, so it
// needs no resampling (Follmann and Fay 2010, sections 3.2 and 3.3).
// That score is the cluster's mean (equation 1), or its expected rank.
import type { Clusters } from "../../../data/shapes/clustered.ts";
import { square } from "../../../numeric/math.ts";
import { order } from "../../../numeric/sort.ts";
import { addScaled, dot, pick, sum, tabulate } from "../../../numeric/vectors.ts";

/**
 * For each value, the weight of the smaller ones and half that of the equal ones: those within
 * `tie` of their neighbour.
 */
export function weightBelow(
  values: Float64Array,
  tie = 0,
  weight: (row: number) => number = () => 1,
): Float64Array {
  const sorted = order(values);
  const below = new Float64Array(values.length);
  for (let start = 0, end = 0, passed = 0; start < sorted.length; start = end) {
    let tied = weight(sorted[end++]);
    for (; end < sorted.length && values[sorted[end]] - values[sorted[end - 1]] <= tie; end++)
      tied += weight(sorted[end]);
    for (let k = start; k < end; k++) below[sorted[k]] = passed + tied / 2;
    passed += tied;
  }
  return below;
}

export function clusterMeans(values: Float64Array, { rows }: Pick<Clusters, "rows">): Float64Array {
  return tabulate(
    rows.length,
    (cluster) => sum(pick(values, rows[cluster])) / rows[cluster].length,
  );
}

/**
 * Each cluster's mean mid-rank. Its own rows always add a half to it, and a rank counts 1 for
 * itself.
 */
export function expectedRanks(values: Float64Array, clusters: Clusters): Float64Array {
  const below = weightBelow(values, 0, (row) => 1 / clusters.rows[clusters.codes[row]].length);
  return clusterMeans(below, clusters).map((rank) => rank + 0.5);
}

/**
 * Least squares on a constant and some columns, for one set of n rows after another, without
 * allocating.
 */
export class Adjustment {
  /** Orthonormal; the first `rank` are in use, and the first of all is the constant. */
  readonly basis: Float64Array[];
  rank = 1;

  constructor(
    n: number,
    private readonly columns: Float64Array[],
  ) {
    this.basis = Array.from({ length: columns.length + 1 }, () =>
      new Float64Array(n).fill(1 / Math.sqrt(n)),
    );
  }

  /** A column that the earlier ones explain on these rows is passed over. */
  useRows(rows: Int32Array): this {
    this.rank = 1;
    for (const column of this.columns) {
      const direction = pick(column, rows, this.basis[this.rank]);
      const before = dot(direction, direction);
      const length = Math.sqrt(dot(this.removeFrom(direction), direction));
      if (square(length) <= 1e-16 * before) continue;
      for (let i = 0; i < direction.length; i++) direction[i] /= length;
      this.rank++;
    }
    return this;
  }

  /** Turns values into their residuals, in place. */
  removeFrom(values: Float64Array): Float64Array {
    for (let k = 0; k < this.rank; k++)
      addScaled(values, -dot(values, this.basis[k]), this.basis[k]);
    return values;
  }
}

export function residuals(values: Float64Array, columns: Float64Array[] = []): Float64Array {
  return new Adjustment(values.length, columns)
    .useRows(Int32Array.from(values.keys()))
    .removeFrom(values.slice());
}

/**
 * The rank-sum statistic of Datta and Satten (2005) less its mean, and its variance. `second` marks
 * the second group.
 */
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
    variance:
      square(n / (n + 1)) *
      sum(second.map((mark, i) => square((mark - share) * (pooled[i] - 0.5)))),
  };
}
