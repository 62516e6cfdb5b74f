// What the solver (fit.ts) and the profiled information (information.ts) ask of a likelihood whose
// baseline is any non-decreasing function, known by its values at some nodes.
import type { GraphLaplacian } from "../../numeric/linear/graph-laplacian.ts";

export interface Point {
  coefficients: Float64Array;
  /** By node. */
  baseline: Float64Array;
}

/** Runs of equal nodes move as one. Open ends, and nodes at the floor, are in the block `count`. */
export interface Blocks {
  count: number;
  of: Int32Array;
}

/** Second derivatives have their sign changed. */
export interface BlockDerivatives {
  /** In the coefficients. */
  score: Float64Array;
  information: Float64Array;
  /** For each coefficient, mixed with each block. */
  mixed: Float64Array[];
  blockScore: Float64Array;
  blockInformation: GraphLaplacian;
}

/** Where a stratum's baseline rises, and by how much: in cumulative hazard, or in odds. */
export interface Steps {
  from: number[];
  to: number[];
  jump: number[];
}

/** All but `start`, `evaluate` and `steps` speak of the point that was last evaluated. */
export interface NodeLikelihood {
  weight: Float64Array;
  columns: Float64Array[];
  nodes: number;
  /** Each stratum's nodes. */
  spans: [first: number, end: number][];
  /** The least value of a node. */
  floor: number;
  evaluated?: Point;
  start(): Point;
  /** The log-likelihood; -Infinity if a row has no probability. */
  evaluate(point: Point): number;
  /** Writes the first derivative in each node, and a positive stand-in for minus the second. */
  differentiate(gradient: Float64Array, curvature: Float64Array): void;
  /** A likelihood that need not be concave adds `damping` times a matrix that is positive. */
  ofBlocks(blocks: Blocks, damping: number): BlockDerivatives;
  /** One subject's of each row, less what the blocks' `response` to each coefficient takes away. */
  scores(blocks: Blocks, response: Float64Array[]): Float64Array[];
  /** `origin` is where time starts. */
  steps(baseline: Float64Array, origin: number): Steps[];
}

export function blocksOf({ nodes, spans, floor }: NodeLikelihood, baseline: Float64Array): Blocks {
  const of = new Int32Array(nodes + 1).fill(-1);
  let count = 0;
  for (const [first, end] of spans) {
    for (let k = first; k < end; k++) {
      if (baseline[k] === floor) continue;
      if (k === first || baseline[k] !== baseline[k - 1]) count++;
      of[k] = count - 1;
    }
  }
  for (let k = 0; k <= nodes; k++) if (of[k] < 0) of[k] = count;
  return { count, of };
}
