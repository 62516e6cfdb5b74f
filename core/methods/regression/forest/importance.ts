// Permutation importance (Cho, Jewell and Kosorok 2022, section 6.1): the prediction error with one
// covariate permuted, less that without.
import type { Random } from "../../../numeric/probability/random.ts";
import { order } from "../../../numeric/sort.ts";
import { pick, sum, tabulate } from "../../../numeric/vectors.ts";
import { collect } from "../../../rounds/folds.ts";
import { lazily } from "../../../rounds/lazily.ts";
import { type Rounds, replicates } from "../../../rounds/rounds.ts";
import { type Curve, ERRORS, POINTS, curvesIn } from "./curves.ts";
import { type Forest, type ForestInputs, leafCurves } from "./fit.ts";
import type { ForestOptions } from "./options.ts";
import { type Tree, leafOf } from "./tree.ts";

/** A survival of 1 in all trees, as a whole number. */
const FULL = 1 << 30;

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
    const before = tabulate(left.length, (row) => errorOf(baseline[row], row));
    return { ...smoothedLeaves(inputs, trees), homes, baseline, before };
  });

  const rise = (random: Random, covariate: number): number => {
    const { leaves, firstLeaf, homes, baseline, before } = prepared();
    const group = groups[covariate];
    const forks = trees.map((tree) => firstForks(tree, group));
    const reached = new Int32Array(left.length * trees.length);
    // Tree by tree, and then row by row in the order of a tree's leaves: both stay in the cache.
    const visit = (own: Float64Array[], rows: number[]): number[] => {
      trees.forEach((tree, t) => {
        for (const row of rows) {
          const fork = forks[t][homes[t][row]];
          reached[row * trees.length + t] =
            fork < 0 ? -1 : firstLeaf[t] + leafOf(tree, own, row, fork);
        }
      });
      const places = Float64Array.from(rows, (row) => leafOf(trees[0], own, row));
      return Array.from(order(places), (k) => rows[k]);
    };
    const addLeaves = leafAdder(leaves, reached, trees.length);
    const [all, curve] = [[...left.keys()], new Float64Array(POINTS)];
    // What each row has from the trees in which it cannot move.
    const rest = curvesIn(new Float64Array(left.length * POINTS));
    for (const row of visit(columns, all)) addLeaves(row, baseline[row], -1, rest[row]);

    const shuffled = Int32Array.from(all);
    const rises = tabulate(permutations, () => {
      random.shuffle(shuffled);
      const own = columns.map((column, j) => (group.includes(j) ? pick(column, shuffled) : column));
      const changed = all.filter((row) => group.some((j) => own[j][row] !== columns[j][row]));
      const errors = before.slice();
      for (const row of visit(own, changed))
        errors[row] = errorOf(addLeaves(row, rest[row], 1, curve), row);
      return meanOfKnown(errors) - meanOfKnown(before);
    });
    return sum(rises) / permutations;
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
 * once. As whole numbers they take half the memory, and add up faster.
 */
function smoothedLeaves(
  inputs: ForestInputs,
  trees: Tree[],
): { leaves: Int32Array; firstLeaf: number[] } {
  const firstLeaf = [0];
  trees.forEach(({ bounds }, t) => firstLeaf.push(firstLeaf[t] + bounds.length - 1));
  const leaves = new Int32Array(firstLeaf[trees.length] * POINTS);
  const [curvesOf, scratch] = [leafCurves(inputs), new Float64Array(POINTS)];
  trees.forEach((tree, t) => {
    const { curves } = curvesOf(tree);
    for (let leaf = firstLeaf[t]; leaf < firstLeaf[t + 1]; leaf++) {
      const curve = inputs.smooth(curves[leaf - firstLeaf[t]], scratch);
      for (let time = 0; time < POINTS; time++)
        leaves[leaf * POINTS + time] = (curve[time] * FULL) / trees.length + 0.5;
    }
  });
  return { leaves, firstLeaf };
}

/** Writes `curve` plus or minus the leaves that a row has reached: one in each tree, or -1. */
function leafAdder(
  leaves: Int32Array,
  reached: Int32Array,
  trees: number,
): (row: number, curve: Curve, sign: number, out: Curve) => Curve {
  const starts = new Int32Array(trees);
  return (row, curve, sign, out) => {
    let count = 0;
    for (let k = row * trees; k < (row + 1) * trees; k++)
      if (reached[k] >= 0) starts[count++] = reached[k] * POINTS;
    // Every curve starts at 1. Four steps a turn, summed in registers, since this loop is much of
    // the cost.
    out[0] = 1;
    for (let time = 1; time < POINTS; time += 4) {
      let first = 0;
      let second = 0;
      let third = 0;
      let fourth = 0;
      for (let k = 0; k < count; k++) {
        const at = starts[k] + time;
        first = (first + leaves[at]) | 0;
        second = (second + leaves[at + 1]) | 0;
        third = (third + leaves[at + 2]) | 0;
        fourth = (fourth + leaves[at + 3]) | 0;
      }
      out[time] = curve[time] + (sign * first) / FULL;
      out[time + 1] = curve[time + 1] + (sign * second) / FULL;
      out[time + 2] = curve[time + 2] + (sign * third) / FULL;
      out[time + 3] = curve[time + 3] + (sign * fourth) / FULL;
    }
    return out;
  };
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
