// Observations that are rectangles of cells, and the points of the plane that can carry their mass
// (Groeneboom and Jongbloed 2014, section 5.2). As a mixture, A_ij = 1 if rectangle i holds point
// j.
import { pooledRows } from "../numeric/vectors.ts";
import type { Coverage } from "./innermost.ts";
import type { Mixture } from "./mixture.ts";

/** Row i is the product of its runs of cells on the two axes. */
export interface Rectangles {
  x: Coverage;
  y: Coverage;
}

/** Cells of the plane, in order of `x`. */
export interface Points {
  x: Int32Array;
  y: Int32Array;
}

/** Merges equal rectangles, and adds their weights. */
export function mergeRectangles(
  { x, y }: Rectangles,
  weight: Float64Array,
): [Rectangles, Float64Array] {
  const { rows, totals } = pooledRows(
    weight,
    (row) => `${x.first[row]} ${x.end[row]} ${y.first[row]} ${y.end[row]}`,
  );
  const kept = ({ cells, first, end }: Coverage): Coverage => ({
    cells,
    first: Int32Array.from(rows, (row) => first[row]),
    end: Int32Array.from(rows, (row) => end[row]),
  });
  return [{ x: kept(x), y: kept(y) }, totals];
}

/**
 * What a sweep from left to right meets at each column: `~row` where a row has just ended, then
 * `row` where one begins.
 */
function sweepEvents({ cells, first, end }: Coverage): number[][] {
  const events = Array.from({ length: cells + 1 }, (): number[] => []);
  end.forEach((column, row) => events[column].push(~row));
  first.forEach((column, row) => events[column].push(row));
  return events;
}

/**
 * One cell of each maximal intersection of the rectangles, by a sweep in O(n^2) time (Maathuis
 * 2005). Undefined if there are more than `most`.
 */
export function maximalIntersections({ x, y }: Rectangles, most = Infinity): Points | undefined {
  // How many rectangles under the sweep line begin and end at each height.
  const [begun, ended] = [new Int32Array(y.cells + 1), new Int32Array(y.cells + 1)];
  // Whether the last rectangle to cross a cell was entering. If it was leaving, the cell's
  // intersection was larger before.
  const growing = new Uint8Array(y.cells);
  const [across, up]: number[][] = [[], []];
  for (const [column, events] of sweepEvents(x).entries()) {
    for (const event of events) {
      const row = event < 0 ? ~event : event;
      const [bottom, top] = [y.first[row], y.end[row]];
      for (let cell = bottom, peak = -1; event < 0 && cell < top; cell++) {
        if (begun[cell] > 0) peak = cell;
        if (!growing[cell]) peak = -1;
        if (ended[cell + 1] === 0 || peak < 0) continue;
        across.push(column - 1);
        up.push(peak);
        peak = -1;
      }
      begun[bottom] += event < 0 ? -1 : 1;
      ended[top] += event < 0 ? -1 : 1;
      growing.fill(Number(event >= 0), bottom, top);
      if (up.length > most) return undefined;
    }
  }
  return { x: Int32Array.from(across), y: Int32Array.from(up) };
}

/** The rows whose rectangles hold a cell. */
export function rowsHolding({ x, y }: Rectangles, across: number, up: number): Int32Array {
  const rows: number[] = [];
  for (let row = 0; row < x.first.length; row++) {
    if (x.first[row] <= across && across < x.end[row] && y.first[row] <= up && up < y.end[row])
      rows.push(row);
  }
  return new Int32Array(rows);
}

/**
 * The points as a mixture's candidates. A gradient is one sweep with a Fenwick tree: O((rows +
 * points) log rows).
 */
export function rectangleMixture(rectangles: Rectangles, points: Points): Mixture {
  const { cells, first, end } = rectangles.y;
  const events = sweepEvents(rectangles.x);
  const [gradient, tree] = [new Float64Array(points.x.length), new Float64Array(cells + 1)];
  const addFrom = (cell: number, amount: number): void => {
    for (let node = cell + 1; node <= cells; node += node & -node) tree[node] += amount;
  };
  return {
    component: (point) => ({ rows: rowsHolding(rectangles, points.x[point], points.y[point]) }),
    gradient(rowScore) {
      tree.fill(0);
      for (let column = 0, point = 0; point < gradient.length; column++) {
        for (const event of events[column]) {
          const row = event < 0 ? ~event : event;
          const amount = event < 0 ? -rowScore[row] : rowScore[row];
          addFrom(first[row], amount);
          addFrom(end[row], -amount);
        }
        for (; point < gradient.length && points.x[point] === column; point++) {
          let total = 0;
          for (let node = points.y[point] + 1; node > 0; node -= node & -node) total += tree[node];
          gradient[point] = total;
        }
      }
      return gradient;
    },
  };
}

/**
 * Every cell of the plane as a candidate, numbered by columns. A gradient holds each column's best,
 * from a tree of maxima: O(rows log rows). Only maximal intersections can keep mass, so it needs no
 * list of them.
 */
export function planeMixture(rectangles: Rectangles): Mixture {
  const { cells, first, end } = rectangles.y;
  const events = sweepEvents(rectangles.x);
  const [gradient, best] = [
    new Float64Array(rectangles.x.cells),
    new Int32Array(rectangles.x.cells),
  ];
  const leaves = 1 << (32 - Math.clz32(cells));
  // A leaf holds the change from the cell below. A node holds the sum and the largest running sum.
  const [total, largest] = [new Float64Array(2 * leaves), new Float64Array(2 * leaves)];
  const addFrom = (cell: number, amount: number): void => {
    if (cell === cells) return;
    largest[leaves + cell] = total[leaves + cell] += amount;
    for (let node = (leaves + cell) >> 1; node > 0; node >>= 1) {
      total[node] = total[2 * node] + total[2 * node + 1];
      largest[node] = Math.max(largest[2 * node], total[2 * node] + largest[2 * node + 1]);
    }
  };
  return {
    component: (cell) => ({
      rows: rowsHolding(rectangles, Math.floor(cell / cells), cell % cells),
    }),
    candidateAt: (column) => column * cells + best[column],
    gradient(rowScore) {
      total.fill(0);
      largest.fill(0);
      for (let column = 0; column < gradient.length; column++) {
        for (const event of events[column]) {
          const row = event < 0 ? ~event : event;
          const amount = event < 0 ? -rowScore[row] : rowScore[row];
          addFrom(first[row], amount);
          addFrom(end[row], -amount);
        }
        let node = 1;
        while (node < leaves) node = 2 * node + Number(largest[node] > largest[2 * node]);
        gradient[column] = largest[1];
        best[column] = Math.min(node - leaves, cells - 1);
      }
      return gradient;
    },
  };
}
