// The likelihood ratio limits of the distribution function at one boundary between cells (Goodall
// 2007, section 2.2.2): the values s for which
//
//   2 [l(NPMLE) - l(the best fit with F(t) = s)] <= cutoff.
//
// The search is our own. The best fit with F(t) held at a higher value is the plain NPMLE after
// adding one row, (-Inf, t], whose weight is the constraint's Lagrange multiplier; for a lower
// value the row is (t, Inf). So the search is over that weight.
import { clamp, log, pow } from "../numeric/math.ts";
import { sum } from "../numeric/vectors.ts";
import { type WeightedRows, solveNpmle } from "./solver.ts";

/** Rows, with their maximum likelihood estimate. */
export interface FittedRows {
  rows: WeightedRows;
  mass: Float64Array;
  loglik: number;
}

/**
 * The largest total that the cells `first` to `end - 1` can have while twice the fall in
 * log-likelihood is at most `cutoff`; NaN if a fit fails. Given a `threshold`, it stops as soon as
 * it knows on which side of that the answer lies.
 */
export function largestMass(
  fitted: FittedRows,
  [first, end]: [number, number],
  cutoff: number,
  threshold?: number,
): number {
  if (end - first === fitted.rows.cells) return 1;
  const estimate = sum(fitted.mass.subarray(first, end));
  if (threshold !== undefined && estimate > threshold) return estimate;
  const tilted = tilting(fitted, first, end);
  return largestShare(tilted, estimate, sum(fitted.rows.weight), cutoff, threshold);
}

/** The search itself. `tilted` gives the share, and the deviance, once a row of some weight is added. */
export function largestShare(
  tilted: (weight: number) => { total: number; deviance: number },
  estimate: number,
  subjects: number,
  cutoff: number,
  threshold?: number,
): number {
  // A binomial share would need about half this weight; censoring only lowers the need, and long
  // steps cost no more.
  let weight = cutoff / 2 + Math.sqrt((cutoff * subjects * estimate) / (1.01 - estimate)) / 2;
  let [tooLight, tooHeavy, beyond] = [0, Infinity, 1];
  let before: { weight: number; deviance: number } | undefined;
  for (let step = 0; step < 100; step++) {
    const { total, deviance } = tilted(weight);
    if (Number.isNaN(deviance)) break;
    if (deviance < cutoff && total > 1 - 1e-6) return 1;
    // The deviance is convex in the total, with this slope: its tangent and its chord enclose the
    // answer.
    const slope = (2 * weight) / total;
    const outer = total + (cutoff - deviance) / slope;
    const inner = deviance <= cutoff ? total : estimate + ((total - estimate) * cutoff) / deviance;
    if (threshold !== undefined && (inner > threshold || outer < threshold)) return inner;
    if (Math.abs(deviance - cutoff) < 1e-3 * cutoff) return clamp(outer, estimate, 1);

    if (deviance < cutoff) tooLight = weight;
    else [tooHeavy, beyond] = [weight, total];
    // Where the likelihood is not concave the deviance can leap past the cutoff.
    if (tooHeavy < (1 + 1e-4) * tooLight) return beyond;
    // The deviance grows about as a power of the weight, and near the estimate as its square.
    const power = before ? log(deviance / before.deviance) / log(weight / before.weight) : 2;
    const next = weight * clamp(pow(cutoff / deviance, 1 / power), 0.05, 20);
    before = { weight, deviance };
    if (next > tooLight && next < tooHeavy) weight = next;
    else weight = tooHeavy === Infinity ? 4 * weight : (tooLight + tooHeavy) / 2;
  }
  return NaN;
}

/**
 * Refits with one more row, on the cells `first` to `end - 1`. Each fit starts from the one before.
 */
function tilting(
  { rows, mass, loglik }: FittedRows,
  first: number,
  end: number,
): (weight: number) => { total: number; deviance: number } {
  const size = rows.weight.length;
  const coverage = {
    cells: rows.cells,
    first: new Int32Array(size + 1),
    end: new Int32Array(size + 1),
  };
  const weights = new Float64Array(size + 1);
  coverage.first.set(rows.first);
  coverage.end.set(rows.end);
  weights.set(rows.weight);
  [coverage.first[size], coverage.end[size]] = [first, end];

  let start: Float64Array = mass.slice();
  if (sum(mass.subarray(first, end)) === 0) start[first] = 1 / (1 + sum(rows.weight));
  return (weight) => {
    weights[size] = weight;
    const fit = solveNpmle(coverage, weights, {
      start,
      tolerance: Math.min(1e-7, (1e-3 * weight) / sum(weights)),
    });
    start = fit.mass;
    const total = sum(fit.mass.subarray(first, end));
    const deviance = 2 * (loglik - fit.loglik + weight * log(total));
    return { total, deviance: fit.converged ? Math.max(deviance, 0) : NaN };
  };
}
