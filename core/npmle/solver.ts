// The nonparametric maximum likelihood estimate from interval-censored data, which maximises
//
//   sum of w log{F(right) - F(left)}
//
// over distribution functions (Huang and Wellner 1997, section 2.1). The steps are in
// core/kernels/npmle.ts.
import { runKernel } from "../numeric/wasm.ts";
import type { Coverage } from "./innermost.ts";

export interface NpmleFit {
  /** One per cell; exactly 0 off the support. */
  mass: Float64Array;
  loglik: number;
  /** The optimality certificate: `loglik` is within `gap` times the total weight of the maximum. */
  gap: number;
  converged: boolean;
  iterations: number;
}

/** Which steps an iteration takes: self-consistency, the convex minorant's, and Newton's. */
export const NPMLE_ALGORITHMS = {
  hybrid: { steps: [true, true, true], maxIterations: 500 },
  icm: { steps: [false, true, false], maxIterations: 10_000 },
  em: { steps: [true, false, false], maxIterations: 100_000 },
};

export interface NpmleSettings {
  algorithm?: keyof typeof NPMLE_ALGORITHMS;
  tolerance?: number;
  maxIterations?: number;
  /** Masses to start from. Every row must have some. */
  start?: Float64Array;
}

/** Rows of weight 0 are ignored, so a bootstrap resample is just another weight vector. */
export function solveNpmle(
  { cells, first, end }: Coverage,
  weight: Float64Array,
  settings: NpmleSettings = {},
): NpmleFit {
  const { tolerance = 1e-10, algorithm = "hybrid" } = settings;
  const { steps, maxIterations: usualLimit } = NPMLE_ALGORITHMS[algorithm];
  const { maxIterations = usualLimit } = settings;
  const mass = settings.start?.slice() ?? new Float64Array(cells).fill(1);
  const found = new Float64Array(2);
  const iterations = runKernel(
    "solveNpmle",
    [first, end, weight, ...steps, tolerance, maxIterations],
    [mass, found],
  );
  const [loglik, gap] = found;
  return { mass, loglik, gap: Math.max(gap, 0), converged: gap <= tolerance, iterations };
}

export type WeightedRows = Coverage & { weight: Float64Array };

/** Merges rows that cover the same cells, and sorts them by their first cell. */
export function mergeRows({ cells, first, end }: Coverage, weight: Float64Array): WeightedRows {
  const n = first.length;
  const [firsts, ends, weights] = [new Int32Array(n), new Int32Array(n), new Float64Array(n)];
  const size = runKernel("mergeRows", [cells, first, end, weight], [firsts, ends, weights]);
  return {
    cells,
    first: firsts.subarray(0, size),
    end: ends.subarray(0, size),
    weight: weights.subarray(0, size),
  };
}
