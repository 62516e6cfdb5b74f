// What smle and msle share: their data, their rows and their plot.
import * as z from "zod";
import type { Input } from "../../data/input.ts";
import {
  type CurrentStatus,
  poolByTime,
  readCurrentStatus,
} from "../../data/shapes/current-status.ts";
import type { Intervals } from "../../data/shapes/ends.ts";
import { readIntervals } from "../../data/shapes/intervals.ts";
import { outcomeShape } from "../../data/shapes/outcome.ts";
import type { CurveSample } from "../../model/curve/sample.ts";
import { asCurrentStatus } from "../../npmle/pointwise.ts";
import type { Visits } from "../../npmle/smooth/adaptive.ts";
import { type CurveName, type Limits, boundedAs, isShare } from "../../npmle/smooth/smle-curve.ts";
import { clamp } from "../../numeric/math.ts";
import type { Support } from "../../numeric/smoothing/kernel.ts";
import { finiteRange, sum } from "../../numeric/vectors.ts";
import { type Bulk, bulkOf } from "../../options/bulk.ts";
import type { Layer } from "../../results/figure.ts";
import type { GroupFit, Presentation } from "../../results/fit.ts";
import {
  asCurve,
  curveFigure,
  curveLayers,
  curveSentence,
  limitsText,
  perGroup,
  rowsOf,
} from "../../results/presenting.ts";
import type { Estimate, Finding } from "../../results/rows.ts";
import { formatLevel, formatNumber, formatValue, listOf, plural } from "../../text.ts";

export const smoothCurve = z
  .enum(["cdf", "survival", "density", "hazard"])
  .default("cdf")
  .describe(
    "The share that has had the event, the share that has not, the density, or the hazard.",
  );

/** Current status data pooled by time, however the file wrote them; or else, as in a survey, rows. */
export type SmoothSample = CurrentStatus | CurveSample;

export function isCurrentStatus(sample: SmoothSample): sample is CurrentStatus {
  return "time" in sample;
}

export function readSmoothSample(input: Input): SmoothSample {
  const shape = outcomeShape(input);
  if (shape === "positives" || (shape === "status" && input.reading.censoring !== "right"))
    return poolByTime(readCurrentStatus(input));
  const intervals = readIntervals(input);
  if (finiteRange(intervals.left, intervals.right)[0] === Infinity)
    input.fail("Every interval is open at both ends.", "Check the columns.");
  return asCurrentStatus({ ...intervals, closed: false }) ?? intervals;
}

/** The sample as current status data, if it is that; also where it is from a survey. */
export function statusIn(sample: SmoothSample): CurrentStatus | undefined {
  return isCurrentStatus(sample) ? sample : asCurrentStatus(sample);
}

export function intervalsIn(sample: SmoothSample): Intervals {
  if (!isCurrentStatus(sample)) return sample;
  const { time, positive, total } = sample;
  const rows = Array.from(time, (visit, i) => [
    [-Infinity, visit, positive[i]],
    [visit, Infinity, total[i] - positive[i]],
  ]).flatMap((pair) => pair.filter(([, , count]) => count > 0));
  const [left, right, weight] = [0, 1, 2].map((k) => Float64Array.from(rows, (row) => row[k]));
  return { left, right, weight, origin: time[0] < 0 ? -Infinity : 0, closed: false };
}

export function subjectsIn(sample: SmoothSample): number {
  return sum(isCurrentStatus(sample) ? sample.total : sample.weight);
}

export function timesIn(sample: SmoothSample): Float64Array[] {
  return isCurrentStatus(sample) ? [sample.time] : [sample.left, sample.right];
}

export function visitsIn(sample: SmoothSample): Visits {
  return { times: timesIn(sample), weight: isCurrentStatus(sample) ? sample.total : sample.weight };
}

export function bulkIn(sample: SmoothSample, range: Support): Bulk {
  const { times, weight } = visitsIn(sample);
  return bulkOf(range, weight, ...times);
}

/** Below this share at risk a hazard is mostly noise. */
const FEW_AT_RISK = 0.05;

/**
 * The rows of a curve. Unless the points were asked for, a hazard stops where few are left at risk.
 */
export function curveRows(
  options: { curve: CurveName; at?: number[] },
  at: number[],
  estimate: Float64Array,
  limits: Limits[],
  atRisk?: Float64Array,
): { rows: Finding[]; warnings: string[] } {
  const { curve } = options;
  const rows = at.map((time, i): Finding => {
    const { lower, upper, se } = limits[i] ?? {};
    const row = { at: time, estimate: boundedAs(curve, estimate[i]), se, lower, upper };
    return isShare(curve) ? asCurve(curve, row) : { term: curve, ...row };
  });
  const late = new Set(at.filter((_, i) => atRisk && atRisk[i] < FEW_AT_RISK));
  if (late.size === 0) return { rows, warnings: [] };
  const few = `less than ${formatLevel(FEW_AT_RISK)} are estimated to be still at risk`;
  return options.at
    ? {
        rows,
        warnings: [
          `At ${listOf([...late].map(formatValue), 3)} ${few}: the hazard there is unreliable.`,
        ],
      }
    : {
        rows: rows.filter((row) => !late.has(row.at!)),
        warnings: [
          `The hazard is not reported from ${formatValue([...late][0])} on, where ${few}.`,
        ],
      };
}

/** The share of positives in up to 30 bins of equal length. */
export interface ObservedShares {
  time: number[];
  share: number[];
  subjects: number[];
}

export function observedShares(sample: SmoothSample): ObservedShares | undefined {
  if (!isCurrentStatus(sample)) {
    const status = sample.survey && !sample.accuracy ? asCurrentStatus(sample) : undefined;
    return status && observedShares(status);
  }
  const { time, positive, total } = sample;
  const count = clamp(Math.round(sum(total) / 15), 4, 30);
  const length = time.at(-1)! - time[0] || 1;
  const bins = Array.from({ length: count }, () => ({ time: 0, positive: 0, total: 0 }));
  time.forEach((value, i) => {
    const bin = bins[Math.min(count - 1, Math.floor((count * (value - time[0])) / length))];
    bin.time += value * total[i];
    bin.positive += positive[i];
    bin.total += total[i];
  });
  const filled = bins.filter((bin) => bin.total > 0);
  return {
    time: filled.map((bin) => bin.time / bin.total),
    share: filled.map((bin) => bin.positive / bin.total),
    subjects: filled.map((bin) => bin.total),
  };
}

export function presentSmoothCurve(
  fits: GroupFit<ObservedShares | undefined>[],
  {
    curve,
    level,
    interval,
    replicates,
  }: { curve: CurveName; level: number; interval: string; replicates?: number },
): Presentation {
  const dots = fits.flatMap(({ group, detail }): Layer[] => {
    if (!detail || !isShare(curve)) return [];
    const y = detail.share.map((value) => (curve === "cdf" ? value : 1 - value));
    return [{ mark: "dots", series: group ?? undefined, x: detail.time, y, size: detail.subjects }];
  });
  const source = replicates ? plural(replicates, "resample") : "the NPMLE";
  const kind = interval === "wald" ? "Wald intervals" : `intervals from ${source}`;
  const hasLimits = fits.some((fit) => rowsOf(fit, curve).some(({ lower }) => lower !== null));
  const band = hasLimits ? `, with pointwise ${formatLevel(level)} ${kind}` : "";
  const legend =
    dots.length > 0
      ? " Dots are the shares seen in subjects of about that time; larger dots stand for more subjects."
      : "";
  const sentence = isShare(curve) ? curveSentence : peakSentence;
  return {
    headline: perGroup(fits, (fit) => sentence(rowsOf(fit, curve), level)),
    figures: [
      curveFigure(
        curve,
        [...dots, ...curveLayers(fits, curve)],
        `The smoothed estimate${band}.${legend}`,
      ),
    ],
  };
}

function peakSentence(rows: Estimate[], level: number): string {
  const known = rows.filter((row) => row.estimate !== null);
  if (known.length === 0) return "Too few are at risk for an estimate.";
  const peak = known.reduce((best, row) => (row.estimate! > best.estimate! ? row : best));
  return `Of the times reported, the estimated ${peak.term} is highest at ${formatValue(peak.at)}: ${formatNumber(peak.estimate)}${limitsText(peak, level)}.`;
}
