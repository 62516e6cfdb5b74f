// The limiting variance V^-1 W V^-1 of each estimator (Groeneboom and Hendrickx 2017, section 4.2):
//
//   V = sum of q f(u) r r',     W = sum of q^2 F(u) (1 - F(u)) r r',     r = x - E(x | u),
//
// where q is the estimator's weighting. The kernel estimates that are plugged in are our own.
import { sandwich } from "../../../inference/sandwich.ts";
import { weightedDot } from "../../../numeric/linear/cross-products.ts";
import { invertSymmetric } from "../../../numeric/linear/dense.ts";
import { pow } from "../../../numeric/math.ts";
import { triweight } from "../../../numeric/smoothing/kernel.ts";
import { addScaled, finiteRange, sum, tabulate } from "../../../numeric/vectors.ts";
import { ResidualMle } from "./residuals.ts";
import { TRUNCATION, densityBandwidth, errorDensity } from "./score.ts";
import { type LinearData, centred, residualsOf } from "./start.ts";

/**
 * What an estimator weighs a row by, from the errors' density and distribution and the density of
 * the residual times.
 */
export type Weighting = (density: number, cdf: number, visits: number) => number;

const NODES_PER_BANDWIDTH = 8;

/**
 * Undefined where the statuses are perfectly separated, or too few rows are left to tell the
 * covariates apart.
 */
export function plugInCovariance(
  data: LinearData,
  coefficients: Float64Array,
  weighting: Weighting,
): Float64Array | undefined {
  const { total, columns } = data;
  const [n, size] = [sum(total), columns.length];
  const residuals = residualsOf(data, coefficients);
  const mle = new ResidualMle(data.positive, total).fit(residuals);
  const bandwidth = densityBandwidth(mle, n);
  if (bandwidth === 0) return undefined;
  const density = errorDensity(mle, bandwidth);

  const deviations = centred(residuals, total);
  const spread = Math.sqrt(weightedDot(deviations, deviations, total) / n);
  const smooth = kernelSums(residuals, 3 * spread * pow(n, -1 / 5));
  const visits = smooth(total);
  const means = columns.map((column) => smooth(column.map((value, row) => value * total[row])));

  const slope = new Float64Array(size * size);
  const scores: Float64Array[] = [];
  for (let level = 0; level < mle.levels; level++) {
    const cdf = mle.height(level);
    if (cdf < TRUNCATION || cdf > 1 - TRUNCATION) continue;
    for (const row of mle.rows.subarray(mle.start[level], mle.start[level + 1])) {
      const own = density(residuals[row]);
      const weight = weighting(own, cdf, visits[row] / n);
      const deviation = tabulate(size, (j) => columns[j][row] - means[j][row] / visits[row]);
      for (let j = 0; j < size; j++)
        addScaled(
          slope.subarray(j * size, (j + 1) * size),
          total[row] * weight * own * deviation[j],
          deviation,
        );
      scores.push(
        deviation.map((value) => value * weight * Math.sqrt(total[row] * cdf * (1 - cdf))),
      );
    }
  }
  const bread = invertSymmetric(slope, size);
  return bread && sandwich(bread, scores, size);
}

/**
 * Kernel-weighted sums of any values at each of these points, interpolated between nodes so that
 * the cost is linear.
 */
function kernelSums(
  points: Float64Array,
  bandwidth: number,
): (values: Float64Array) => Float64Array {
  const [least, largest] = finiteRange(points);
  const place = points.map((point) => NODES_PER_BANDWIDTH * (1 + (point - least) / bandwidth));
  return (values) => {
    const nodes = new Float64Array(
      Math.ceil(NODES_PER_BANDWIDTH * (2 + (largest - least) / bandwidth)) + 2,
    );
    place.forEach((own, row) => {
      for (
        let node = Math.ceil(own) - NODES_PER_BANDWIDTH;
        node < own + NODES_PER_BANDWIDTH;
        node++
      )
        nodes[node] += values[row] * triweight((node - own) / NODES_PER_BANDWIDTH);
    });
    return place.map((own) => {
      const node = Math.floor(own);
      return nodes[node] + (own - node) * (nodes[node + 1] - nodes[node]);
    });
  };
}
