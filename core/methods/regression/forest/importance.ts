// Permutation importance (Cho, Jewell and Kosorok 2022, section 6.1): the prediction error with one
// covariate permuted, less that without.
import type { Random } from "../../../numeric/probability/random.ts";
import { pick, sum, tabulate } from "../../../numeric/vectors.ts";
import { collect } from "../../../rounds/folds.ts";
import { lazily } from "../../../rounds/lazily.ts";
import { type Rounds, replicates } from "../../../rounds/rounds.ts";
import { type Curve, ERRORS, POINTS, curvesIn } from "./curves.ts";
import { type Forest, type ForestInputs, leafCurves } from "./fit.ts";
import type { ForestOptions } from "./options.ts";
import { type Tree, leafOf } from "./tree.ts";

/**
 * For each covariate, the mean rise in the subjects' prediction error when its group of columns is
 * permuted. The round has one draw for each covariate.
 */
export function importance(
  inputs: ForestInputs,
  { trees, fitted }: Forest,
  groups: number[][],
  { replicates: permutations, error }: ForestOptions,
): Rounds<number[]> {
  const { left, right, columns } = inputs.subjects;
  const errorOf = (curve: Curve, row: number): number =>
    ERRORS[error](curve, left[row], right[row]);
  const prepared = lazily(() => {
    const baseline = curvesIn(fitted).map((curve) => inputs.smooth(curve));
    const homes = trees.map((tree) =>
      Int32Array.from(left.keys(), (row) => leafOf(tree, columns, row)),
    );
    const before = meanOfKnown(tabulate(left.length, (row) => errorOf(baseline[row], row)));
    return { ...smoothedLeaves(inputs, trees), homes, baseline, before };
  });

  const rise = (random: Random, covariate: number): number => {
    const { leaves, firstLeaf, homes, baseline, before } = prepared();
    const group = groups[covariate];
    const forks = trees.map((tree) => firstForks(tree, group));
    const shuffled = Int32Array.from(left.keys());
    const permuted = Array.from({ length: permutations }, () => {
      random.shuffle(shuffled);
      return columns.map((column, j) => (group.includes(j) ? pick(column, shuffled) : column));
    });
    const moves = permuted.map(() => new Moves(trees.length));
    const curve = new Float64Array(POINTS);
    const errors = permuted.map(() => new Float64Array(left.length));
    // Row by row, since a row moves among the same few leaves in every permutation, and those stay
    // in the cache.
    for (let row = 0; row < left.length; row++) {
      for (let t = 0; t < trees.length; t++) {
        const home = homes[t][row];
        const fork = forks[t][home];
        for (let k = 0; k < permutations && fork >= 0; k++)
          moves[k].add(
            firstLeaf[t] + home,
            firstLeaf[t] + leafOf(trees[t], permuted[k], row, fork),
          );
      }
      for (let k = 0; k < permutations; k++) {
        curve.set(baseline[row]);
        moves[k].apply(curve, leaves, 1 / trees.length);
        errors[k][row] = errorOf(curve, row);
      }
    }
    return sum(errors.map((each) => meanOfKnown(each) - before)) / permutations;
  };
  const inOrder = collect((rises: number[]) => rises);
  return replicates(groups.length, rise, inOrder, { blockSize: 1 });
}

function meanOfKnown(errors: Float64Array): number {
  const known = errors.filter((each) => !Number.isNaN(each));
  return sum(known) / known.length;
}

/**
 * The curves of all trees' leaves, one after another. Smoothing is linear, so they are smoothed
 * once. Single precision halves their memory.
 */
function smoothedLeaves(
  inputs: ForestInputs,
  trees: Tree[],
): { leaves: Float32Array; firstLeaf: number[] } {
  const firstLeaf = [0];
  trees.forEach(({ bounds }, t) => firstLeaf.push(firstLeaf[t] + bounds.length - 1));
  const leaves = new Float32Array(firstLeaf[trees.length] * POINTS);
  const [curvesOf, scratch] = [leafCurves(inputs), new Float64Array(POINTS)];
  trees.forEach((tree, t) => {
    const { curves } = curvesOf(tree);
    for (let leaf = firstLeaf[t]; leaf < firstLeaf[t + 1]; leaf++)
      leaves.set(inputs.smooth(curves[leaf - firstLeaf[t]], scratch), leaf * POINTS);
  });
  return { leaves, firstLeaf };
}

/** A row's changes of leaf, at most one in each tree. */
class Moves {
  private readonly from: Int32Array;
  private readonly to: Int32Array;
  private count = 0;

  constructor(trees: number) {
    this.from = new Int32Array(trees);
    this.to = new Int32Array(trees);
  }

  add(from: number, to: number): void {
    this.from[this.count] = from * POINTS;
    this.to[this.count] = to * POINTS;
    this.count += +(from !== to);
  }

  /** Adds a share of each change to the row's curve, and forgets them. */
  apply(curve: Curve, leaves: Float32Array, share: number): void {
    const { from, to, count } = this;
    // Every curve starts at 1. Four steps a turn, summed in registers, since this loop is much of
    // the cost.
    for (let time = 1; time < POINTS; time += 4) {
      let first = 0;
      let second = 0;
      let third = 0;
      let fourth = 0;
      for (let k = 0; k < count; k++) {
        const lost = from[k] + time;
        const gained = to[k] + time;
        first += leaves[gained] - leaves[lost];
        second += leaves[gained + 1] - leaves[lost + 1];
        third += leaves[gained + 2] - leaves[lost + 2];
        fourth += leaves[gained + 3] - leaves[lost + 3];
      }
      curve[time] += share * first;
      curve[time + 1] += share * second;
      curve[time + 2] += share * third;
      curve[time + 3] += share * fourth;
    }
    this.count = 0;
  }
}

/**
 * For each leaf, the first node on the way to it that cuts one of these columns, or -1. Children
 * follow their parents.
 */
function firstForks({ column, next }: Tree, group: number[]): number[] {
  const [nodes, leaves] = [column.map(() => -1), column.map(() => -1)];
  column.forEach((used, node) => {
    const fork = nodes[node] < 0 && group.includes(used) ? node : nodes[node];
    if (used < 0) leaves[next[node]] = fork;
    else nodes[next[node]] = nodes[next[node] + 1] = fork;
  });
  return leaves;
}
