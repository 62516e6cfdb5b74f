// The joint distribution of two interval-censored event times, with no model for its shape. Assumes
// that visits are independent of both times. Groeneboom and Jongbloed (2014), sections 5.2, 7.4 and
// 8.7.
import * as z from "zod";
import { type TwoEvents, readTwoEvents } from "../../../data/shapes/two-events.ts";
import { clamp, pow } from "../../../numeric/math.ts";
import { type Support, reflectedCdf, reflectedDensity } from "../../../numeric/smoothing/kernel.ts";
import { sum } from "../../../numeric/vectors.ts";
import { type Bulk, bulkOf, farTimeWarnings } from "../../../options/bulk.ts";
import { refuseUnused, support } from "../../../options/common.ts";
import { choiceOf } from "../../../options/schema.ts";
import type { Figure } from "../../../results/figure.ts";
import type { GroupFit } from "../../../results/fit.ts";
import { perGroup } from "../../../results/presenting.ts";
import type { Finding } from "../../../results/rows.ts";
import { once } from "../../../rounds/rounds.ts";
import { formatNumber, formatPercent, formatValue, plural } from "../../../text.ts";
import { defineMethod } from "../../method.ts";
import {
  JOINT_LABELS,
  type JointCurve,
  type JointPicture,
  jointPicture,
  jointRows,
} from "../joint-curve.ts";
import { heatMapFigure } from "../surface.ts";
import { EVENTS, supportsOf, surfaceAxes, surfacePoints } from "../two-event-options.ts";
import { CANDIDATES, type JointFit, type Patch, jointMle, requireFewExact } from "./mle.ts";
import { plugIn, requireCurrentStatus } from "./plug-in.ts";

const bandwidth = z.number().positive();

const options = z.strictObject({
  model: z
    .enum(["npmle", "smle", "plug-in"])
    .default("npmle")
    .describe(
      "`smle` smooths the estimate with a product of triweight kernels. `plug-in`, for current status data, is the share among the subjects seen within a bandwidth of both times.",
    ),
  curve: z
    .enum(["cdf", "survival", "density"])
    .default("cdf")
    .describe(
      "Report the share with both events, the share with neither, or the smoothed density.",
    ),
  ...surfacePoints,
  support: support.describe(
    "The range of the first event, for smoothing; by default from 0 to its largest time.",
  ),
  support2: support.describe(
    "The range of the second event; by default `support` if that is given.",
  ),
  bandwidth: z
    .union(
      [bandwidth, z.tuple([bandwidth, bandwidth])],
      "Give a positive number, or one for each event",
    )
    .optional()
    .describe("A number, or one for each event; by default the support's length times n^(-1/6)."),
  massAt: choiceOf(CANDIDATES)
    .default("intersections")
    .describe(
      "Where mass may lie: on the maximal intersections, which gives the true maximum; on a `sieve` of one random point a row; or on a `grid` of 100 equally spaced times an axis, with the right end of any interval that holds none. The last two are quicker for many thousands of rows.",
    ),
  maxIterations: z
    .int()
    .min(1)
    .default(500)
    .describe("Give up, and say so, after this many iterations."),
});

const MODEL_NAMES = { npmle: "nonparametric", smle: "smoothed", "plug-in": "plug-in" };

type Options = z.output<typeof options>;
type Detail = JointPicture & { patches: Patch[] };

export const bivariateNpmle = defineMethod({
  name: "bivariate-npmle",
  summary: "The joint distribution of two event times, with no model for its shape.",
  data: "Two events: left1, right1, left2, right2; weights.",
  citation: "Groeneboom and Jongbloed (2014); Maathuis (2005)",
  example: "{ method: bivariate-npmle, model: smle }",
  options,

  read(input, chosen) {
    const { model, curve } = chosen;
    if (curve === "density" && model !== "smle")
      input.fail("Only the smoothed estimate has a density.", "Set model: smle.");
    if (model === "npmle") refuseUnused(options, chosen, ["bandwidth"], "model: npmle");
    if (model === "plug-in")
      refuseUnused(options, chosen, ["massAt", "maxIterations"], "model: plug-in");
    const sample = readTwoEvents(input);
    if (model === "plug-in") requireCurrentStatus(input, sample);
    requireFewExact(input, sample);
    return sample;
  },

  *analyse(sample, options) {
    const { model, curve } = options;
    const n = sum(sample.weight);
    const { supports, bulks, bandwidths } = smoothingOf(sample, options);
    const ranges = bulks.map(({ range }) => range);
    const axes = surfaceAxes(options, supports, model !== "npmle", ranges);
    const ofFarTimes = bulks.flatMap((bulk, axis) =>
      farTimeWarnings(bulk, `The default range of the ${EVENTS[axis]} event, with any smoothing,`),
    );
    const bandwidthRows = (model === "npmle" ? [] : EVENTS).map((series, axis): Finding => ({
      term: "bandwidth",
      series,
      estimate: bandwidths[axis],
    }));
    const report = (
      joint: JointCurve,
      patches: Patch[],
    ): { rows: Finding[]; detail(): Detail } => ({
      rows: [...jointRows(curve, joint, axes), ...bandwidthRows],
      detail: () => ({ ...jointPicture(joint, ranges), patches }),
    });
    if (model === "plug-in") {
      const { rows, detail } = report(plugIn(sample, bandwidths, curve === "cdf"), []);
      const isEmpty = rows.some(({ estimate }) => Number.isNaN(estimate));
      const empty = "The plug-in estimate is empty where nobody was seen within a bandwidth.";
      return { estimates: rows, warnings: [...ofFarTimes, ...(isEmpty ? [empty] : [])], detail, n };
    }

    const fit = yield* once((random) =>
      jointMle(sample, CANDIDATES[options.massAt](sample, random), options.maxIterations),
    );
    const { patches, loglik, converged, iterations } = fit;
    const kernels = supports.map((range, axis) => kernelOf(options, bandwidths[axis], range));
    const { rows, detail } = report(patchCurve(patches, kernels, curve !== "density"), patches);
    const estimates = [
      ...(model === "npmle" ? patches.flatMap(patchRows) : []),
      ...rows,
      ...fitRows(fit),
    ];
    const warnings = [...ofFarTimes, ...warningsOf(fit, axes, supports, bandwidths, model)];
    return { estimates, warnings, detail, n, loglik, converged, iterations };
  },

  present: (fits, options) => ({
    headline: perGroup(fits, (fit) => sentenceOf(fit, options)),
    figures: fits.flatMap((fit) => figuresOf(fit, options)),
  }),
});

function smoothingOf(
  sample: TwoEvents,
  options: Options,
): { supports: Support[]; bulks: Bulk[]; bandwidths: number[] } {
  const { bandwidth } = options;
  const supports = supportsOf(sample, options);
  const share = Math.min(1, pow(sum(sample.weight), -1 / 6));
  const given = [options.support, options.support2 ?? options.support];
  const bulks = [sample.first, sample.second].map(({ left, right }, axis) =>
    given[axis]
      ? { range: supports[axis], far: [] }
      : bulkOf(supports[axis], sample.weight, left, right),
  );
  const bandwidths = bulks.map(
    ({ range: [start, end] }, axis) =>
      (Array.isArray(bandwidth) ? bandwidth[axis] : bandwidth) ?? (end - start) * share,
  );
  return { supports, bulks, bandwidths };
}

/** What a unit mass at `x` adds to a marginal curve at `time`. */
type Kernel = (time: number, x: number) => number;

function kernelOf({ model, curve }: Options, bandwidth: number, range: Support): Kernel {
  if (curve === "density")
    return (time, x) => reflectedDensity(time, x, bandwidth, range) / bandwidth;
  const cdf: Kernel =
    model === "npmle"
      ? (time, x) => Number(x <= time)
      : (time, x) => (x < Infinity ? reflectedCdf(time, x, bandwidth, range) : 0);
  return curve === "cdf" ? cdf : (time, x) => 1 - cdf(time, x);
}

function patchCurve(patches: Patch[], kernels: Kernel[], isShare: boolean): JointCurve {
  const bounded = (value: number): number => clamp(value, 0, isShare ? 1 : Infinity);
  const factors = (axis: number, time: number): number[] =>
    patches.map(({ first, second }) => kernels[axis](time, (axis === 0 ? first : second)[1]));
  const total = (a: number[], b?: number[]): number =>
    bounded(patches.reduce((all, { mass }, k) => all + mass * a[k] * (b ? b[k] : 1), 0));
  return {
    margin: (axis, time) => total(factors(axis, time)),
    surface(at, at2) {
      const up = at2.map((time) => factors(1, time));
      return at
        .map((time) => factors(0, time))
        .flatMap((across) => up.map((each) => total(across, each)));
    },
  };
}

function patchRows({ first, second, mass }: Patch): Finding[] {
  const corner = { at: first[0], at2: second[0] };
  return [
    { term: "mass", ...corner, from: first[0], to: first[1], estimate: mass },
    { term: "second_interval", ...corner, from: second[0], to: second[1] },
  ];
}

function fitRows({ candidates, gap }: JointFit): Finding[] {
  return [
    { term: "candidates", estimate: candidates },
    { term: "optimality_gap", statistic: gap },
  ];
}

function warningsOf(
  { patches, converged, gap }: JointFit,
  axes: number[][],
  supports: Support[],
  bandwidths: number[],
  model: Options["model"],
): string[] {
  const warnings: string[] = [];
  if (!converged)
    warnings.push(`The optimality gap is still ${formatNumber(gap)}. Raise maxIterations.`);
  const sides = [patches.map(({ first }) => first), patches.map(({ second }) => second)];
  const cuts = (time: number, axis: number): boolean =>
    sides[axis].some(([from, to]) => from < time && time < to);
  if (model === "npmle" && axes.some((times, axis) => times.some((time) => cuts(time, axis)))) {
    warnings.push(
      "Some of the reported times cut through a rectangle with mass. The data do not determine the surface there; it is given with that mass at the upper right corner.",
    );
  }
  if (model === "smle" && supports.some(([start, end], axis) => bandwidths[axis] > end - start))
    warnings.push("The bandwidth is longer than the support, so the surface is biased throughout.");
  return warnings;
}

function sentenceOf(
  { detail: { surface, patches } }: GroupFit<Detail>,
  { model, curve }: Options,
): string {
  const support =
    model === "npmle"
      ? `The estimate puts its mass on ${plural(patches.length, "rectangle")}. `
      : "";
  const [i, j] = [surface.at, surface.at2].map((times) => times.length / 2 - 1);
  const times = `time ${formatValue(surface.at[i])} for the first event and ${formatValue(surface.at2[j])} for the second`;
  const value = surface.value[i * surface.at2.length + j];
  if (curve === "density") return `At ${times}, the estimated density is ${formatNumber(value)}.`;
  return `${support}By ${times}, an estimated ${formatPercent(value)} have had ${curve === "cdf" ? "both" : "neither"}.`;
}

function figuresOf({ group, detail }: GroupFit<Detail>, { model, curve }: Options): Figure[] {
  const { surface, margins, patches } = detail;
  const title = group ?? undefined;
  const caption = `The ${MODEL_NAMES[model]} estimate, with each event's own curve along its axis.`;
  const map = heatMapFigure({ title, caption, label: JOINT_LABELS[curve], surface, margins });
  if (model !== "npmle") return [map];
  const drawn = (times: number[], time: number): number =>
    clamp(time, 2 * times[0] - times[1], 1.1 * times.at(-1)! - 0.1 * times[0]);
  const [x, x2] = [0, 1].map((end) => patches.map(({ first }) => drawn(surface.at, first[end])));
  const [y, y2] = [0, 1].map((end) => patches.map(({ second }) => drawn(surface.at2, second[end])));
  const middle = (from: number[], to: number[]): number[] =>
    from.map((value, k) => (value + to[k]) / 2);
  const masses: Figure = {
    title,
    caption:
      "The rectangles with mass; a dot's area is the mass. Rectangles that are open to the right or above are cut off.",
    x: map.x,
    y: map.y,
    layers: [
      { mark: "boxes", x, x2, y, y2 },
      { mark: "dots", x: middle(x, x2), y: middle(y, y2), size: patches.map(({ mass }) => mass) },
    ],
  };
  return [map, masses];
}
