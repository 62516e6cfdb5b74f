// The covariance of the survival estimates P_j at the grid's ages is the inverse of the information
// J (Turnbull 1974, section 6, equation 5.2). For counts of deaths, losses and late entries,
//
//   J(j, j) = x_j + x_(j+1) + losses_j / P_j^2 + late_j / (1 - P_j)^2,     J(j, j + 1) = -x_(j+1),
//
// with x_j = deaths_j / (P_(j-1) - P_j)^2. Wald tests and contrasts follow from it.
import { waldLimits } from "../../../inference/limits.ts";
import { normalP } from "../../../inference/p-values.ts";
import { laplacianMatrix } from "../../../npmle/information.ts";
import { type Coverage, onSupport } from "../../../npmle/innermost.ts";
import { cholesky, solveCholesky } from "../../../numeric/linear/cholesky.ts";
import { square } from "../../../numeric/math.ts";
import { chiSquareUpperTail } from "../../../numeric/probability/distributions.ts";
import { dot, sum, tabulate } from "../../../numeric/vectors.ts";
import { refuse } from "../../../results/errors.ts";
import type { Finding } from "../../../results/rows.ts";
import type { Periods } from "./fit.ts";

type Covariance = (first: number, second: number) => number;

const MOST_DENSE = 1000;
/**
 * Iteration only shrinks a mass whose limit is 0; one of less than this many subjects is taken to
 * be there.
 */
const VANISHING = 1e-5;

/**
 * The inverse of the observed information, indexed as `survival` is. Neighbouring ages of equal
 * survival are one parameter, and a survival of 0 or 1 is none.
 */
export function inverseInformation(periods: Periods, survival: Float64Array): Covariance {
  const { cells, first, end, weight } = periods;
  const least = VANISHING * Math.min(1, 1 / sum(weight));
  const drops = tabulate(cells, (cell) => survival[cell] - survival[cell + 1]);
  const mass = drops.map((drop) => (drop > least ? drop : 0));
  const reduced = onSupport(periods, mass);
  const curvature = weight.map(
    (count, row) => count / square(survival[first[row]] - survival[end[row]]),
  );
  const inverse = tridiagonalInverse(reduced, curvature) ?? denseInverse(reduced, curvature);

  const parameter = new Int32Array(cells + 1);
  mass.forEach((value, cell) => (parameter[cell + 1] = parameter[cell] + Number(value > 0)));
  return (i, j) => {
    const [low, high] = [parameter[Math.min(i, j)], parameter[Math.max(i, j)]];
    return low === 0 || high === reduced.cells ? 0 : inverse(low, high);
  };
}

/**
 * Eliminates from both ends with sums of positive terms; the paper's determinants overflow on long
 * grids.
 */
function tridiagonalInverse(
  { cells, first, end }: Coverage,
  curvature: Float64Array,
): Covariance | undefined {
  // `adjacent[k]` is minus the entry of parameters k and k + 1, and `own[k]` is the rest of its
  // diagonal entry.
  const [own, adjacent, below, above] = [0, 1, 2, 3].map(() => new Float64Array(cells + 1));
  for (let row = 0; row < curvature.length; row++) {
    if (first[row] === 0) own[end[row]] += curvature[row];
    else if (end[row] === cells) own[first[row]] += curvature[row];
    else if (end[row] === first[row] + 1) adjacent[first[row]] += curvature[row];
    else return undefined;
  }
  const eliminated = (a: number, b: number): number => (a === 0 ? 0 : (a * b) / (a + b));
  for (let k = 2; k < cells; k++) below[k] = eliminated(adjacent[k - 1], own[k - 1] + below[k - 1]);
  for (let k = cells - 2; k > 0; k--) above[k] = eliminated(adjacent[k], own[k + 1] + above[k + 1]);
  return (low, high) => {
    let covariance = 1 / (own[low] + below[low] + above[low]);
    for (let k = low; k < high; k++)
      covariance *= adjacent[k] / (adjacent[k] + own[k + 1] + above[k + 1]);
    return covariance;
  };
}

function denseInverse(coverage: Coverage, curvature: Float64Array): Covariance {
  const { cells } = coverage;
  const size = cells - 1;
  const remedy = "Use interval: bootstrap or none, or the method npmle.";
  if (size > MOST_DENSE)
    refuse(
      `${cells} periods with overlapping intervals are too many to invert the information.`,
      remedy,
    );
  const factor =
    cholesky(laplacianMatrix(coverage, curvature), size) ??
    refuse("The information matrix is singular.", remedy);
  // The matrix can be large, so only the columns that are asked for are solved.
  const columns: Float64Array[] = [];
  return (low, high) => {
    columns[low] ??= solveCholesky(factor, new Float64Array(size).fill(1, low - 1, low));
    return columns[low][high - 1];
  };
}

/** `covariance` is a square matrix, row by row. */
export function waldTest(
  estimate: Float64Array,
  hypothesis: number[],
  covariance: Float64Array,
): Finding {
  const df = estimate.length;
  const factor =
    cholesky(covariance, df, 1e-10) ??
    refuse(
      "The curve is 0, 1 or the same at two of the times tested, so its covariance is singular.",
      "Leave those times out of `at` and `hypothesis`.",
    );
  const difference = estimate.map((value, i) => value - hypothesis[i]);
  const statistic = dot(difference, solveCholesky(factor, difference));
  return { term: "wald_test", statistic, df, p: chiSquareUpperTail(statistic, df) };
}

export function linearContrast(
  estimates: Float64Array,
  multiples: number[],
  covariance: Float64Array,
  level: number,
): Finding {
  const size = multiples.length;
  const product = tabulate(size, (i) =>
    dot(covariance.subarray(i * size, (i + 1) * size), multiples),
  );
  const [estimate, se] = [dot(multiples, estimates), Math.sqrt(dot(multiples, product))];
  const row = { term: "contrast", series: multiples.join(", "), estimate };
  if (!(se > 0)) return row;
  const statistic = estimate / se;
  return {
    ...row,
    se,
    ...waldLimits(estimate, se, level),
    statistic,
    p: normalP(statistic, "two-sided"),
  };
}
