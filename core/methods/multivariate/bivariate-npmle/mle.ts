// The maximum likelihood estimate of a joint distribution, which maximises the sum of w log(the
// mass inside the row's rectangle) (Groeneboom and Jongbloed 2014, sections 5.2 and 7.4).
import type { Input } from "../../../data/input.ts";
import type { Ends } from "../../../data/shapes/ends.ts";
import type { TwoEvents } from "../../../data/shapes/two-events.ts";
import { type Coverage, innermostIntervals } from "../../../npmle/innermost.ts";
import { type MixtureFit, solveMixture } from "../../../npmle/mixture.ts";
import {
  type Points,
  type Rectangles,
  maximalIntersections,
  mergeRectangles,
  planeMixture,
  rectangleMixture,
  rowsHolding,
} from "../../../npmle/rectangles.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import { countAtMost, order, distinctValues } from "../../../numeric/sort.ts";
import { finiteRange, grid, pick, tabulate } from "../../../numeric/vectors.ts";
import { refuse } from "../../../results/errors.ts";

const MOST_INTERSECTIONS = 5_000_000;
/**
 * Each exact time needs a mass of its own. Where the row's other time is censored, those masses are
 * hard to tell apart, and the time grows with the cube of their number.
 */
const MOST_EXACT = 5000;
/** Exact rows times censored ones: which of them overlap then fills about a gigabyte. */
const MOST_PAIRS = 1e9;
const GRID_POINTS = 100;

export type Side = [from: number, to: number];

type Axis = Coverage & { side(cell: number): Side };

/** A rectangle with mass. Where the mass lies inside it is not determined. */
export interface Patch {
  first: Side;
  second: Side;
  mass: number;
}

export interface JointFit extends Pick<MixtureFit, "loglik" | "gap" | "converged" | "iterations"> {
  patches: Patch[];
  candidates?: number;
}

/**
 * Where mass may lie: the rows as rectangles of cells, the candidate cells, and what each stands
 * for in time.
 */
interface Candidates {
  rectangles: Rectangles;
  /** Undefined if they are too many to list. Every cell is then one. */
  points?: Points;
  sides(point: number): [Side, Side];
}

export const CANDIDATES = { intersections, sieve, grid: lattice } satisfies Record<
  string,
  (sample: TwoEvents, random: Random) => Candidates
>;

function exactTimes({ first, second }: TwoEvents, row: number): number {
  return (
    Number(first.left[row] === first.right[row]) + Number(second.left[row] === second.right[row])
  );
}

/** Rows that all have an exact time seldom overlap, and are quick in any number. */
export function requireFewExact(input: Input, sample: TwoEvents): void {
  const { first, second, weight } = sample;
  const distinct = [0, 1, 2].map(() => new Set<string>());
  for (const row of weight.keys())
    distinct[exactTimes(sample, row)].add(
      [first.left[row], first.right[row], second.left[row], second.right[row]].join(),
    );
  const [neither, one, both] = distinct.map(({ size }) => size);
  const remedy = "Round the times, so that fewer rows differ.";
  if (neither > 0 && one > 0 && one + both > MOST_EXACT)
    input.fail(
      `${one + both} distinct rows have an exact time, ${one} of them beside a censored one; more than ${MOST_EXACT} would take too long.`,
      remedy,
    );
  if (neither * both > MOST_PAIRS)
    input.fail(
      `${both} distinct exact rows beside ${neither} censored ones would take too much memory.`,
      remedy,
    );
}

export function jointMle(
  sample: TwoEvents,
  candidates: Candidates,
  maxIterations: number,
): JointFit {
  const { weight } = sample;
  const isolated = weight.every((_, row) => exactTimes(sample, row) !== 1);
  const [rectangles, weights] = mergeRectangles(candidates.rectangles, weight);
  const mixture = candidates.points
    ? rectangleMixture(rectangles, candidates.points)
    : planeMixture(rectangles);
  const { support, coefficients, loglik, gap, converged, iterations } = solveMixture(
    mixture,
    weights,
    { maxIterations, isolated },
  );
  const patches = support.map((point, k): Patch => {
    const [first, second] = candidates.sides(point);
    return { first, second, mass: coefficients[k] };
  });
  patches.sort((a, b) => a.first[0] - b.first[0] || a.second[0] - b.second[0] || 0);
  return { patches, candidates: candidates.points?.x.length, loglik, gap, converged, iterations };
}

/**
 * Each maximal intersection holds a product of the margins' innermost intervals, so those serve as
 * the cells.
 */
function intersections({ first, second, closed }: TwoEvents): Candidates {
  const rectangles = {
    x: innermostIntervals({ ...first, closed }),
    y: innermostIntervals({ ...second, closed }),
  };
  const points = maximalIntersections(rectangles, MOST_INTERSECTIONS);
  const sides = (point: number): [Side, Side] => {
    const { cells } = rectangles.y;
    const rows = points
      ? rowsHolding(rectangles, points.x[point], points.y[point])
      : rowsHolding(rectangles, Math.floor(point / cells), point % cells);
    const common = ({ left, right, origin }: Ends): Side => [
      rows.reduce((from, row) => Math.max(from, left[row]), origin),
      rows.reduce((to, row) => Math.min(to, right[row]), Infinity),
    ];
    return [common(first), common(second)];
  };
  return { rectangles, points, sides };
}

/** One uniform point in each row's rectangle. */
function sieve({ first, second, closed }: TwoEvents, random: Random): Candidates {
  const [x, y] = [sieveAxis(first, closed, random), sieveAxis(second, closed, random)];
  const cellOfRow = new Int32Array(y.rows.length);
  y.rows.forEach((row, cell) => (cellOfRow[row] = cell));
  const points = {
    x: Int32Array.from(x.rows.keys()),
    y: Int32Array.from(x.rows, (row) => cellOfRow[row]),
  };
  return {
    rectangles: { x, y },
    points,
    sides: (point) => [x.side(point), y.side(points.y[point])],
  };
}

/**
 * The cells are the drawn times in order; `rows` says whose each is. Open ends are first moved just
 * outside the data.
 */
function sieveAxis(
  { left, right, origin }: Ends,
  closed: boolean,
  random: Random,
): Axis & { rows: Uint32Array } {
  const [least, largest] = finiteRange(left, right, [0]);
  const overhang = (largest - least || 1) / 10;
  const drawn = tabulate(left.length, (row) => {
    const from = Math.max(left[row], origin, least - overhang);
    const to = Math.min(right[row], largest + overhang);
    const time = random.uniform(from, to);
    return time > from && time < to ? time : to;
  });
  const rows = order(drawn);
  return { ...axisOf(pick(drawn, rows), { left, right }, closed), rows };
}

/** The product of two equally spaced axes. */
function lattice({ first, second, closed }: TwoEvents): Candidates {
  const [x, y] = [latticeAxis(first, closed), latticeAxis(second, closed)];
  if (x.cells * y.cells > MOST_INTERSECTIONS) {
    refuse(
      `So many intervals fall between the grid's points that it would need over ${MOST_INTERSECTIONS}.`,
      "Set massAt: sieve, or round the times outwards.",
    );
  }
  const along = (cellOf: (point: number) => number): Int32Array =>
    Int32Array.from({ length: x.cells * y.cells }, (_, point) => cellOf(point));
  const points = {
    x: along((point) => Math.floor(point / y.cells)),
    y: along((point) => point % y.cells),
  };
  const sides = (point: number): [Side, Side] => [x.side(points.x[point]), y.side(points.y[point])];
  return { rectangles: { x, y }, points, sides };
}

/**
 * One point lies beyond the data. An interval that holds no point adds its right end, as it could
 * else have no mass.
 */
function latticeAxis(ends: Ends, closed: boolean): Axis {
  const [least, largest] = finiteRange(ends.left, ends.right, [0]);
  const even = [...grid(least, largest, GRID_POINTS).slice(0, -1), largest, Infinity];
  const { first, end } = axisOf(Float64Array.from(even), ends, closed);
  const added = ends.right.filter((_, row) => first[row] >= end[row]);
  return axisOf(distinctValues(even, added), ends, closed);
}

/** Cells that are single times, in order. */
function axisOf(
  times: Float64Array,
  { left, right }: Pick<Ends, "left" | "right">,
  closed: boolean,
): Axis {
  const largest = finiteRange(left, right, [0])[1];
  const descending = times.map((time) => -time).reverse();
  const firstIn = (from: number, row: number): number =>
    closed || from === right[row]
      ? times.length - countAtMost(descending, -from)
      : countAtMost(times, from);
  return {
    cells: times.length,
    first: Int32Array.from(left, firstIn),
    end: Int32Array.from(right, (to) => countAtMost(times, to)),
    side: (cell) => (times[cell] > largest ? [largest, Infinity] : [times[cell], times[cell]]),
  };
}
