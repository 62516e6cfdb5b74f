// Permutation importance (Cho, Jewell and Kosorok 2022, section 6.1).
import type { Random } from "../../numeric/random.ts";
import { pick, sum, tabulate } from "../../numeric/vectors.ts";
import { collect } from "../../study/folds.ts";
import { lazily } from "../../study/lazily.ts";
import { type Rounds, replicates } from "../../study/rounds.ts";
import { type Curve, ERRORS, POINTS, curvesIn } from "./forest-curves.ts";
import { type Forest, type Ground, leafCurves } from "./forest-fit.ts";
import type { ForestOptions } from "./forest-options.ts";
import { type Tree, leafOf } from "./forest-tree.ts";

/**
 * For each covariate, the mean rise in the subjects' prediction error when its group of columns is permuted.
 * The round has one draw for each covariate.
 */
export function importance(
  ground: Ground,
  { trees, fitted }: Forest,
  groups: number[][],
  { replicates: permutations, error }: ForestOptions,
): Rounds<number[]> {
  const { left, right, columns } = ground.subjects;
  const meanError = (curves: Curve[]): number => {
    const errors = tabulate(curves.length, (i) => ERRORS[error](curves[i], left[i], right[i])).filter(
      (each) => !Number.isNaN(each),
    );
    return sum(errors) / errors.length;
  };
  // Smoothing is linear, so leaves are smoothed once. Single precision halves the memory of a whole forest's leaves.
  const prepared = lazily(() => {
    const leaves = leafCurves(ground);
    const scratch = new Float64Array(POINTS);
    const smoothed = trees.map((tree) => {
      const { curves } = leaves(tree);
      const values = new Float32Array((tree.bounds.length - 1) * POINTS);
      for (let leaf = 0; leaf * POINTS < values.length; leaf++)
        values.set(ground.smooth(curves[leaf], scratch), leaf * POINTS);
      return { values, homes: Int32Array.from(left.keys(), (row) => leafOf(tree, columns, row)) };
    });
    const baseline = new Float64Array(fitted.length);
    curvesIn(fitted).forEach((curve, row) => baseline.set(ground.smooth(curve, scratch), row * POINTS));
    return { smoothed, baseline, before: meanError(curvesIn(baseline)) };
  });

  const rise = (random: Random, covariate: number): number => {
    const { smoothed, baseline, before } = prepared();
    const group = groups[covariate];
    const affected = trees.map((tree, t) => {
      const below = leavesBelow(tree, group);
      const rows: number[] = [];
      for (let row = 0; row < left.length; row++) if (below[smoothed[t].homes[row]]) rows.push(row);
      return rows;
    });
    const shuffled = Int32Array.from(left.keys());
    const changed = new Float64Array(baseline.length);
    const curves = curvesIn(changed);
    let total = 0;
    for (let permutation = 0; permutation < permutations; permutation++) {
      random.shuffle(shuffled);
      const permuted = columns.map((column, j) => (group.includes(j) ? pick(column, shuffled) : column));
      changed.set(baseline);
      trees.forEach((tree, t) => {
        const { values, homes } = smoothed[t];
        for (const row of affected[t]) {
          const leaf = leafOf(tree, permuted, row);
          if (leaf !== homes[row])
            move(curves[row], values, homes[row] * POINTS, leaf * POINTS, 1 / trees.length);
        }
      });
      total += meanError(curves) - before;
    }
    return total / permutations;
  };
  return replicates(
    groups.length,
    rise,
    collect((rises: number[]) => rises),
    { blockSize: 1 },
  );
}

function move(curve: Curve, leaves: Float32Array, from: number, to: number, share: number): void {
  // Every curve starts at 1. Two steps a turn, since this loop is most of the cost.
  for (let time = 1; time < POINTS; time += 2) {
    curve[time] += share * (leaves[to + time] - leaves[from + time]);
    curve[time + 1] += share * (leaves[to + time + 1] - leaves[from + time + 1]);
  }
}

/** For each leaf, whether the way to it depends on one of these columns. Children come after their parents. */
function leavesBelow({ column, next }: Tree, group: number[]): boolean[] {
  const [nodes, leaves] = [column.map(() => false), column.map(() => false)];
  column.forEach((used, node) => {
    if (used < 0) leaves[next[node]] = nodes[node];
    else nodes[next[node]] = nodes[next[node] + 1] = nodes[node] || group.includes(used);
  });
  return leaves;
}
