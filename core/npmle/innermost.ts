// The innermost intervals (Turnbull 1976), and rows as runs of them.
import { RunningSums } from "../numeric/running-sums.ts";
import { tabulate } from "../numeric/vectors.ts";
import { runKernel } from "../numeric/wasm.ts";

/**
 * Each event lies in (left, right], or is at `left` if the two are equal. Open ends are infinite.
 */
export interface IntervalEnds {
  left: Float64Array;
  right: Float64Array;
  /** The intervals are [left, right]. */
  closed?: boolean;
}

/** Rows as runs of ordered cells: row i covers the cells `first[i]` to `end[i] - 1`. */
export interface Coverage {
  cells: number;
  first: Int32Array;
  end: Int32Array;
}

/** The only places where a maximum likelihood estimate can put mass (Turnbull 1976). */
export interface InnermostIntervals extends Coverage {
  from: Float64Array;
  to: Float64Array;
}

export function innermostIntervals({ left, right, closed }: IntervalEnds): InnermostIntervals {
  const n = left.length;
  const [first, end] = [new Int32Array(n), new Int32Array(n)];
  const [from, to] = [new Float64Array(n), new Float64Array(n)];
  const cells = runKernel(
    "innermostIntervals",
    [left, right, closed === true],
    [first, end, from, to],
  );
  return { cells, first, end, from: from.subarray(0, cells), to: to.subarray(0, cells) };
}

/** The sum of the masses over each row's cells. */
export function rowProbabilities(
  { cells, first, end }: Coverage,
  mass: Float64Array,
): Float64Array {
  const sums = new RunningSums(cells).of(mass);
  return tabulate(first.length, (row) => sums.between(first[row], end[row]));
}

/** The same rows over the cells that have mass, and those cells' former indices. */
export function onSupport(
  { cells, first, end }: Coverage,
  mass: Float64Array,
): Coverage & { support: Int32Array } {
  const [newFirst, newEnd] = [new Int32Array(first.length), new Int32Array(first.length)];
  const before = new Int32Array(cells + 1);
  const support = new Int32Array(cells);
  let kept = 0;
  for (let cell = 0; cell < cells; cell++) {
    if (mass[cell] > 0) support[kept++] = cell;
    before[cell + 1] = kept;
  }
  for (let row = 0; row < first.length; row++) {
    newFirst[row] = before[first[row]];
    newEnd[row] = before[end[row]];
  }
  return { cells: kept, first: newFirst, end: newEnd, support: support.subarray(0, kept) };
}
