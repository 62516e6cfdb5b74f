// Three routes to the joint maximum likelihood estimate of competing risks (Groeneboom and
// Jongbloed 2014, section 7.5). Over incidences F_k that rise, and sum to at most 1, it maximises
//
//   sum over events of w log{F_k(right) - F_k(left)}
//   + sum over the other rows of w log{1 - sum over k of F_k(left)}.
import { stepLength } from "../../../npmle/mixture-steps.ts";
import { solveMixture } from "../../../npmle/mixture.ts";
import type { NpmleFit } from "../../../npmle/solver.ts";
import { Pava } from "../../../numeric/isotonic/pava.ts";
import { log } from "../../../numeric/math.ts";
import { sum, tabulate } from "../../../numeric/vectors.ts";
import type { CauseBlock, CauseCells } from "./cause-cells.ts";

export const TOLERANCE = 1e-10;

export interface SolverSettings {
  maxIterations?: number;
  /** Masses that give every row some. */
  start?: Float64Array;
}

/** Rows of weight 0 are ignored. */
export type CauseSolver = (
  cells: CauseCells,
  weight: Float64Array,
  settings: SolverSettings,
) => NpmleFit;

export const bySupportReduction: CauseSolver = (cells, weight, { maxIterations, start }) => {
  const used = start && [...start.keys()].filter((cell) => start[cell] > 0);
  const { support, coefficients, loglik, gap, converged, iterations } = solveMixture(
    cells,
    weight,
    {
      tolerance: TOLERANCE,
      maxIterations,
      start: used && { support: used, coefficients: used.map((cell) => start[cell]) },
    },
  );
  const mass = new Float64Array(cells.beyond + 1);
  support.forEach((cell, k) => (mass[cell] = coefficients[k]));
  return { mass, loglik, gap, converged, iterations };
};

export const bySelfConsistency: CauseSolver = (cells, weight, settings) =>
  iterate(cells, weight, settings, emStep);

/** With an EM step before each, which brings the masses of exact times to their scale. */
export const byConvexMinorant: CauseSolver = (cells, weight, settings) =>
  iterate(cells, weight, settings, (state) => convexMinorantStep(emStep(state)));

/**
 * The convex minorant's steps are linear in the rows, and mostly few. Where they are many, support
 * reduction takes over.
 */
export const byMinorantFirst: CauseSolver = (cells, weight, { maxIterations = 1000, start }) => {
  const first = byConvexMinorant(cells, weight, {
    maxIterations: Math.min(maxIterations, 500),
    start,
  });
  if (first.converged || first.iterations === maxIterations) return first;
  const rest = bySupportReduction(cells, weight, {
    maxIterations: maxIterations - first.iterations,
    start: first.mass,
  });
  return { ...rest, iterations: first.iterations + rest.iterations };
};

/** Masses with what follows from them. */
interface State {
  cells: CauseCells;
  share: Float64Array;
  mass: Float64Array;
  probability: Float64Array;
  gradient: Float64Array;
  gap: number;
}

function stateOf({ cells, share }: Pick<State, "cells" | "share">, unscaled: Float64Array): State {
  const total = sum(unscaled);
  const mass = tabulate(unscaled.length, (cell) => unscaled[cell] / total);
  const probability = cells.overRows(mass);
  const rowScore = tabulate(share.length, (row) => share[row] && share[row] / probability[row]);
  const gradient = cells.gradient(rowScore);
  let gap = 0;
  for (let cell = 0; cell < gradient.length; cell++) gap = Math.max(gap, gradient[cell] - 1);
  return { cells, share, mass, probability, gradient, gap };
}

function iterate(
  cells: CauseCells,
  weight: Float64Array,
  { maxIterations = 100_000, start = new Float64Array(cells.beyond + 1).fill(1) }: SolverSettings,
  step: (state: State) => State,
): NpmleFit {
  const total = sum(weight);
  let state = stateOf({ cells, share: weight.map((each) => each / total) }, start);
  let iterations = 0;
  for (; state.gap > TOLERANCE && iterations < maxIterations; iterations++) state = step(state);
  // A mass can tend to 0 without reaching it. Such masses go, unless the certificate needs them.
  const tidy = stateOf(
    state,
    state.mass.map((each) => (each < 1e-12 ? 0 : each)),
  );
  const { mass, probability, gap } = tidy.gap <= TOLERANCE ? tidy : state;
  const loglik = weight.reduce((all, each, row) => all + (each && each * log(probability[row])), 0);
  return { mass, loglik, gap, converged: gap <= TOLERANCE, iterations };
}

function emStep(state: State): State {
  const { mass, gradient } = state;
  return stateOf(
    state,
    tabulate(mass.length, (cell) => mass[cell] * Math.max(gradient[cell], 0)),
  );
}

/**
 * Newton's step in the incidences with the Hessian's diagonal alone: one isotonic regression a
 * cause. The book holds their sum to 1 only in the limit; here its multiplier is solved for in
 * every step, so that every iterate is a distribution.
 */
function convexMinorantStep(state: State): State {
  const { cells, share, mass, probability, gradient } = state;
  const diagrams = cells.blocks
    .filter((block) => block.cells > 0)
    .map((block) => diagramOf(state, block));
  const target = new Float64Array(mass.length);
  // The excess over 1 is convex and piecewise linear in the multiplier, so Newton's method ends on
  // its root.
  for (let round = 0; round < 50; round++) {
    let [excess, slope] = [-1, 0];
    for (const { block, sums, weights, pava } of diagrams) {
      const cdf = pava.fit(sums, weights).fitted();
      let before = 0;
      for (let cell = 0; cell < block.cells; cell++) {
        const height = cdf[cell] > before ? cdf[cell] : before;
        target[block.offset + cell] = height - before;
        before = height;
      }
      excess += before;
      if (before > 0) slope += 1 / sum(weights.subarray(pava.start[pava.blocks - 1]));
    }
    if (round === 0) target[cells.beyond] = Math.max(0, -excess);
    if (excess < 1e-15) break;
    for (const { block, sums } of diagrams) sums[block.cells - 1] -= excess / slope;
  }

  const change = tabulate(mass.length, (cell) => target[cell] - mass[cell]);
  const promised = change.reduce((all, amount, cell) => all + amount * (gradient[cell] - 1), 0);
  const length = stepLength(share, probability, cells.overRows(change), promised);
  if (length === 0) return state;
  const moved = tabulate(mass.length, (cell) => mass[cell] + length * change[cell]);
  return stateOf(state, moved);
}

interface Diagram {
  block: CauseBlock;
  sums: Float64Array;
  weights: Float64Array;
  pava: Pava;
}

/**
 * Raising a cause's incidence at one cell takes mass from its next cell, or at its last from
 * `beyond`.
 */
function diagramOf(
  { cells, share, mass, probability, gradient }: State,
  block: CauseBlock,
): Diagram {
  const { offset, rows, first, end } = block;
  const curvature = new Float64Array(block.cells + 1);
  for (let i = 0; i < rows.length; i++) {
    const row = rows[i];
    const rowInformation = share[row] && share[row] / (probability[row] * probability[row]);
    curvature[first[i]] += rowInformation;
    if (cells.hasEvent[row]) curvature[end[i]] += rowInformation;
  }
  const weights = curvature.subarray(1);
  const sums = new Float64Array(block.cells);
  for (let cell = 0, cdf = 0; cell < block.cells; cell++) {
    cdf += mass[offset + cell];
    const next = cell + 1 < block.cells ? offset + cell + 1 : cells.beyond;
    if (weights[cell] > 0)
      sums[cell] = weights[cell] * cdf + gradient[offset + cell] - gradient[next];
  }
  return { block, sums, weights, pava: new Pava(block.cells) };
}
