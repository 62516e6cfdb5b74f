// S(t | A) = S0(t) exp(-beta'x(t)) from weighted visits, with S0 a kernel estimate (Zhu, Chen and Lawless 2022, section 2.3).
import { type Root, invert, solveEquations } from "../../numeric/equations.ts";
import { exp, square } from "../../numeric/math.ts";
import { sandwich } from "../../numeric/sandwich.ts";
import { addScaled, dot, sum } from "../../numeric/vectors.ts";
import type { Patterns } from "./patterns.ts";
import type { TimeBasis } from "./weighted-basis.ts";
import { type Pool, epanechnikov, kernelSums } from "./weighted-pool.ts";

/** Each covariate times the integral of each basis function, covariate by covariate. */
export function cumulated(values: Float64Array, integrals: ArrayLike<number>): Float64Array {
  const x = new Float64Array(values.length * integrals.length);
  for (let k = 0; k < x.length; k++)
    x[k] = values[Math.floor(k / integrals.length)] * integrals[k % integrals.length];
  return x;
}

export class AdditiveEquations {
  private readonly integrals: number[][];
  /** By visit. */
  private readonly regressors: Float64Array[];
  private readonly found: Float64Array;

  constructor(
    private readonly pool: Pool,
    private readonly patterns: Patterns,
    basis: TimeBasis,
  ) {
    this.integrals = Array.from(pool.times, basis.integrals);
    this.regressors = pool.visits.map(({ subject, slot }) =>
      cumulated(patterns.rows[patterns.codes[subject]], this.integrals[slot]),
    );
    this.found = kernelSums(pool, ({ eventFree }) => eventFree);
  }

  solve(): Root {
    const start = new Float64Array(this.regressors[0].length);
    return solveEquations((beta) => {
      const total = new Float64Array(beta.length);
      const means = this.means(beta);
      this.pool.visits.forEach(({ weight, eventFree }, k) =>
        addScaled(total, weight * (eventFree ? 1 : -means[k] / (1 - means[k])), this.regressors[k]),
      );
      return total;
    }, start);
  }

  /** The raw S0 at each time (eq 9). It can exceed 1. */
  baseline(beta: Float64Array): Float64Array {
    const expected = kernelSums(this.pool, (_, k) => exp(-dot(beta, this.regressors[k])));
    return this.found.map((found, slot) => found / expected[slot]);
  }

  /** Each visit's fitted chance of finding its subject event-free. */
  means(beta: Float64Array): number[] {
    const baseline = this.baseline(beta);
    return this.pool.visits.map(({ slot }, k) => baseline[slot] * exp(-dot(beta, this.regressors[k])));
  }

  /** The raw S0 at any time, and its standard error with beta and the weights taken as known. */
  baselineAt(beta: Float64Array, time: number): { estimate: number; se: number } {
    const { times, visits, bandwidth, frequency } = this.pool;
    const [found, expected] = [new Float64Array(frequency.length), new Float64Array(frequency.length)];
    visits.forEach(({ subject, slot, weight, eventFree }, k) => {
      const near = weight * epanechnikov((times[slot] - time) / bandwidth);
      if (near === 0) return;
      found[subject] += near * eventFree;
      expected[subject] += near * exp(-dot(beta, this.regressors[k]));
    });
    const estimate = sum(found) / sum(expected);
    const squares = frequency.map((count, i) => count && square(found[i] - estimate * expected[i]) / count);
    return { estimate, se: Math.sqrt(sum(squares)) / sum(expected) };
  }

  /** The sandwich of Theorem 1, with the weights taken as known. */
  covariance(beta: Float64Array): Float64Array | undefined {
    const { visits, frequency } = this.pool;
    const size = beta.length;
    const averages = this.subjectAverages(beta);
    const means = this.means(beta);
    const slope = new Float64Array(size * size);
    const scores = Array.from(frequency, () => new Float64Array(size));
    visits.forEach(({ subject, slot, weight, eventFree }, k) => {
      const [x, mean, { plain, inflated }] = [this.regressors[k], means[k], averages[slot]];
      const share = weight / Math.sqrt(frequency[subject]);
      for (let j = 0; j < size; j++) {
        const own = x[j] && x[j] * (eventFree ? 1 : -mean / (1 - mean));
        scores[subject][j] += share * (own - inflated[j] * (eventFree - mean));
        if (x[j] === 0) continue;
        for (let l = 0; l < size; l++)
          slope[j * size + l] += (weight * x[j] * mean * (plain[l] - x[l])) / (1 - mean);
      }
    });
    const bread = invert(slope, size);
    const covariance = bread && sandwich(bread, scores, size);
    return covariance?.every(Number.isFinite) ? covariance : undefined;
  }

  /** At each time, the means over all subjects of x and of x / (1 - S), each weighted by exp(-beta'x). */
  private subjectAverages(beta: Float64Array): { plain: Float64Array; inflated: Float64Array }[] {
    const { rows, codes } = this.patterns;
    const counts = new Float64Array(rows.length);
    this.pool.frequency.forEach((count, i) => (counts[codes[i]] += count));
    return Array.from(this.baseline(beta), (baseline, slot) => {
      const [plain, inflated] = [new Float64Array(beta.length), new Float64Array(beta.length)];
      let total = 0;
      rows.forEach((values, g) => {
        const x = cumulated(values, this.integrals[slot]);
        const factor = exp(-dot(beta, x));
        total += counts[g] * factor;
        addScaled(plain, counts[g] * factor, x);
        if (x.some((value) => value !== 0))
          addScaled(inflated, (counts[g] * factor) / (1 - baseline * factor), x);
      });
      return { plain: plain.map((value) => value / total), inflated: inflated.map((value) => value / total) };
    });
  }
}
