// Where a noisy, monotone response crosses zero: a coarse grid, finer grids round the crossing,
// then a local line. The root of the line a + b x is -a / b, with its error by the delta method.
// The search is our own.
import { clamp, exp, log, log10, square } from "../numeric/math.ts";
import { chiSquareUpperTail } from "../numeric/probability/distributions.ts";
import { grid } from "../numeric/vectors.ts";
import type { Rounds } from "../rounds/rounds.ts";

/** The response at `x`, less its target, on a scale on which it is nearly straight. */
export interface Point {
  x: number;
  gap: number;
  error: number;
}

export interface Axis {
  of(x: number): number;
  back(position: number): number;
}

export const AXES = {
  plain: { of: (x) => x, back: (position) => position },
  root: { of: Math.sqrt, back: (position) => square(Math.max(0, position)) },
  log: { of: log, back: exp },
} satisfies Record<string, Axis>;

export interface Search {
  between: [number, number];
  whole: boolean;
  /** The scale of `x` on which the response is nearly straight. */
  axis: Axis;
  /** How far the response may move from its target and stay straight. */
  reach: number;
  /**
   * Brings each point up to this share of the full replicates; gives the readings of every point so
   * far, in order of x.
   */
  read(points: number[], effort: number): Rounds<Point[]>;
}

export interface Crossing {
  x: number;
  /** Its standard error. */
  error: number;
  /** The change of the response for each unit of x. */
  slope: number;
}

const CLEAR = 3;
const LOCAL_FITS = 5;

/**
 * The crossing, or undefined if there is none in the range. `several`: the response clearly crosses
 * more than once.
 */
export function* findCrossing(search: Search): Rounds<{ crossing?: Crossing; several: boolean }> {
  const { between, axis, reach, read } = search;
  const spread = ([low, high]: number[], steps: number, scale = axis): number[] => {
    const points = grid(scale.of(low), scale.of(high), steps).map((position) =>
      tidy(scale.back(position), search),
    );
    return [...new Set([low, ...points.slice(1, -1), high])];
  };
  const within = (readings: Point[], [low, high]: number[]): Point[] =>
    readings.filter(({ x }) => x >= low && x <= high);

  let readings = yield* read(spread(between, 6, between[0] > 0 ? AXES.log : AXES.plain), 0.1);
  const signs = readings
    .filter(({ gap, error }) => Math.abs(gap) > CLEAR * error)
    .map(({ gap }) => gap > 0);
  const several = signs.filter((sign, i) => i > 0 && sign !== signs[i - 1]).length > 1;
  if (readings.length < 2) return { several };

  let bracket = bracketOf(readings);
  for (let step = 0; step < 6; step++) {
    const ends = bracket.map(({ x }) => x);
    readings = yield* read(spread(ends, 4), 0.2);
    const finer = within(readings, ends);
    if (finer.every(({ gap, error }) => gap * Math.sign(finer[0].gap) > CLEAR * error))
      return { several };
    const narrow = bracket.every(({ gap }) => Math.abs(gap) < 6 * reach);
    if (narrow || finer.length === 2) break;
    bracket = bracketOf(finer);
  }

  const straight = readings.filter(({ gap }) => Math.abs(gap) < 4 * reach);
  const bracketed = within(readings, [bracket[0].x, bracket[1].x]);
  let line = fitLine([...new Set([...bracketed, ...(several ? [] : straight)])], axis);
  for (let step = 0; step < LOCAL_FITS && Number.isFinite(line.root); step++) {
    const centre = clamp(line.root, axis.of(between[0]), axis.of(between[1]));
    const half = reach / Math.abs(line.slope);
    const window = [
      tidy(axis.back(centre - half), search, Math.floor),
      tidy(axis.back(centre + half), search, Math.ceil),
    ];
    const near = within(yield* read(spread(window, 2), 1), window);
    if (near.length < 2) break;
    line = fitLine(near, axis);
    const x = axis.back(line.root);
    if (!(Math.abs(line.slope) > CLEAR * line.slopeError)) continue;
    // A window laid by too flat a first line takes in the response's curvature.
    if (half * Math.abs(line.slope) > 1.5 * reach && step < LOCAL_FITS - 1) continue;
    if (x >= window[0] && x <= window[1]) {
      const stretch = (axis.back(line.root + 0.01 * half) - x) / (0.01 * half);
      return {
        crossing: { x, error: line.rootError * stretch, slope: line.slope / stretch },
        several,
      };
    }
    if (x < window[0] ? window[0] === between[0] : window[1] === between[1]) break;
  }
  return { several };
}

/** A value in the range that is whole, or short enough to print. */
export function tidy(
  x: number,
  { between: [low, high], whole }: Pick<Search, "between" | "whole">,
  round = Math.round,
): number {
  const inside = clamp(x, low, high);
  const digits = clamp(4 + Math.ceil(log10(Math.abs(inside) / (high - low))), 4, 15);
  return clamp(whole ? round(inside) : Number(inside.toPrecision(digits)), low, high);
}

/**
 * The neighbours that best part the readings below the target from those above; else the pair at
 * the nearer end.
 */
function bracketOf(readings: Point[]): Point[] {
  const evidence = readings.map(({ gap, error }) => clamp(gap / error, -CLEAR, CLEAR));
  const total = evidence.reduce((a, b) => a + b);
  let [best, split, before] = [Math.abs(total), 0, 0];
  for (let k = 1; k < readings.length; k++) {
    before += evidence[k - 1];
    if (Math.abs(total - 2 * before) > best) [best, split] = [Math.abs(total - 2 * before), k];
  }
  if (split === 0)
    split = Math.abs(readings[0].gap) < Math.abs(readings.at(-1)!.gap) ? 1 : readings.length - 1;
  // A neighbour that may be on either side of the target does not yet enclose it.
  const unsure = (k: number): number => Number(Math.abs(evidence[k]) < 2);
  return [
    readings[Math.max(0, split - 1 - unsure(split - 1))],
    readings[Math.min(readings.length - 1, split + unsure(split))],
  ];
}

interface Line {
  root: number;
  rootError: number;
  slope: number;
  slopeError: number;
}

/**
 * Weighted least squares, with errors by the delta method, widened where the line fits worse than
 * chance allows.
 */
function fitLine(readings: Point[], axis: Axis): Line {
  const total = (value: (position: number, gap: number) => number): number =>
    readings.reduce((sum, { x, gap, error }) => sum + value(axis.of(x), gap) / square(error), 0);
  const weight = total(() => 1);
  const [centre, height] = [
    total((position) => position) / weight,
    total((_, gap) => gap) / weight,
  ];
  const spread = total((position) => square(position - centre));
  const slope = total((position, gap) => (position - centre) * (gap - height)) / spread;
  const misfit = total((position, gap) => square(gap - height - slope * (position - centre)));
  const df = Math.max(1, readings.length - 2);
  const inflation = chiSquareUpperTail(misfit, df) < 0.01 ? misfit / df : 1;
  const root = centre - height / slope;
  return {
    root,
    rootError:
      Math.sqrt(inflation * (1 / weight + square(root - centre) / spread)) / Math.abs(slope),
    slope,
    slopeError: Math.sqrt(1 / spread),
  };
}
