// An NPMLE as a curve: F(t) = the sum of the masses of the intervals that end by t. Its quantiles,
// rows and plot.
import type { Intervals } from "../data/shapes/ends.ts";
import { countAtMost } from "../numeric/sort.ts";
import type { Layer } from "../results/figure.ts";
import type { Finding } from "../results/rows.ts";
import type { InnermostIntervals } from "./innermost.ts";

/**
 * Masses on disjoint intervals, in order. Where a mass lies inside its interval is not determined.
 */
export interface StepCdf {
  from: number[];
  to: number[];
  mass: number[];
  /** The distribution function at `to`. */
  cdf: number[];
}

export function stepCdf(
  cells: InnermostIntervals,
  masses: Float64Array,
  { origin }: Pick<Intervals, "origin">,
): StepCdf {
  const curve: StepCdf = { from: [], to: [], mass: [], cdf: [] };
  for (let cell = 0, total = 0; cell < cells.cells; cell++) {
    if (masses[cell] === 0) continue;
    total += masses[cell];
    curve.from.push(Math.max(cells.from[cell], origin));
    curve.to.push(cells.to[cell]);
    curve.mass.push(masses[cell]);
    curve.cdf.push(Math.min(total, 1));
  }
  curve.cdf[curve.cdf.length - 1] = 1;
  return curve;
}

/** The distribution function, with each mass at the right end of its interval. */
export function cdfAt({ to, cdf }: StepCdf, time: number): number {
  return cdf[countAtMost(to, time) - 1] ?? 0;
}

export function massRows({ from, to, mass }: StepCdf): Finding[] {
  return mass.map((estimate, k) => ({ term: "mass", from: from[k], to: to[k], estimate }));
}

export function isUndetermined({ from, to }: Pick<StepCdf, "from" | "to">, time: number): boolean {
  return time > from[countAtMost(to, time)];
}

/**
 * The range in which a quantile lies. Where the curve is flat at just that height, it runs to the
 * end of the next rise.
 */
export function quantileRange(
  { from, to, cdf }: StepCdf,
  probability: number,
): [from: number, to: number] {
  const tolerance = 1e-8;
  const reached = cdf.findIndex((height) => height > probability - tolerance);
  const passed = cdf.findIndex((height) => height > probability + tolerance);
  return [from[reached], to.at(passed)!];
}

/**
 * The curve where it is determined, and a box over each interval where it is not. `last` is where
 * the plot ends.
 */
export function stepLayers(
  curve: StepCdf,
  last: number,
  series?: string,
  term: "cdf" | "survival" = "cdf",
): Layer[] {
  const shown = (share: number): number => (term === "cdf" ? share : 1 - share);
  const first =
    curve.from[0] === -Infinity
      ? curve.to[0] - 0.05 * (last - curve.to[0] || 1)
      : Math.min(0, curve.from[0]);
  const from = curve.from.map((time) => Math.max(time, first));
  const to = curve.to.map((time) => Math.min(time, last));
  const before = [0, ...curve.cdf].map(shown);
  const x = [first];
  const y = [shown(0)];
  from.forEach((start, k) => {
    x.push(start);
    y.push(before[k]);
    // The data say nothing of when the last mass comes, if it is beyond every visit.
    if (curve.to[k] === Infinity) return;
    x.push(to[k]);
    y.push(before[k + 1]);
  });
  if (curve.to.at(-1)! < last) {
    x.push(last);
    y.push(shown(1));
  }
  const boxes = from.flatMap((start, k) => (start < to[k] && curve.to[k] < Infinity ? [k] : []));
  const of = (values: number[], shift = 0): number[] => boxes.map((k) => values[k + shift]);
  return [
    { mark: "boxes", series, x: of(from), x2: of(to), y: of(before), y2: of(before, 1) },
    { mark: "line", series, x, y },
  ];
}

/**
 * Limits at the times `x`, as steps. Each pair holds while the curve is flat. From where it may rise
 * until the next time, the band spans both pairs, since the true curve is monotone.
 */
export function steppedBand(curve: StepCdf, x: number[], low: number[], high: number[]): Layer {
  const corners = x.flatMap((time, i) => {
    const own = [time, low[i], high[i]];
    const rise = Math.max(time, curve.from[countAtMost(curve.to, time)] ?? Infinity);
    if (!(rise < x[i + 1])) return [own];
    return [own, [rise, Math.min(low[i], low[i + 1]), Math.max(high[i], high[i + 1])]];
  });
  const [times, lows, highs] = [0, 1, 2].map((k) => corners.map((corner) => corner[k]));
  return { mark: "band", step: true, x: times, low: lows, high: highs };
}
