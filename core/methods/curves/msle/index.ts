// A smooth distribution function, density or hazard: the data are smoothed, and their likelihood is
// then maximised. Assumes a smooth distribution, and visits independent of the event time.
// Groeneboom and Jongbloed (2014).
import * as z from "zod";
import { type CurrentStatus, poolByTime } from "../../../data/shapes/current-status.ts";
import type { Intervals } from "../../../data/shapes/ends.ts";
import { weightResampler } from "../../../inference/bootstrap.ts";
import { fewResamplesWarnings } from "../../../inference/limits.ts";
import {
  type DrawCurve,
  collapseWarnings,
  percentileLimits,
} from "../../../npmle/smooth/bootstrap.ts";
import {
  CellGrid,
  GridIntervals,
  STATUS_RESOLUTION,
  clipTotal,
  smoothingBands,
} from "../../../npmle/smooth/msle-grid.ts";
import {
  type CurveName,
  type Limits,
  bandwidthShare,
  isShare,
} from "../../../npmle/smooth/smle-curve.ts";
import { Pava } from "../../../numeric/isotonic/pava.ts";
import { BandedMatrix, LANES } from "../../../numeric/linear/banded.ts";
import { clamp } from "../../../numeric/math.ts";
import type { Support } from "../../../numeric/smoothing/kernel.ts";
import { sum, tabulate } from "../../../numeric/vectors.ts";
import { farTimeWarnings } from "../../../options/bulk.ts";
import { at, level, pointsIn, support, supportOf } from "../../../options/common.ts";
import { once, type Rounds } from "../../../rounds/rounds.ts";
import { formatValue, listOf } from "../../../text.ts";
import { defineMethod } from "../../method.ts";
import {
  IGNORES_BIAS,
  borrowedLimits,
  noSlopeLimits,
  resamplesOf,
  smoothLimitOptions,
} from "../../../model/curve/limits/borrowed.ts";
import {
  type SmoothSample,
  bulkIn,
  curveRows,
  isCurrentStatus,
  observedShares,
  presentSmoothCurve,
  readSmoothSample,
  smoothCurve,
  subjectsIn,
  timesIn,
  intervalsIn,
} from "../smoothing.ts";

const options = z.strictObject({
  at: at.describe("Where the curve is reported; by default at 100 points across the support."),
  support,
  curve: smoothCurve,
  bandwidth: z
    .union(
      [z.number().positive(), z.enum(["undersmoothed", "rule-of-thumb"])],
      "Give a positive number or the name of a rule",
    )
    .default("rule-of-thumb")
    .describe(
      "A number, or a rule. With W the support's length: `rule-of-thumb` W n^(-1/5), `undersmoothed` W n^(-1/4); for a density or hazard W n^(-1/7) and W n^(-1/6).",
    ),
  ...smoothLimitOptions,
  level,
});

const INTERVAL_RESOLUTION = { least: 100, most: 400, perBandwidth: 3 };

export const msle = defineMethod({
  name: "msle",
  summary: "A smooth distribution function, density or hazard, by maximum smoothed likelihood.",
  data: "Current status or intervals; weights.",
  citation: "Groeneboom and Jongbloed (2014); Groeneboom (2012)",
  example: "{ method: msle, curve: survival }",
  options,
  extendable: true,

  read: readSmoothSample,

  *analyse(whole, options) {
    const n = subjectsIn(whole);
    const range = supportOf(options.support, ...timesIn(whole));
    const bulk = bulkIn(whole, range);
    // The grid cannot be both fine and far-reaching, so it stops short of far times if it may.
    const reaches = options.support ?? options.at?.some((time) => time > bulk.range[1]);
    const support = reaches ? range : bulk.range;
    const sample = support[1] < range[1] ? censoredAt(whole, support[1]) : whole;
    const at = pointsIn(options.at, support);
    const bandwidth =
      typeof options.bandwidth === "number"
        ? options.bandwidth
        : Math.max(
            (bulk.range[1] - bulk.range[0]) *
              bandwidthShare(options.curve, n, options.bandwidth === "undersmoothed"),
            ((support[1] - support[0]) * INTERVAL_RESOLUTION.perBandwidth) /
              INTERVAL_RESOLUTION.most,
          );
    const fitter = isCurrentStatus(sample)
      ? statusFitter(sample, support, bandwidth)
      : intervalFitter(sample, support, bandwidth);
    const { grid, frequencies, fit } = fitter;
    const { cdf, converged } = yield* once(() => fit(frequencies));

    const values = curveOf(options.curve, grid, cdf, at);
    const { limits, warnings: ofLimits } =
      options.interval === "none" || !converged
        ? { limits: [], warnings: [] }
        : yield* limitsOf(
            whole,
            at,
            values,
            () => resampledCurve(fitter, cdf, options.curve, at),
            options,
          );
    const atRisk =
      options.curve === "hazard"
        ? curveOf("cdf", grid, cdf, at).map((share) => 1 - share)
        : undefined;
    const { rows, warnings } = curveRows(options, at, values, limits, atRisk);
    if (typeof options.bandwidth !== "number")
      rows.push({ term: "bandwidth", estimate: bandwidth });
    warnings.push(
      ...farTimeWarnings(bulk, "A default `bandwidth`"),
      ...ofLimits,
      ...unseenWarnings(sample, at, bandwidth),
    );
    return { estimates: rows, warnings, n, converged, detail: () => observedShares(sample) };
  },

  present: (fits, options) =>
    presentSmoothCurve(fits, { ...options, replicates: resamplesOf(options) }),
});

function* limitsOf(
  sample: SmoothSample,
  at: number[],
  values: Float64Array,
  drawing: () => DrawCurve,
  chosen: z.output<typeof options>,
): Rounds<{ limits: Limits[]; warnings: string[] }> {
  const replicates = resamplesOf(chosen);
  if (replicates === undefined)
    return isShare(chosen.curve)
      ? yield* borrowedLimits(intervalsIn(sample), at, values, chosen)
      : { limits: [], warnings: [noSlopeLimits(chosen.curve)] };
  const { summary: limits = [], warnings } = yield* percentileLimits(drawing(), at, {
    ...chosen,
    replicates,
  });
  warnings.push(...collapseWarnings(at, limits));
  if (limits.length > 0)
    warnings.push(IGNORES_BIAS, ...fewResamplesWarnings(replicates, chosen.level));
  return { limits, warnings };
}

/** What would be known had nobody been seen after `end`; a later negative status holds at `end`. */
function censoredAt(sample: SmoothSample, end: number): SmoothSample {
  const cut = (time: number): number => Math.min(time, end);
  if (!isCurrentStatus(sample)) {
    const right = sample.right.map((time) => (time > end ? Infinity : time));
    return { ...sample, left: sample.left.map(cut), right };
  }
  const { time, positive, total } = sample;
  const lost = positive.map((count, row) => (time[row] > end ? count : 0));
  const less = (count: number, row: number): number => count - lost[row];
  return poolByTime({ time: time.map(cut), positive: positive.map(less), total: total.map(less) });
}

/** Fits the sample, given its `frequencies`, or a resample, given others. */
interface Fitter {
  grid: CellGrid;
  frequencies: Float64Array;
  fit: (
    frequencies: Float64Array,
    near?: Float64Array,
  ) => { cdf: Float64Array; converged: boolean };
}

function statusFitter(
  { time, positive, total }: CurrentStatus,
  support: Support,
  bandwidth: number,
): Fitter {
  const grid = new CellGrid(support, bandwidth, STATUS_RESOLUTION);
  const smoother = new BandedMatrix(smoothingBands(grid, time, bandwidth), time.length);
  const [pava, n] = [new Pava(grid.cells), sum(total)];
  const fit: Fitter["fit"] = (counts) => {
    const smoothed = smoother.multiply((vectors) => {
      for (let row = 0; row < time.length; row++) {
        vectors[row * LANES] = counts[2 * row];
        vectors[row * LANES + 1] = counts[2 * row] + counts[2 * row + 1];
      }
    });
    const totals = tabulate(grid.cells, (cell) => clipTotal(smoothed[cell * LANES + 1], n));
    const positives = totals.map((subjects, cell) => clamp(smoothed[cell * LANES], 0, subjects));
    return { cdf: pava.fit(positives, totals).fitted(), converged: true };
  };
  const frequencies = tabulate(2 * time.length, (i) =>
    i % 2 === 0 ? positive[i >> 1] : total[i >> 1] - positive[i >> 1],
  );
  return { grid, frequencies, fit };
}

function intervalFitter(sample: Intervals, support: Support, bandwidth: number): Fitter {
  const grid = new CellGrid(support, bandwidth, INTERVAL_RESOLUTION);
  const intervals = new GridIntervals(grid, bandwidth);
  return {
    grid,
    frequencies: sample.weight,
    fit: (weight, near) => intervals.fit(intervals.smooth(sample, weight), near),
  };
}

function resampledCurve(
  { grid, frequencies, fit }: Fitter,
  estimate: Float64Array,
  curve: CurveName,
  at: number[],
): DrawCurve {
  const resample = weightResampler(frequencies);
  return (random) => {
    const { cdf, converged } = fit(resample(random), estimate);
    return converged ? curveOf(curve, grid, cdf, at) : undefined;
  };
}

function curveOf(curve: CurveName, grid: CellGrid, cdf: Float64Array, at: number[]): Float64Array {
  return tabulate(at.length, (point) => {
    const share = grid.interpolate(cdf, at[point]);
    if (isShare(curve)) return share;
    const density = grid.slope(cdf, at[point]);
    return curve === "density" ? density : share < 1 - 1e-9 ? density / (1 - share) : NaN;
  });
}

function unseenWarnings(sample: SmoothSample, at: number[], bandwidth: number): string[] {
  const isSeen = (point: number): boolean =>
    timesIn(sample).some((times) => times.some((time) => Math.abs(time - point) < bandwidth));
  const unseen = at.filter((point) => !isSeen(point)).map(formatValue);
  const warning = `Near ${listOf(unseen, 3)} nobody was seen, so the data do not determine the curve there.`;
  return unseen.length > 0 ? [warning] : [];
}
