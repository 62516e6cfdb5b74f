// The innermost intervals (Turnbull 1976; Huang and Wellner 1997, section 2): with all the rows'
// ends in order, each left end that a right end follows at once makes one.
import { order } from "../numeric/sort.ts";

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
  // The sort is stable, so this layout settles ties: closed left ends, then right ends, then open
  // left ends.
  const values = new Float64Array(2 * n);
  const owners = new Int32Array(2 * n);
  let size = 0;
  const place = (value: number, owner: number): void => {
    values[size] = value;
    owners[size++] = owner;
  };
  const holdsLeft = (row: number): boolean => closed === true || left[row] === right[row];
  for (let row = 0; row < n; row++)
    if (left[row] > -Infinity && holdsLeft(row)) place(left[row], row);
  for (let row = 0; row < n; row++) if (right[row] < Infinity) place(right[row], ~row);
  for (let row = 0; row < n; row++)
    if (left[row] > -Infinity && !holdsLeft(row)) place(left[row], row);

  const [first, end] = [new Int32Array(n), new Int32Array(n)];
  const [from, to] = [new Float64Array(n), new Float64Array(n)];
  const sorted = order(values.subarray(0, size));
  let cells = 0;
  let opened = left.includes(-Infinity) ? -Infinity : NaN;
  const close = (value: number): void => {
    if (Number.isNaN(opened)) return;
    from[cells] = opened;
    to[cells++] = value;
    opened = NaN;
  };
  for (let k = 0; k < size; k++) {
    const owner = owners[sorted[k]];
    if (owner >= 0) {
      first[owner] = cells;
      opened = values[sorted[k]];
    } else {
      close(values[sorted[k]]);
      end[~owner] = cells;
    }
  }
  close(Infinity);
  for (let row = 0; row < n; row++) if (right[row] === Infinity) end[row] = cells;
  return { cells, first, end, from: from.slice(0, cells), to: to.slice(0, cells) };
}

/**
 * The same rows over the cells that have mass, and those cells' former indices. The rows may be
 * written to given arrays.
 */
export function onSupport(
  { cells, first, end }: Coverage,
  mass: Float64Array,
  [newFirst, newEnd]: Int32Array[] = [new Int32Array(first.length), new Int32Array(first.length)],
): Coverage & { support: Int32Array } {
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
