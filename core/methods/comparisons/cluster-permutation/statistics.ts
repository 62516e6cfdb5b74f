// Statistics of one row from each cluster, and the null laws that they are referred to (Follmann
// and Fay 2010): the slope of values or ranks on the dose and the difference of medians (section
// 3), the t statistic of a regression (7.2, equations 4 to 8), and Rayleigh's |mean of exp(i
// angle)|^2 (7.3).
import { cos, sin, square } from "../../../numeric/math.ts";
import { logChoose } from "../../../numeric/probability/distributions.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import { order } from "../../../numeric/sort.ts";
import { dot, finiteRange, pick, sum, tabulate } from "../../../numeric/vectors.ts";
import { Adjustment, residuals, weightBelow } from "./scores.ts";

/**
 * What the null hypothesis leaves to chance, one number a cluster: its label, its place, or its
 * rotation.
 */
export type Arrangement = Float64Array;

export interface ClusterStatistic {
  observed: Arrangement;
  draw(random: Random): Arrangement;
  /** The statistic on these rows, one from each cluster. It holds until the next call. */
  on(rows: Int32Array): (arrangement: Arrangement) => number;
  /** Statistics closer than this count as tied. */
  tie: number;
}

export interface ClusterData {
  values: Float64Array;
  /** One a cluster. */
  doses: Float64Array;
  /** One column each, by row. */
  covariates: Float64Array[];
}

function shuffling(observed: Arrangement): Pick<ClusterStatistic, "observed" | "draw"> {
  return {
    observed,
    draw(random) {
      const arrangement = observed.slice();
      random.shuffle(arrangement);
      return arrangement;
    },
  };
}

/** The error that a mean of these values may carry. */
export function roundingOf(values: Float64Array): number {
  const [least, largest] = finiteRange(values);
  return 1e-15 * Math.max(-least, largest);
}

function tieOf(values: Float64Array): number {
  const [least, largest] = finiteRange(values);
  return 1e-11 * (largest - least) + 10 * roundingOf(values);
}

/**
 * The least-squares slope of scores on doses: for two groups, the difference of their mean scores.
 */
function slope(
  { doses, covariates }: ClusterData,
  scoresOf: (rows: Int32Array) => Float64Array,
  tie: number,
): ClusterStatistic {
  const centred = residuals(doses);
  const adjustment = new Adjustment(doses.length, covariates);
  const squares = dot(centred, centred);
  return {
    ...shuffling(centred),
    tie: tie / Math.sqrt(squares / doses.length),
    on(rows) {
      const scores = adjustment.useRows(rows).removeFrom(scoresOf(rows));
      return (labels) => dot(labels, scores) / squares;
    },
  };
}

export const CLUSTER_STATISTICS = {
  mean: (data: ClusterData): ClusterStatistic =>
    slope(data, (rows) => pick(data.values, rows), tieOf(data.values)),
  wilcoxon: (data: ClusterData): ClusterStatistic =>
    slope(data, (rows) => weightBelow(pick(data.values, rows)), 1e-10),

  median({ values, doses }: ClusterData): ClusterStatistic {
    const high = finiteRange(doses)[1];
    return {
      ...shuffling(doses.map((dose) => Number(dose === high))),
      tie: tieOf(values),
      on(rows) {
        const picked = pick(values, rows);
        const sorted = order(picked);
        const medianOf = (labels: Arrangement, label: number): number => {
          const own = sorted.filter((cluster) => labels[cluster] === label);
          return (picked[own[(own.length - 1) >> 1]] + picked[own[own.length >> 1]]) / 2;
        };
        return (labels) => medianOf(labels, 1) - medianOf(labels, 0);
      },
    };
  },

  /**
   * Freedman and Lane (1983): the residuals on the covariates change places, and the dose's t
   * statistic is refitted.
   */
  t({ values, doses, covariates }: ClusterData): ClusterStatistic {
    const n = doses.length;
    const shifted = values.map((value) => value - values[0]);
    const centred = residuals(doses);
    const adjustment = new Adjustment(n, covariates);
    const [errors, dose, moved] = [0, 1, 2].map(() => new Float64Array(n));
    return {
      ...shuffling(tabulate(n, (cluster) => cluster)),
      tie: 1e-9,
      on(rows) {
        const { basis, rank } = adjustment.useRows(rows);
        const outcomeSquares = dot(pick(shifted, rows, errors), errors);
        dose.set(centred);
        adjustment.removeFrom(errors);
        adjustment.removeFrom(dose);
        const [errorSquares, doseSquares] = [dot(errors, errors), dot(dose, dose)];
        // In a resample whose covariates explain the outcome or the dose, nothing is left to test.
        if (errorSquares <= 1e-24 * outcomeSquares || doseSquares <= 1e-16 * dot(centred, centred))
          return () => 0;
        return (places) => {
          for (let i = 0; i < n; i++) moved[i] = errors[places[i]];
          let rest = errorSquares;
          for (let k = 1; k < rank; k++) rest -= square(dot(basis[k], moved));
          if (rest <= 1e-12 * errorSquares) return 0;
          const correlation = dot(dose, moved) / Math.sqrt(doseSquares * rest);
          return correlation * Math.sqrt((n - rank - 1) / Math.max(1 - square(correlation), 1e-12));
        };
      },
    };
  },
};

/**
 * Rayleigh's statistic, the squared length of the mean of unit vectors, with each cluster turned as
 * a whole. The rows may be clusters' mean vectors: the shortfall of their lengths then makes it the
 * average over all resamples.
 */
export function rayleigh(x: Float64Array, y: Float64Array, clusters: number): ClusterStatistic {
  return {
    observed: new Float64Array(clusters),
    draw: (random) => tabulate(clusters, () => random.uniform(0, 2 * Math.PI)),
    tie: 1e-12,
    on(rows) {
      const [across, up] = [pick(x, rows), pick(y, rows)];
      const shortfall = clusters - sum(across.map(square)) - sum(up.map(square));
      return (turns) => {
        let [first, second] = [0, 0];
        for (let i = 0; i < clusters; i++) {
          const [c, s] = [cos(turns[i]), sin(turns[i])];
          first += c * across[i] - s * up[i];
          second += s * across[i] + c * up[i];
        }
        return (shortfall + square(first) + square(second)) / square(clusters);
      };
    },
  };
}

/** The log of the number of distinct orders of these labels. */
export function logArrangements(labels: Iterable<number>): number {
  const counts = new Map<number, number>();
  for (const label of labels) counts.set(label, (counts.get(label) ?? 0) + 1);
  let [placed, total] = [0, 0];
  for (const count of counts.values()) total += logChoose((placed += count), count);
  return total;
}

/** Every distinct order of the labels but the given one, from the least to the greatest. */
export function otherArrangements(observed: Arrangement): Arrangement[] {
  const labels = observed.toSorted();
  const others: Arrangement[] = [];
  for (;;) {
    if (labels.some((label, i) => label !== observed[i])) others.push(labels.slice());
    const pivot = labels.findLastIndex((label, i) => label < labels[i + 1]);
    if (pivot < 0) return others;
    const next = labels.findLastIndex((label) => label > labels[pivot]);
    [labels[pivot], labels[next]] = [labels[next], labels[pivot]];
    labels.subarray(pivot + 1).reverse();
  }
}
