// Limits at each point and quantile, with warnings of those that are missing or have no width.
import type { Intervals } from "../../../data/shapes/ends.ts";
import type { Bounds } from "../../../inference/limits.ts";
import { type Pointwise, breakpoints, quantileLimit } from "../../../npmle/pointwise.ts";
import type { Support } from "../../../numeric/smoothing/kernel.ts";
import { collect } from "../../../rounds/folds.ts";
import { type Rounds, replicates } from "../../../rounds/rounds.ts";
import { formatValue, listOf } from "../../../text.ts";

export interface LimitOptions {
  at?: number[];
  quantiles: number[];
  level: number;
  replicates: number;
  resampleSize?: number;
  support?: Support;
}

export interface Limits {
  /** For a caption. */
  name: string;
  curve: Map<number, Bounds & { se?: number }>;
  /** In the order of `quantiles`; empty if this kind gives none. */
  quantiles: Bounds[];
  warnings: string[];
}

/** Each point and each quantile is a replicate of one round, so that many of them fan out. */
export function* evaluate(
  name: string,
  pointwise: Pointwise,
  { sample, cells }: { sample: Intervals; cells: { to: ArrayLike<number> } },
  times: number[],
  { quantiles }: LimitOptions,
): Rounds<Limits> {
  let breaks: Float64Array | undefined;
  const task = (_: unknown, index: number): Bounds & { se?: number } => {
    if (index >= times.length) {
      breaks ??= breakpoints(sample);
      const probability = quantiles[index - times.length];
      return {
        lower: quantileLimit(pointwise, breaks, probability, "lower"),
        upper: quantileLimit(pointwise, breaks, probability, "upper"),
      };
    }
    const time = times[index];
    if (time <= sample.origin && time < cells.to[0]) return { lower: 0, upper: 0 };
    return {
      lower: pointwise.limit(time, "lower"),
      upper: pointwise.limit(time, "upper"),
      se: pointwise.se?.(time),
    };
  };
  const count = times.length + quantiles.length;
  const keep = collect((bounds: Bounds[]) => bounds);
  const found = count === 0 ? [] : yield* replicates(count, task, keep, { blockSize: 4 });
  const ofCurve = atPoints(name, times, found, [], Math.max(sample.origin, 0));
  const limits = { ...ofCurve, quantiles: found.slice(times.length) };
  if (limits.quantiles.some(isMissing))
    limits.warnings.push("Limits could not be computed for a quantile.");
  return limits;
}

function isMissing({ lower, upper }: Bounds): boolean {
  return Number.isNaN(lower) || Number.isNaN(upper);
}

export function atPoints(
  name: string,
  times: number[],
  bounds: Bounds[],
  warnings: string[],
  start = 0,
): Limits {
  const where = (test: (bounds: Bounds) => boolean): string =>
    listOf(
      times
        .filter((time, i) => (start > 0 ? time > start : time !== 0) && test(bounds[i]))
        .map(formatValue),
      3,
    );
  const [missing, collapsed] = [where(isMissing), where(({ lower, upper }) => lower === upper)];
  if (missing) warnings.push(`At ${missing} the ${name} limits could not be computed.`);
  if (collapsed)
    warnings.push(
      `At ${collapsed} the ${name} limits have no width, which overstates what is known.`,
    );
  return {
    name,
    curve: new Map(times.map((time, i) => [time, bounds[i]])),
    quantiles: [],
    warnings,
  };
}
