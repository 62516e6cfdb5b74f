// One extremely randomised tree (Cho, Jewell and Kosorok 2022, algorithm 1).
import type { Random } from "../../../numeric/probability/random.ts";
import { order, select } from "../../../numeric/sort.ts";
import type { Splitter } from "./splits.ts";

const MOST_TRIES = 10;
/**
 * Of two cuts that part the rows alike, the first wins. Left to rounding, the choice would depend
 * on the unit of time.
 */
const TIE = 1e-11;

export interface Growth {
  leafSize: number;
  /** How many columns are tried at a node. */
  splitCovariates: number;
  cuts: "random" | "all";
  subsample: number;
  replace: boolean;
}

/** Plain data. Node 0 is the root, and a node's children are `next` and `next + 1`. */
export interface Tree {
  /** By node; -1 at a leaf. */
  column: number[];
  /** Values up to the cut go to the first child. */
  cut: number[];
  /** At a leaf, its number. */
  next: number[];
  /** The rows that were drawn; leaf k holds those from `bounds[k]` to `bounds[k + 1]`. */
  rows: Int32Array;
  bounds: number[];
}

/** Where a row ends up, from the root or from a later node. */
export function leafOf(
  { column, cut, next }: Tree,
  columns: Float64Array[],
  row: number,
  node = 0,
): number {
  while (column[node] >= 0) node = next[node] + +(columns[column[node]][row] > cut[node]);
  return next[node];
}

function drawRows(n: number, { subsample, replace }: Growth, random: Random): Int32Array {
  const size = Math.max(1, Math.ceil(subsample * n - 1e-9));
  if (replace) return new Int32Array(size).map(() => random.integer(n)).sort();
  const rows = new Int32Array(n);
  for (let row = 0; row < n; row++) rows[row] = row;
  random.shuffle(rows, n - size);
  const outOfBag = new Uint8Array(n);
  for (let k = 0; k < n - size; k++) outOfBag[rows[k]] = 1;
  for (let row = 0, kept = 0; row < n; row++) if (!outOfBag[row]) rows[kept++] = row;
  return rows.slice(0, size);
}

/**
 * Uniform over the cuts that leave `leafSize` values on each side; NaN if there is none. A cut that
 * fails narrows the range for the next, which keeps the law uniform and is quicker than finding the
 * range. Reorders `values`.
 */
export function randomCut(values: Float64Array, leafSize: number, random: Random): number {
  let low = Infinity;
  let high = -Infinity;
  for (let k = 0; k < values.length; k++) {
    if (values[k] < low) low = values[k];
    if (values[k] > high) high = values[k];
  }
  for (let tries = 0; tries < MOST_TRIES && low < high; tries++) {
    const cut = random.uniform(low, high);
    let below = 0;
    for (let k = 0; k < values.length; k++) below += +(values[k] <= cut);
    if (below < leafSize) low = cut;
    else if (below > values.length - leafSize) high = cut;
    else return cut;
  }
  low = select(values, leafSize - 1);
  high = select(values, values.length - leafSize);
  const cut = random.uniform(low, high);
  return low <= cut && cut < high ? cut : NaN;
}

export function growTree(
  columns: Float64Array[],
  splitter: Splitter,
  growth: Growth,
  random: Random,
): Tree {
  const { leafSize, splitCovariates: candidates } = growth;
  const rows = drawRows(columns[0].length, growth, random);
  const tree: Tree = { column: [-1], cut: [0], next: [0], rows, bounds: [0] };
  const members = new Int32Array(rows.length);
  const choices = columns.map((_, column) => column);
  // One for each size of node, since a view costs more to make than a small node does to cut.
  const [values, views] = [new Float64Array(rows.length), [] as Float64Array[]];
  let best = { strength: -1, column: -1, cut: 0 };

  const valuesOf = (column: number, start: number, end: number): Float64Array => {
    const own = columns[column];
    for (let k = start; k < end; k++) values[k - start] = own[rows[k]];
    return (views[end - start] ??= values.subarray(0, end - start));
  };
  const offer = (statistic: number, column: number, cut: number): void => {
    if (Math.abs(statistic) > best.strength + TIE)
      best = { strength: Math.abs(statistic), column, cut };
  };
  const searches = {
    random(column: number, start: number, end: number): void {
      const cut = randomCut(valuesOf(column, start, end), leafSize, random);
      if (Number.isNaN(cut)) return;
      const own = columns[column];
      let count = 0;
      for (let k = start; k < end; k++) {
        members[count] = rows[k];
        count += +(own[rows[k]] <= cut);
      }
      offer(splitter.compare(members, 0, count), column, cut);
    },
    all(column: number, start: number, end: number): void {
      const sorted = order(valuesOf(column, start, end));
      sorted.forEach((place, k) => (members[k] = rows[start + place]));
      for (let moved = 0, count = leafSize; count <= sorted.length - leafSize; count++) {
        const [low, high] = [values[sorted[count - 1]], values[sorted[count]]];
        if (low === high) continue;
        const middle = (low + high) / 2;
        offer(splitter.compare(members, moved, count), column, middle < high ? middle : low);
        moved = count;
      }
    },
  };

  /** Keeps the order within each side, and returns where the second starts. */
  const partition = (start: number, end: number): number => {
    const own = columns[best.column];
    let [middle, later] = [start, 0];
    for (let k = start; k < end; k++) {
      if (own[rows[k]] <= best.cut) rows[middle++] = rows[k];
      else members[later++] = rows[k];
    }
    for (let k = 0; k < later; k++) rows[middle + k] = members[k];
    return middle;
  };

  splitter.startTree?.(rows, leafSize);
  for (const waiting = [{ node: 0, start: 0, end: rows.length }]; waiting.length > 0;) {
    const { node, start, end } = waiting.pop()!;
    best = { strength: -1, column: -1, cut: 0 };
    if (end - start >= 2 * leafSize) {
      splitter.open(rows, start, end);
      random.shuffle(choices, candidates);
      // If none of the candidates can be cut, the others get their turn.
      for (let k = 0; k < choices.length && (k < candidates || best.column < 0); k++) {
        if (k === candidates) choices.push(...shuffled(choices.splice(k), random));
        searches[growth.cuts](choices[k], start, end);
      }
    }
    tree.column[node] = best.column;
    tree.cut[node] = best.cut;
    if (best.column < 0) {
      tree.next[node] = tree.bounds.push(end) - 2;
      continue;
    }
    const middle = partition(start, end);
    splitter.divide?.(rows, start, middle, end);
    const child = (tree.next[node] = tree.column.length);
    for (const list of [tree.column, tree.cut, tree.next]) list.push(0, 0);
    waiting.push({ node: child + 1, start: middle, end }, { node: child, start, end: middle });
  }
  return tree;
}

function shuffled(items: number[], random: Random): number[] {
  random.shuffle(items);
  return items;
}
