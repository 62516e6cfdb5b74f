// The recursion (Cho, Jewell and Kosorok 2022, section 3.3): S(t | x) is the mean over the trees of
// the curve of x's leaf, and each forest is grown on the last one's guesses of where in their
// intervals the events lie.
import type { IntervalEnds } from "../../../npmle/innermost.ts";
import { addScaled, tabulate } from "../../../numeric/vectors.ts";
import type { Fold } from "../../../rounds/folds.ts";
import { lazily } from "../../../rounds/lazily.ts";
import { type Rounds, replicates } from "../../../rounds/rounds.ts";
import {
  type Curve,
  ERRORS,
  POINTS,
  type Smoother,
  conditional,
  curvesIn,
  npmleCurve,
} from "./curves.ts";
import { SPLIT_RULES } from "./splits.ts";
import { type Growth, type Tree, growTree, leafOf } from "./tree.ts";

/** One row a subject, on the time scale of the curves. */
export interface Subjects extends IntervalEnds {
  columns: Float64Array[];
}

export interface ForestSettings extends Growth {
  trees: number;
  split: keyof typeof SPLIT_RULES;
  leaves: keyof typeof LEAVES;
  tailCorrection: boolean;
}

/** What the trees of one recursion share. */
export interface ForestInputs {
  subjects: Subjects;
  settings: ForestSettings;
  marginal: Curve;
  smooth: Smoother;
  /** Each subject's curve from the recursion before. */
  working: Curve[];
}

/**
 * Writes the curve of the leaf that holds `rows` from `start` to `end`. False if it did not
 * converge.
 */
type LeafRule = (rows: Int32Array, start: number, end: number, curve: Curve) => boolean;

export const LEAVES = {
  "quasi-honest"({ subjects, settings, marginal }: ForestInputs): LeafRule {
    const bySize: IntervalEnds[] = [];
    return (rows, start, end, curve) => {
      const size = end - start;
      const ends = (bySize[size] ??= {
        left: new Float64Array(size),
        right: new Float64Array(size),
        closed: subjects.closed,
      });
      let informative = false;
      for (let k = 0; k < size; k++) {
        ends.left[k] = subjects.left[rows[start + k]];
        ends.right[k] = subjects.right[rows[start + k]];
        informative ||= ends.left[k] > 0 || ends.right[k] < Infinity;
      }
      if (!informative) curve.set(marginal);
      return !informative || npmleCurve(ends, settings.tailCorrection, curve);
    };
  },
  exploitative({ subjects: { left, right }, working }: ForestInputs): LeafRule {
    const given = working.map((curve, i) =>
      tabulate(POINTS, conditional(curve, left[i], right[i])),
    );
    return (rows, start, end, curve) => {
      curve.fill(0);
      for (let k = start; k < end; k++) addScaled(curve, 1 / (end - start), given[rows[k]]);
      return true;
    };
  },
};

/**
 * The curves of a tree's leaves, which the next call overwrites. Trees are stored without them,
 * being far smaller so.
 */
export function leafCurves(
  inputs: ForestInputs,
): (tree: Tree) => { curves: Curve[]; unconverged: number } {
  const write = LEAVES[inputs.settings.leaves](inputs);
  const curves: Curve[] = [];
  return ({ rows, bounds }) => {
    let unconverged = 0;
    for (let leaf = 0; leaf + 1 < bounds.length; leaf++) {
      curves[leaf] ??= new Float64Array(POINTS);
      if (!write(rows, bounds[leaf], bounds[leaf + 1], curves[leaf])) unconverged++;
    }
    return { curves, unconverged };
  };
}

export interface Forest {
  trees: Tree[];
  /** The subjects' unsmoothed curves, one after another. */
  fitted: Float64Array;
  /** Of each tree that has one, on its out-of-bag rows. */
  errors: number[];
  unconverged: number;
}

/** One round: a replicate is a tree. */
export function growForest(inputs: ForestInputs): Rounds<Forest> {
  const { subjects, settings, working } = inputs;
  const splitter = lazily(() => SPLIT_RULES[settings.split](subjects, working));
  const leaves = lazily(() => leafCurves(inputs));
  const fold: Fold<Tree, Forest, Forest> = {
    summarise(trees) {
      const part: Forest = {
        trees,
        fitted: new Float64Array(working.length * POINTS),
        errors: [],
        unconverged: 0,
      };
      const totals = curvesIn(part.fitted);
      for (const tree of trees) {
        const { curves, unconverged } = leaves()(tree);
        totals.forEach((total, row) =>
          addScaled(total, 1, curves[leafOf(tree, subjects.columns, row)]),
        );
        const error = outOfBagError(inputs, tree, curves);
        if (!Number.isNaN(error)) part.errors.push(error);
        part.unconverged += unconverged;
      }
      return part;
    },
    merge(total, next) {
      addScaled(total.fitted, 1, next.fitted);
      total.trees = total.trees.concat(next.trees);
      total.errors = total.errors.concat(next.errors);
      total.unconverged += next.unconverged;
      return total;
    },
    finish: (total) => ({ ...total, fitted: total.fitted.map((value) => value / settings.trees) }),
  };
  return replicates(
    settings.trees,
    (random) => growTree(subjects.columns, splitter(), settings, random),
    fold,
    { blockSize: 25 },
  );
}

function outOfBagError({ subjects, smooth }: ForestInputs, tree: Tree, curves: Curve[]): number {
  const { left, right, columns } = subjects;
  const inBag = new Uint8Array(left.length);
  for (const row of tree.rows) inBag[row] = 1;
  const smoothed = new Float64Array(POINTS);
  let [total, count] = [0, 0];
  for (let row = 0; row < left.length; row++) {
    if (inBag[row]) continue;
    const error = ERRORS.known(
      smooth(curves[leafOf(tree, columns, row)], smoothed),
      left[row],
      right[row],
    );
    if (Number.isNaN(error)) continue;
    total += error;
    count++;
  }
  return total / count;
}

/** The smoothed curves of new rows. */
export function predict(inputs: ForestInputs, trees: Tree[], columns: Float64Array[]): Curve[] {
  const leaves = leafCurves(inputs);
  const totals = curvesIn(new Float64Array(columns[0].length * POINTS));
  for (const tree of trees) {
    const { curves } = leaves(tree);
    totals.forEach((total, row) =>
      addScaled(total, 1 / trees.length, curves[leafOf(tree, columns, row)]),
    );
  }
  return totals.map((total) => inputs.smooth(total));
}
