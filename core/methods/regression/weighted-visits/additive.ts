// S(t | A) = S0(t) exp(-beta'x(t)) from visits of weight w that find Y = 1 if event-free (Zhu, Chen
// and Lawless 2022, section 2.3, equations 9 and 10):
//
//   S0(t) = sum of K w Y / sum of K w exp(-beta'x),     sum of w x (Y - S) / (1 - S) = 0,
//
// where K is the kernel's weight of a visit's distance from t.
import { robustCovariance } from "../../../model/inference/variance.ts";
import { linearPredictor } from "../../../model/terms/covariates.ts";
import { invert } from "../../../numeric/linear/dense.ts";
import { exp, square } from "../../../numeric/math.ts";
import { type Root, jacobian, solveEquations } from "../../../numeric/optimise/equations.ts";
import { dot, sum, tabulate } from "../../../numeric/vectors.ts";
import type { TimeBasis } from "./basis.ts";
import { type Pool, epanechnikov, kernelSums, weightOf } from "./pool.ts";

/**
 * Standard errors from two estimates of one slope that are further apart than this ratio cannot
 * both be right.
 */
const MOST_APART = 2;

/** Each covariate times the integral of each basis function, covariate by covariate. */
export function cumulated(values: Float64Array, integrals: ArrayLike<number>): Float64Array {
  const count = integrals.length;
  return tabulate(
    values.length * count,
    (k) => values[Math.floor(k / count)] * integrals[k % count],
  );
}

export class AdditiveEquations {
  /** By time. */
  private readonly integrals: number[][];
  private readonly found: Float64Array;
  /** The regressors x, by cell. */
  private readonly columns: Float64Array[];

  constructor(
    private readonly pool: Pool,
    basis: TimeBasis,
  ) {
    const { times, cells, patterns } = pool;
    const integrals = (this.integrals = Array.from(times, basis.integrals));
    this.found = kernelSums(pool, ({ eventFree }) => eventFree);
    this.columns = [...patterns.rows[0].keys()].flatMap((j) =>
      basis.labels.map((_, d) =>
        tabulate(
          cells.length,
          (c) => patterns.rows[cells[c].pattern][j] * integrals[cells[c].slot][d],
        ),
      ),
    );
  }

  solve(): Root {
    return solveEquations((beta) => this.equations(beta), new Float64Array(this.columns.length));
  }

  /** The raw S0 at each time (eq 9). It can exceed 1. */
  baseline(beta: Float64Array, factors = this.factors(beta)): Float64Array {
    const expected = kernelSums(this.pool, (cell, c) => weightOf(cell) * factors[c]);
    return this.found.map((found, slot) => found / expected[slot]);
  }

  /** The curve of a row of the design matrix. */
  survival(beta: Float64Array, baseline: Float64Array, values: Float64Array): Float64Array {
    return baseline.map(
      (share, slot) => share * exp(-dot(beta, cumulated(values, this.integrals[slot]))),
    );
  }

  /** Each cell's fitted chance of finding a subject event-free. */
  means(beta: Float64Array): Float64Array {
    const factors = this.factors(beta);
    const baseline = this.baseline(beta, factors);
    return factors.map((factor, c) => baseline[this.pool.cells[c].slot] * factor);
  }

  /** The raw S0 at any times, and its standard error with beta and the weights taken as known. */
  baselineAt(beta: Float64Array, points: number[]): { estimate: number; se: number }[] {
    const { times, cells, visits, cellOf, bandwidth, frequency } = this.pool;
    const factors = this.factors(beta);
    return points.map((time) => {
      const [found, expected] = [
        new Float64Array(frequency.length),
        new Float64Array(frequency.length),
      ];
      for (let k = 0; k < visits.length; k++) {
        const near = epanechnikov((times[cells[cellOf[k]].slot] - time) / bandwidth);
        if (near === 0) continue;
        const { subject, weight, eventFree } = visits[k];
        if (eventFree) found[subject] += near * weight;
        expected[subject] += near * weight * factors[cellOf[k]];
      }
      const total = dot(frequency, expected);
      const estimate = dot(frequency, found) / total;
      const squares = frequency.map(
        (count, i) => count * square(found[i] - estimate * expected[i]),
      );
      return { estimate, se: Math.sqrt(sum(squares)) / total };
    });
  }

  /**
   * The sandwich of Theorem 1, with the weights taken as known. Its expected slope has a pole
   * wherever a visit's fitted survival is 1, as it is for a lone event-free one. Near a pole, the
   * slope of the equations themselves takes its place.
   */
  covariance(beta: Float64Array): { covariance?: Float64Array; nearPole: boolean } {
    const { cells, visits, cellOf, frequency } = this.pool;
    const { columns } = this;
    const size = beta.length;
    const [averages, means] = [this.subjectAverages(beta), this.means(beta)];
    const scores = Array.from(frequency, () => new Float64Array(size));
    visits.forEach(({ subject, weight, eventFree }, k) => {
      const [c, mean] = [cellOf[k], means[cellOf[k]]];
      const { inflated } = averages[cells[c].slot];
      for (let j = 0; j < size; j++) {
        const own = columns[j][c] && columns[j][c] * (eventFree ? 1 : -mean / (1 - mean));
        scores[subject][j] += weight * (own - inflated[j] * (Number(eventFree) - mean));
      }
    });
    const expectedSlope = new Float64Array(size * size);
    cells.forEach((cell, c) => {
      const [{ plain }, odds] = [averages[cell.slot], means[c] / (1 - means[c])];
      for (let j = 0; j < size; j++)
        for (let l = 0; l < size && columns[j][c] !== 0; l++)
          expectedSlope[j * size + l] +=
            weightOf(cell) * columns[j][c] * odds * (plain[l] - columns[l][c]);
    });
    const [expected, observed] = [expectedSlope, jacobian((at) => this.equations(at), beta)].map(
      (slope) => {
        const bread = invert(slope, size);
        const covariance = bread && robustCovariance(bread, scores, { weight: frequency });
        return covariance?.every(Number.isFinite) ? covariance : undefined;
      },
    );
    const apart = (j: number): boolean => {
      const ratio = Math.sqrt(expected![j * (size + 1)] / observed![j * (size + 1)]);
      return !(ratio < MOST_APART && ratio > 1 / MOST_APART);
    };
    const nearPole = observed !== undefined && (!expected || columns.some((_, j) => apart(j)));
    return { covariance: nearPole ? observed : expected, nearPole };
  }

  /** Eq 10. An event-free visit's term is exactly its weight times x. */
  private equations(beta: Float64Array): Float64Array {
    const residuals = this.means(beta).map((mean, c) => {
      const { eventFree, positive } = this.pool.cells[c];
      return eventFree - (positive && (positive * mean) / (1 - mean));
    });
    return tabulate(beta.length, (j) => dot(this.columns[j], residuals));
  }

  /** exp(-beta'x), by cell. */
  private factors(beta: Float64Array): Float64Array {
    const factors = linearPredictor(
      { columns: this.columns },
      beta,
      new Float64Array(this.pool.cells.length),
    );
    for (let c = 0; c < factors.length; c++) factors[c] = exp(-factors[c]);
    return factors;
  }

  /**
   * At each time, the means over all subjects of x and of x / (1 - S), each weighted by
   * exp(-beta'x).
   */
  private subjectAverages(beta: Float64Array): { plain: Float64Array; inflated: Float64Array }[] {
    const { rows, codes } = this.pool.patterns;
    const width = rows[0].length;
    const counts = new Float64Array(rows.length);
    this.pool.frequency.forEach((count, i) => (counts[codes[i]] += count));
    const columns = Array.from(rows[0], (_, j) =>
      tabulate(rows.length, (pattern) => rows[pattern][j]),
    );
    const [shares, inflatedShares] = [counts.slice(), counts.slice()];
    return Array.from(this.baseline(beta), (baseline, slot) => {
      const integrals = this.integrals[slot];
      const effects = tabulate(width, (j) => dot(integrals, beta.subarray(j * integrals.length)));
      linearPredictor({ columns }, effects, shares);
      for (let pattern = 0; pattern < shares.length; pattern++) {
        const factor = exp(-shares[pattern]);
        const failed = 1 - baseline * factor;
        shares[pattern] = counts[pattern] * factor;
        inflatedShares[pattern] = failed && shares[pattern] / failed;
      }
      const [plain, inflated] = [shares, inflatedShares].map((own) =>
        tabulate(width, (j) => dot(columns[j], own)),
      );
      const total = sum(shares);
      const scaled = integrals.map((integral) => integral / total);
      return { plain: cumulated(plain, scaled), inflated: cumulated(inflated, scaled) };
    });
  }
}
