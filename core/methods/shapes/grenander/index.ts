// What is the density, if it is known only to decrease? Groeneboom and Jongbloed (2014), sections
// 2.2, 8.2 and 9.2.
import * as z from "zod";
import {
  type PlainSample,
  readPlainSample,
  readPositiveRows,
} from "../../../data/shapes/plain-sample.ts";
import { weightResampler } from "../../../inference/bootstrap.ts";
import {
  type Bounds,
  SHARES,
  basicLimits,
  fewResamplesWarnings,
  within,
} from "../../../inference/limits.ts";
import {
  type StepFunction,
  integralsAtEdges,
  interpolate,
} from "../../../numeric/isotonic/minorant.ts";
import { Pava } from "../../../numeric/isotonic/pava.ts";
import { clamp, pow } from "../../../numeric/math.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import { countAtMost } from "../../../numeric/sort.ts";
import { grid, sum } from "../../../numeric/vectors.ts";
import { bulkOf, farTimeWarnings } from "../../../options/bulk.ts";
import { at, level, pointsIn, refuseUnused, support, supportOf } from "../../../options/common.ts";
import { CURVE_LABELS } from "../../../results/presenting.ts";
import { byElement } from "../../../rounds/folds.ts";
import { recordDraws } from "../../../rounds/record.ts";
import { type Rounds, replicates } from "../../../rounds/rounds.ts";
import { formatNumber, formatValue } from "../../../text.ts";
import { resamplesOf, smoothReplicates } from "../../../model/curve/limits/borrowed.ts";
import { defineMethod } from "../../method.ts";
import {
  type Grenander,
  chernoffLimits,
  densityAt,
  fitGrenander,
  fittedCdf,
  meanLoglik,
  ratioLimits,
} from "../grenander-fit.ts";
import {
  type Picture,
  blockRows,
  histogramBoxes,
  misfitWarnings,
  presentPictures,
  stepLine,
  tieWarnings,
} from "../presenting.ts";
import { histogram, requireStartAtZero } from "../sample.ts";
import { cellsOf, crossValidatedBandwidth, stepSmoother } from "../smoothing.ts";

const options = z.strictObject({
  model: z
    .enum(["npmle", "smle", "msle", "current-durations"])
    .default("npmle")
    .describe("The estimate; the description lists them."),
  interval: z
    .enum(["likelihood-ratio", "chernoff", "bootstrap", "none"])
    .optional()
    .describe(
      "`likelihood-ratio` (the default) or `chernoff` for `npmle`; for `current-durations`, `bootstrap`, which is the default only if `replicates` is set.",
    ),
  bandwidth: z
    .union([z.number().positive(), z.literal("cross-validation")])
    .optional()
    .describe(
      "By default the length of the support times n^(-1/5), or n^(-1/4) for `current-durations`.",
    ),
  at,
  support,
  level,
  replicates: smoothReplicates,
});

type Options = z.output<typeof options>;

interface Setting {
  sample: PlainSample;
  fit: Grenander;
  bandwidth: number;
  end: number;
  /** The end, or without a given support that of the bulk of the values. */
  reach: number;
}

interface Model {
  term: string;
  /** The first is the default. */
  intervals: NonNullable<Options["interval"]>[];
  /** The default bandwidth shrinks as n to minus this. */
  rate: number;
  curve(setting: Setting, at: number[]): number[];
}

const MODELS: Record<Options["model"], Model> = {
  npmle: {
    term: "density",
    intervals: ["likelihood-ratio", "chernoff", "none"],
    rate: 1 / 5,
    curve: ({ fit }, at) => at.map((t) => densityAt(fit, t)),
  },
  smle: {
    term: "density",
    intervals: ["none"],
    rate: 1 / 5,
    curve: ({ fit, bandwidth, end }, at) =>
      stepSmoother(at, bandwidth, [0, end])(fit).map((value) => Math.max(0, value)),
  },
  msle: { term: "density", intervals: ["none"], rate: 1 / 5, curve: smoothedLikelihood },
  "current-durations": {
    term: "survival",
    intervals: ["none", "bootstrap"],
    rate: 1 / 4,
    curve: (setting, at) => Array.from(survivalCurve(setting, at)(setting.fit)),
  },
};

const INTERVALS = {
  *"likelihood-ratio"({ fit }: Setting, at: number[], { level }: Options): Rounds<Bounds[]> {
    return ratioLimits(fit, at, level);
  },
  *chernoff({ fit, bandwidth, end }: Setting, at: number[], { level }: Options): Rounds<Bounds[]> {
    return chernoffLimits(fit, at, level, bandwidth, end);
  },
  bootstrap: basicBootstrap,
  *none(): Rounds<Bounds[]> {
    return [];
  },
};

export const grenander = defineMethod<"grenander", typeof options, PlainSample, Picture>({
  name: "grenander",
  summary: "What is the density of positive values, if it is known to decrease?",
  data: "`x`, above 0; optionally weights.",
  citation: "Groeneboom and Jongbloed (2014)",
  example: "{ method: grenander, columns: { x: months }, model: current-durations }",
  options,
  extendable: true,

  read(input, chosen) {
    const { model, interval, support } = chosen;
    const { intervals } = MODELS[model];
    if (interval && !intervals.includes(interval))
      input.fail(`model: ${model} has no interval: ${interval}.`, `Use ${intervals.join(" or ")}.`);
    if (model === "npmle" && interval !== "chernoff")
      refuseUnused(options, chosen, ["bandwidth"], "the unsmoothed estimate");
    if (model !== "current-durations")
      refuseUnused(options, chosen, ["replicates"], `model: ${model}`);
    requireStartAtZero(input, support);
    return readPlainSample(input, readPositiveRows);
  },

  *analyse(sample, options) {
    const { term, intervals, rate, curve } = MODELS[options.model];
    const stepped = options.model === "npmle";
    const interval = options.interval ?? (options.replicates ? "bootstrap" : intervals[0]);
    const [, end] = supportOf(options.support, sample.x);
    const bulk = bulkOf([0, end], sample.weight, sample.x);
    const reach = options.support ? end : bulk.range[1];
    const points = pointsIn(options.at, [0, options.at ? (stepped ? Infinity : end) : reach]);
    const fit = fitGrenander(sample);
    const bandwidth =
      options.bandwidth === "cross-validation"
        ? crossValidatedBandwidth(upTo(sample, reach), fitGrenander(upTo(sample, reach)), reach)
        : (options.bandwidth ?? reach * pow(sample.n, -rate));
    const setting = { sample, fit, bandwidth, end, reach };
    const values = curve(setting, points);
    const limits = yield* INTERVALS[interval](setting, points, options);
    return {
      estimates: [
        ...points.map((t, i) => ({ term, at: t, estimate: values[i], ...limits[i] })),
        ...(stepped && !options.at ? blockRows(fit) : []),
        ...(stepped && interval !== "chernoff" ? [] : [{ term: "bandwidth", estimate: bandwidth }]),
      ],
      n: sample.n,
      loglik: stepped ? sample.n * meanLoglik(fit) : undefined,
      warnings: [
        ...(options.support ? [] : farTimeWarnings(bulk, "The default smoothing")),
        ...misfitWarnings(sample, fittedCdf(fit), "as if their density decreases"),
        ...(interval === "none" ? [] : tieWarnings(sample)),
        ...(options.model === "current-durations" ? durationWarnings(options) : []),
      ],
      detail() {
        const drawn = [0, ...grid(0, reach, 200)];
        const median = interpolate(integralsAtEdges(fit), fit.edges, 0.5);
        return {
          sentence: `At ${formatValue(Number(median.toPrecision(3)))}, the middle of the data, the estimated ${term} is ${formatNumber(curve(setting, [median])[0])}.`,
          xLabel: sample.label,
          yLabel: CURVE_LABELS[term],
          layers: [
            ...(term === "density" ? [histogramBoxes(sample, 0)] : []),
            stepped ? stepLine(fit) : { mark: "line", x: drawn, y: curve(setting, drawn) },
          ],
        };
      },
    };
  },

  present: (fits, { model }) =>
    presentPictures(
      fits,
      MODELS[model].term === "density"
        ? "The decreasing density, with any pointwise limits, over a histogram of the data."
        : "The share of whole durations that last longer, with any pointwise limits.",
    ),
});

/** No limits can hold, since the curve rests on the density at 0, which data cannot bound from above. */
function durationWarnings({ interval, replicates, level }: Options): string[] {
  const count = resamplesOf({ interval: interval ?? "auto", replicates });
  if (count)
    return [
      ...fewResamplesWarnings(count, level),
      "Bootstrap limits ignore the bias of smoothing, so they can cover far less often than stated.",
    ];
  if (interval === "none") return [];
  return [
    "The survival curve has no default limits, as none are known to hold their level. Set interval: bootstrap for rough ones, or use model: npmle for those of the density.",
  ];
}

function upTo(sample: PlainSample, end: number): PlainSample {
  const count = countAtMost(sample.x, end);
  if (count === sample.x.length) return sample;
  const weight = sample.weight.slice(0, count);
  return { ...sample, x: sample.x.slice(0, count), weight, n: sum(weight) };
}

/** The maximum smoothed likelihood estimate (lemma 8.1). The mass of far values is spread evenly. */
function smoothedLikelihood(setting: Setting, at: number[]): number[] {
  const { bandwidth, reach } = setting;
  const end = Math.min(setting.end, reach + bandwidth);
  const sample = upTo(setting.sample, end);
  const share = sample.n / setting.sample.n;
  const { edges, middles } = cellsOf(end, 1000);
  const density = stepSmoother(middles, bandwidth, [0, end])(histogram(sample, 0, end, 4000));
  const negated = Float64Array.from(density, (value) => -value);
  const pooled = new Pava(density.length)
    .fit(negated, new Float64Array(density.length).fill(1))
    .fitted();
  const levels = Array.from(pooled, (value) => Math.max(0, -value));
  const mass = (sum(levels) * end) / levels.length;
  return at.map((t) =>
    t > end ? (1 - share) / (setting.end - end) : (share * densityAt({ edges, levels }, t)) / mass,
  );
}

function survivalCurve(
  { bandwidth, end }: Setting,
  at: number[],
): (steps: StepFunction) => Float64Array {
  const smooth = stepSmoother([0, ...at], bandwidth, [0, end]);
  return (steps) => {
    const [atZero, ...density] = smooth(steps);
    return Float64Array.from(density, (value) => clamp(value / atZero, 0, 1));
  };
}

function basicBootstrap(setting: Setting, at: number[], options: Options): Rounds<Bounds[]> {
  const { x, weight } = setting.sample;
  const [survival, resample] = [survivalCurve(setting, at), weightResampler(weight)];
  const estimate = survival(setting.fit);
  const draw = (random: Random): Float64Array =>
    survival(fitGrenander({ x, weight: resample(random) }));
  const limits = (draws: Float64Array, i: number): Bounds =>
    within(basicLimits(estimate[i], draws, options.level), SHARES);
  return replicates(resamplesOf({ ...options, interval: "bootstrap" })!, draw, byElement(limits), {
    record: recordDraws("draw", at),
  });
}
