// The innermost intervals (Turnbull 1976; Huang and Wellner 1997, section 2): with all the rows'
// ends in order, each left end that a right end follows at once makes one.
import { Doubles, Ints, doubles, ints } from "./memory";
import { order } from "./sort";

/** Returns how many there are. The arrays are those of npmle/innermost.ts. */
export function innermostIntervals(
  left: Doubles,
  right: Doubles,
  closed: bool,
  first: Ints,
  end: Ints,
  from: Doubles,
  to: Doubles,
): i32 {
  const n = left.length;
  // The sort is stable, so this layout settles ties: closed left ends, then right ends, then open
  // left ends. Each end is written, and kept if it belongs there, which saves a branch.
  const values = doubles(2 * n + 1);
  const owners = ints(2 * n + 1);
  let size = 0;
  let opened = NaN;
  for (let row = 0; row < n; row++) {
    if (left[row] === -Infinity) opened = -Infinity;
    values[size] = left[row];
    owners[size] = row;
    size += i32(left[row] > -Infinity) & (i32(closed) | i32(left[row] === right[row]));
  }
  for (let row = 0; row < n; row++) {
    values[size] = right[row];
    owners[size] = ~row;
    size += i32(right[row] < Infinity);
  }
  for (let row = 0; row < n && !closed; row++) {
    values[size] = left[row];
    owners[size] = row;
    size += i32(left[row] > -Infinity) & i32(left[row] !== right[row]);
  }

  const sorted = ints(size);
  order(values, size, sorted);
  let cells = 0;
  for (let k = 0; k < size; k++) {
    const owner = owners[sorted[k]];
    if (owner >= 0) {
      first[owner] = cells;
      opened = values[sorted[k]];
      continue;
    }
    if (!isNaN(opened)) {
      from[cells] = opened;
      to[cells++] = values[sorted[k]];
      opened = NaN;
    }
    end[~owner] = cells;
  }
  if (!isNaN(opened)) {
    from[cells] = opened;
    to[cells++] = Infinity;
  }
  for (let row = 0; row < n; row++) end[row] = select(cells, end[row], right[row] === Infinity);
  return cells;
}
