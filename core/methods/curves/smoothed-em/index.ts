// A smoothed distribution function from any intervals, and the Kaplan-Meier curves that it is
// compared with. Assumes a smooth distribution, and visits independent of the event time. Goodall
// (2007), chapter 3.
import * as z from "zod";
import type { Intervals } from "../../../data/shapes/ends.ts";
import { readIntervals } from "../../../data/shapes/intervals.ts";
import { bootstrap, weightResampler } from "../../../inference/bootstrap.ts";
import { type Bounds, fewResamplesWarnings, percentiles } from "../../../inference/limits.ts";
import { collapseWarnings } from "../../../npmle/smooth/bootstrap.ts";
import {
  CURVE_MODELS,
  interpolatedCdf,
  interpolatedQuantile,
} from "../../../npmle/smooth/smoothed-em-fit.ts";
import { type StepCdf, massRows } from "../../../npmle/step-cdf.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import { finiteRange, grid, sum, pick } from "../../../numeric/vectors.ts";
import { at, curve, level, quantiles, refuseUnused } from "../../../options/common.ts";
import { choiceOf } from "../../../options/schema.ts";
import { asCurve, presentCurve } from "../../../results/presenting.ts";
import type { Finding } from "../../../results/rows.ts";
import { recordDraws } from "../../../rounds/record.ts";
import { type Rounds, once } from "../../../rounds/rounds.ts";
import { formatLevel, formatValue, plural } from "../../../text.ts";
import { defineMethod } from "../../method.ts";
import {
  IGNORES_BIAS,
  borrowedLimits,
  resamplesOf,
  smoothLimitOptions,
} from "../../../model/curve/limits/borrowed.ts";

const NAMES = {
  "all-intervals": "smoothed estimate",
  innermost: "estimate smoothed over the innermost intervals",
  midpoint: "Kaplan-Meier estimate from midpoints",
  "right-end": "Kaplan-Meier estimate from right ends",
};

const BIASES: Partial<Record<keyof typeof NAMES, string>> = {
  midpoint:
    "Midpoints are treated as known times. That biases the curve where intervals are long, and the limits do not allow for it.",
  "right-end":
    "Right ends are treated as known times, so the curve has events too late, and the limits do not allow for it.",
};

const options = z.strictObject({
  model: choiceOf(CURVE_MODELS)
    .default("all-intervals")
    .describe(
      "`all-intervals` (Goodall's SNP2) smooths over all stretches between recorded times, `innermost` (SNP) over the innermost intervals only. `midpoint` and `right-end` are Kaplan-Meier with each event put there.",
    ),
  at: at.describe("Where the curve is reported; by default at 100 points up to the last time."),
  curve,
  quantiles,
  ...smoothLimitOptions,
  level,
  maxIterations: z
    .int()
    .min(1)
    .default(100_000)
    .describe("Give up, and say so, after this many iterations."),
});

type Options = z.output<typeof options>;

export const smoothedEm = defineMethod({
  name: "smoothed-em",
  summary: "A smoothed distribution function from any intervals, with no bandwidth to choose.",
  data: "Intervals, current status or right-censored times; weights.",
  citation: "Goodall (2007); Pan and Chappell (1998)",
  example: "{ method: smoothed-em, curve: survival }",
  options,
  extendable: true,

  read(input, chosen) {
    const { model } = chosen;
    if (model in BIASES) refuseUnused(options, chosen, ["maxIterations"], `model: ${model}`);
    const sample = readIntervals(input);
    const { left, right, origin } = sample;
    if (finiteRange(left, right)[0] === Infinity)
      input.fail("No row has a finite end.", "Check the columns of the times.");
    if (
      model === "midpoint" &&
      origin < 0 &&
      left.some((time, row) => time === -Infinity && right[row] < Infinity)
    )
      input.fail(
        "Some times are negative, so a left-censored row has no midpoint.",
        "Use another `model`.",
      );
    return sample;
  },

  *analyse(sample, options) {
    const { curve: fitted, ...diagnostics } = yield* once(() =>
      CURVE_MODELS[options.model](sample, { maxIterations: options.maxIterations }),
    );
    const [least, last] = finiteRange(sample.left, sample.right);
    const start = Math.min(least, 0);
    const times = options.at ?? (start < last ? grid(start, last, 100) : [last]);
    const values = summarise(fitted, times, options.quantiles);
    const { limits, warnings } =
      options.interval === "none" || !diagnostics.converged
        ? { limits: [], warnings: [] }
        : yield* resamplesFor(options)
            ? percentileLimits(sample, fitted, times, [start, last], options)
            : borrowedLimits(sample, times, values, options);

    const estimates: Finding[] = [
      ...massRows(fitted),
      ...times.map((time, i) =>
        asCurve(options.curve, { at: time, estimate: values[i], ...limits[i] }),
      ),
      ...options.quantiles.map((probability, k) => {
        const estimate = values[times.length + k];
        return {
          term: "quantile",
          at: probability,
          estimate: Number.isFinite(estimate) ? estimate : null,
          ...limits[times.length + k],
        };
      }),
    ];
    const bias = BIASES[options.model];
    if (bias && sample.right.some((time, row) => time < Infinity && time > sample.left[row]))
      warnings.push(bias);
    if (fitted.to.at(-1) === Infinity && times.some((time) => time > fitted.from.at(-1)!))
      warnings.push(
        `The data say nothing of the curve after ${formatValue(fitted.from.at(-1))}; it is given as flat there.`,
      );
    if (!diagnostics.converged)
      warnings.push("The masses still move at the iteration limit. Raise maxIterations.");
    return { estimates, warnings, n: sum(sample.weight), ...diagnostics };
  },

  present(fits, options) {
    const { model, curve, level, interval } = options;
    const count = resamplesFor(options);
    const source = count ? plural(count, "resample") : "the NPMLE";
    const band =
      interval === "none" ? "" : `, with pointwise ${formatLevel(level)} limits from ${source}`;
    return presentCurve(fits, { curve, level }, `The ${NAMES[model]}${band}.`, model in BIASES);
  },
});

/** The Kaplan-Meier curves are there to show what imputation does, limits included. */
function resamplesFor(options: Options): number | undefined {
  return resamplesOf(options.model in BIASES ? { ...options, interval: "bootstrap" } : options);
}

/** The curve at the times, then the quantiles. */
function summarise(fitted: StepCdf, times: number[], quantiles: number[]): Float64Array {
  return Float64Array.from([
    ...times.map((time) => interpolatedCdf(fitted, time)),
    ...quantiles.map((probability) => interpolatedQuantile(fitted, probability)),
  ]);
}

/** A resample has only the times of its own subjects, so its intervals are made afresh. */
function* percentileLimits(
  sample: Intervals,
  near: StepCdf,
  times: number[],
  ends: number[],
  options: Options,
): Rounds<{ limits: Bounds[]; warnings: string[] }> {
  const count = resamplesFor(options)!;
  const resample = weightResampler(sample.weight);
  // Far below the Monte Carlo error of a percentile.
  const settings = { tolerance: 1e-9, maxIterations: options.maxIterations, near };
  const draw = (random: Random): Float64Array | undefined => {
    const counts = resample(random);
    const drawn: number[] = [];
    for (let row = 0; row < counts.length; row++) if (counts[row] > 0) drawn.push(row);
    const [left, right, weight] = [sample.left, sample.right, counts].map((values) =>
      pick(values, drawn),
    );
    const refit = CURVE_MODELS[options.model]({ ...sample, left, right, weight }, settings);
    return refit.converged ? summarise(refit.curve, times, options.quantiles) : undefined;
  };
  const { summary: limits = [], warnings } = yield* bootstrap(
    count,
    draw,
    (columns) => columns.map((draws) => percentiles(draws, options.level)),
    { blockSize: 25, record: recordDraws("cdf", times) },
  );
  // Iteration leaves dust where the limit is 0, so that limits differ there in ratio only.
  const rounded = limits.map(({ lower, upper }) => ({
    lower,
    upper: upper < 1e-9 ? lower : upper,
  }));
  warnings.push(
    ...fewResamplesWarnings(count, options.level),
    ...collapseWarnings(times, rounded, ends),
    ...(options.model in BIASES ? [] : [IGNORES_BIAS]),
  );
  return { limits, warnings };
}
