// What a method of one's own is likely to be built from. Each checks its arguments.
import { Input } from "./data/input.ts";
import { readIntervals } from "./data/shapes/intervals.ts";
import { tableOfColumns } from "./data/table.ts";
import { innermostIntervals } from "./npmle/innermost.ts";
import { solveNpmle } from "./npmle/solver.ts";
import { cdfAt, quantileRange, stepCdf } from "./npmle/step-cdf.ts";
import { Pava } from "./numeric/isotonic/pava.ts";
import { weightedQuantiles } from "./numeric/probability/weighted-quantiles.ts";
import { refuse } from "./results/errors.ts";

export interface Npmle {
  /** `mass[k]` lies somewhere in (`from[k]`, `to[k]`]. */
  from: number[];
  to: number[];
  mass: number[];
  loglik: number;
  converged: boolean;
  /** With each mass at the right end of its interval. */
  cdf(time: number): number;
  /** The range in which the quantile lies. */
  quantile(probability: number): [from: number, to: number];
}

/** The NPMLE of events in (left, right], without limits. */
export function npmle(data: {
  left: ArrayLike<number>;
  right: ArrayLike<number>;
  weight?: ArrayLike<number>;
}): Npmle {
  const { left, right, weight } = data;
  const table = tableOfColumns({ left, right, ...(weight && { weight }) });
  const intervals = readIntervals(new Input({ ...table, generated: true }, {}));
  const cells = innermostIntervals(intervals);
  const { mass, loglik, converged } = solveNpmle(cells, intervals.weight);
  const curve = stepCdf(cells, mass, intervals);
  return {
    from: curve.from,
    to: curve.to,
    mass: curve.mass,
    loglik,
    converged,
    cdf: (time) => cdfAt(curve, time),
    quantile: (probability) => quantileRange(curve, checked(probability)),
  };
}

/** The non-decreasing sequence nearest to `values`, by weighted least squares. */
export function isotonic(values: ArrayLike<number>, weights?: ArrayLike<number>): Float64Array {
  const each = weights ? Float64Array.from(weights) : new Float64Array(values.length).fill(1);
  const sums = Float64Array.from(values, (value, i) => value * each[i]);
  if (each.length !== sums.length || !sums.every(Number.isFinite) || each.some((one) => one <= 0))
    refuse("`isotonic` needs finite values, each with a weight above 0.", "Leave the others out.");
  return new Pava(sums.length).fit(sums, each).fitted();
}

/** A sample's quantile, as R's default has it. */
export function quantile(values: ArrayLike<number>, probability: number): number {
  const sample = Float64Array.from(values);
  if (sample.length === 0 || !sample.every(Number.isFinite))
    refuse("`quantile` needs some values, all finite.", "Leave the others out.");
  const ones = new Float64Array(sample.length).fill(1);
  return weightedQuantiles(sample, ones, [checked(probability)])[0];
}

function checked(probability: number): number {
  if (probability >= 0 && probability <= 1) return probability;
  return refuse(`${probability} is not a probability.`, "Give a number from 0 to 1.");
}
