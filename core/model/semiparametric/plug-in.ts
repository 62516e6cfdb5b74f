// The efficient information of current status data, with estimates plugged in (Huang and Wellner
// 1997, equations 3.7 to 3.13): the sum of R (x - m(u)) (x - m(u))', where R = G'^2 / (G (1 - G))
// at the visit u, and m(u) is the mean of x among subjects seen about then, weighted by their R.
import { LogTerm } from "../../laws/links.ts";
import { crossProducts } from "../../numeric/linear/cross-products.ts";
import { invertSymmetric } from "../../numeric/linear/dense.ts";
import { exp, pow, square } from "../../numeric/math.ts";
import { dot, finiteRange, sum, tabulate } from "../../numeric/vectors.ts";
import { linearPredictor } from "../terms/covariates.ts";
import type { TransformationLikelihood } from "./likelihood.ts";
import type { Point } from "./nodes.ts";

/** Visits within this share of a bandwidth share their m(u), so that the cost is not quadratic. */
const RESOLUTION = 0.02;

/**
 * `independent` says that visits do not depend on the covariates, so that m(u) may use every
 * subject alike.
 */
export function plugInCovariance(
  likelihood: TransformationLikelihood,
  { baseline, coefficients }: Point,
  independent: boolean,
): Float64Array | undefined {
  const { columns, link, low, high, nodes } = likelihood;
  const { left, right, weight } = likelihood.data;
  const n = weight.length;
  const effect = linearPredictor(likelihood.data.covariates, coefficients, new Float64Array(n));
  const visit = tabulate(n, (i) => (right[i] < Infinity ? right[i] : left[i]));
  const bandwidth = bandwidths(visit, weight, columns);
  const cell = independent ? Infinity : RESOLUTION * finiteRange(bandwidth)[0];
  const term = new LogTerm();
  const informationAt = (z: number): number =>
    -link.below(z, term).slope * link.above(z, term).slope || 0;

  const weightsAt = new Map<number, Float64Array>();
  const meansAt = new Map<string, number[]>();
  const meanAt = (level: number, time: number): number[] => {
    const slot = Math.round(time / cell);
    const key = `${level} ${slot}`;
    if (!weightsAt.has(level))
      weightsAt.set(
        level,
        tabulate(n, (j) => weight[j] * informationAt(level + effect[j])),
      );
    if (!meansAt.has(key)) {
      const all = weightsAt.get(level)!;
      const near = independent
        ? all
        : tabulate(
            n,
            (j) =>
              (all[j] * exp(-0.5 * square((slot * cell - visit[j]) / bandwidth[j]))) / bandwidth[j],
          );
      meansAt.set(
        key,
        columns.map((column) => dot(column, near) / sum(near)),
      );
    }
    return meansAt.get(key)!;
  };

  const own = new Float64Array(n);
  const deviations = columns.map(() => new Float64Array(n));
  for (let i = 0; i < n; i++) {
    const node = Math.min(low[i], high[i]);
    if (node === nodes) continue;
    own[i] = weight[i] * informationAt(baseline[node] + effect[i]);
    meanAt(baseline[node], visit[i]).forEach(
      (mean, j) => (deviations[j][i] = columns[j][i] - mean),
    );
  }
  return invertSymmetric(crossProducts(deviations, own), columns.length);
}

/**
 * The normal reference rule, for each subject: within its group if there is just one covariate,
 * with two values.
 */
function bandwidths(
  visit: Float64Array,
  weight: Float64Array,
  columns: Float64Array[],
): Float64Array {
  const rule = (share: Float64Array): number => {
    const n = sum(share);
    const mean = dot(visit, share) / n;
    const squares = visit.map((time) => square(time - mean));
    return 1.06 * Math.sqrt(dot(squares, share) / (n - 1)) * pow(n, -0.2);
  };
  const pooled = rule(weight) || 1;
  const values = [...new Set(columns[0])];
  if (columns.length > 1 || values.length > 2) return visit.map(() => pooled);
  const byGroup = values.map(
    (value) => rule(weight.map((w, i) => (columns[0][i] === value ? w : 0))) || pooled,
  );
  return columns[0].map((value) => byGroup[values.indexOf(value)]);
}
