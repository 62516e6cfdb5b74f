// The cumulative incidence of each of several causes, from current status or interval-censored
// data. Assumes that visits are independent of time and cause. Koley and Dewanji (2016); Groeneboom
// and Jongbloed (2014).
import type { Input } from "../../../data/input.ts";
import { CAUSE, MARK } from "../../../data/roles.ts";
import { readCauses } from "../../../data/shapes/causes.ts";
import { readEntry } from "../../../data/shapes/entry.ts";
import { thinRiskWarnings } from "../../../model/curve/sample.ts";
import { isUndetermined } from "../../../npmle/step-cdf.ts";
import { finiteRange, sum } from "../../../numeric/vectors.ts";
import { farTimeWarnings } from "../../../options/bulk.ts";
import { refuseUnused } from "../../../options/common.ts";
import { perGroup } from "../../../results/presenting.ts";
import type { Finding } from "../../../results/rows.ts";
import { once } from "../../../rounds/rounds.ts";
import { formatNumber, formatValue, listOf } from "../../../text.ts";
import { defineMethod } from "../../method.ts";
import { causeName } from "../causes.ts";
import { tabulator } from "./cause-table.ts";
import { delayedFitter } from "./delayed.ts";
import { type Incidences, jointFitter, naiveFitter } from "./incidences.ts";
import { limitsOf } from "./limits.ts";
import { type MarkedIntervals, readMarks } from "./marks.ts";
import { type Options, options as schema } from "./options.ts";
import { type Detail, figuresOf, sentenceOf } from "./presenting.ts";
import { isDelayed } from "./sample.ts";
import { type View, smoothView, stepTimes, stepView } from "./views.ts";

export const competingRisks = defineMethod({
  name: "competing-risks",
  summary: "The share that has had each of several competing events, by time.",
  data: "Intervals, current status or right-censored times, with cause or mark; or time, total and `counts`; optionally `entry` and weights.",
  citation: "Koley and Dewanji (2016); Groeneboom and Jongbloed (2014)",
  example: "{ method: competing-risks, model: smle }",
  options: schema,
  extendable: true,

  read(input, options): MarkedIntervals {
    const marked =
      !options.counts && (input.isMapped(MARK) || (input.has(MARK) && !input.has(CAUSE)));
    if (marked) refuseUnused(schema, options, ["exact"], "a mark");
    const read = marked ? readMarks(input, options.pieces) : readCauses(input, options);
    const sample = { ...read, ...readEntry(input, read), given: options.given };
    refuseConflicts(input, sample, options);
    return sample;
  },

  *analyse(sample, options) {
    const { weight, causes } = sample;
    const fitter =
      options.model === "naive"
        ? naiveFitter(sample)
        : isDelayed(sample)
          ? delayedFitter(sample, options.maxIterations)
          : jointFitter(sample, options.algorithm, options.maxIterations);
    const fit = yield* once(() => fitter(weight));
    const view =
      options.model === "smle" ? smoothView(sample, options) : stepView(sample, fit, options);
    const values = fit.curves.map(view.evaluate);
    const { limits, warnings } = yield* limitsOf(sample, { fitter, fit }, view, options);

    const curveRows = causes.flatMap((series, cause) =>
      view.at.map((at, i): Finding => {
        const { se, lower, upper } = limits[cause]?.[i] ?? {};
        return { term: options.curve, series, at, estimate: values[cause][i], se, lower, upper };
      }),
    );
    const { loglik, converged, iterations } = fit;
    return {
      estimates: [
        ...curveRows,
        ...totalRows(sample, view.at, values, options),
        ...fitRows(sample, fit, view),
      ],
      warnings: [
        ...thinRiskWarnings(sample, sample.given),
        ...warnings,
        ...fitWarnings(sample, fit, view),
      ],
      n: sum(weight),
      loglik,
      converged,
      iterations,
      detail: () => stackOf(sample, fit, options),
    };
  },

  present: (fits, options) => ({
    headline: perGroup(fits, (fit) => sentenceOf(fit, options)),
    figures: fits.flatMap((fit) => figuresOf(fit, options)),
  }),
});

function refuseConflicts(input: Input, sample: MarkedIntervals, chosen: Options): void {
  const { model, curve, bandwidth, support, interval, pieces } = chosen;
  if (isDelayed(sample)) {
    refuseUnused(schema, chosen, ["algorithm"], "delayed entry or `given`");
    if (model === "naive" || interval === "wald")
      input.fail(
        "Wald limits and the naive estimate take the share seen at a visit as the incidence, which it is not under delayed entry or `given`.",
        "Use model: npmle or smle, with interval: bootstrap.",
      );
    if (sample.given! >= finiteRange(sample.left, sample.right)[1])
      input.fail("Nobody is seen to be at risk after `given`.", "Lower it.");
  }
  if (model === "naive")
    refuseUnused(schema, chosen, ["algorithm", "maxIterations"], "model: naive");
  if (model !== "smle" && (curve !== "cdf" || bandwidth !== undefined || support !== undefined))
    input.fail(
      "A density, a hazard, `bandwidth` and `support` belong to the smoothed estimate.",
      "Set model: smle.",
    );
  if (pieces && !sample.cuts)
    input.fail("`pieces` cuts a mark, and no column plays that role.", "Map `mark`.");
  if (interval === "wald" && model === "smle")
    input.fail("The smoothed estimate has no Wald limits.", "Set interval: bootstrap.");
  if ((interval === "wald" || model === "naive") && !tabulator(sample)) {
    input.fail(
      "Wald limits and the naive estimate need current status data, in which just one end of each interval is open.",
      "Leave `interval` and `model` at their defaults.",
    );
  }
}

/** Sums over the causes. */
function totalRows(
  { cuts = [] }: MarkedIntervals,
  times: number[],
  values: Float64Array[],
  { curve, model }: Options,
): Finding[] {
  if (curve !== "cdf") return [];
  const upTo = (count: number, i: number): number =>
    sum(values.slice(0, count).map((own) => own[i]));
  const survival = (i: number): number => Math.max(0, 1 - upTo(values.length, i));
  return [
    ...(model === "naive"
      ? []
      : times.map((at, i) => ({ term: "survival", at, estimate: survival(i) }))),
    ...cuts.flatMap((at2, k) =>
      times.map((at, i) => ({ term: "joint_cdf", at, at2, estimate: upTo(k + 1, i) })),
    ),
  ];
}

function fitRows(
  { causes }: MarkedIntervals,
  { curves, gap }: Incidences,
  { smooth }: View,
): Finding[] {
  const masses = curves.flatMap(({ mass, from, to }, cause) =>
    mass.map((estimate, k) => ({
      term: "mass",
      series: causes[cause],
      from: from[k],
      to: to[k],
      estimate,
    })),
  );
  return [
    ...(smooth ? [{ term: "bandwidth", estimate: smooth.smoothing.bandwidths[0] }] : masses),
    ...(gap === undefined ? [] : [{ term: "optimality_gap", statistic: gap }]),
  ];
}

function fitWarnings(
  { left, right }: MarkedIntervals,
  { curves, converged, gap }: Incidences,
  { at, smooth, bulk }: View,
): string[] {
  const warnings = bulk ? farTimeWarnings(bulk, "A default `bandwidth`") : [];
  if (!converged)
    warnings.push(
      `${gap === undefined ? "The estimate did not converge" : `The optimality gap is still ${formatNumber(gap)}`}. Raise maxIterations.`,
    );
  if (smooth) {
    const { bandwidths, support } = smooth.smoothing;
    if (bandwidths[0] > support[1] - support[0])
      warnings.push(
        "The bandwidth is longer than the support, so the curves are biased throughout.",
      );
    return warnings;
  }
  const last = finiteRange(left, right)[1];
  const open = at.filter(
    (time) => time > last || curves.some((curve) => isUndetermined(curve, time)),
  );
  if (open.length > 0) {
    warnings.push(
      `The data do not determine a curve inside a support interval or after the last visit; at ${listOf(open.map(formatValue), 4)} it is given as just before.`,
    );
  }
  return warnings;
}

/** The whole range, whichever points and curve were asked for. */
function stackOf(sample: MarkedIntervals, fit: Incidences, options: Options): Detail {
  const [start, end] = finiteRange(sample.left, sample.right, [0]);
  const view =
    options.model === "smle"
      ? smoothView(sample, { ...options, at: undefined, curve: "cdf" })
      : stepView(sample, fit, { ...options, at: [start, ...stepTimes(fit), end] });
  const causes = fit.curves.map((curve, cause) => ({
    name: causeName(sample.causes[cause]),
    incidence: Array.from(view.evaluate(curve)),
  }));
  return { at: view.at, causes };
}
