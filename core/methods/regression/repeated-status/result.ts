// The curves and checks of `repeated-status`.
import type { Profile } from "../../../model/terms/profiles.ts";
import { exp, log1p, square } from "../../../numeric/math.ts";
import { findRoot } from "../../../numeric/optimise/roots.ts";
import { normalCdf } from "../../../numeric/probability/distributions.ts";
import { integrate } from "../../../numeric/quadrature.ts";
import type { BSplineBasis } from "../../../numeric/smoothing/bspline.ts";
import { order } from "../../../numeric/sort.ts";
import { dot, finiteRange, sum } from "../../../numeric/vectors.ts";
import type { Figure, Layer } from "../../../results/figure.ts";
import type { Finding } from "../../../results/rows.ts";
import type { RepeatedSample } from "./likelihood.ts";

const CHECK_GROUPS = 10;

export interface RateCurve {
  rate(time: number): number;
  /** The expected number of events since the start of the support. */
  mean(time: number): number;
}

/** For a row of the design matrix. */
export function rateCurve(
  basis: BSplineBasis,
  parameters: Float64Array,
  values: Float64Array,
): RateCurve {
  const { breaks } = basis;
  const [effect, splines] = [dot(values, parameters), parameters.subarray(values.length)];
  const rate = (time: number): number => exp(effect + dot(basis.at(time), splines));
  const whole = breaks.slice(1).map((end, k) => integrate(rate, breaks[k], end));
  const mean = (time: number): number => {
    const passed = breaks.findLastIndex((knot) => knot <= time);
    return sum(whole.slice(0, passed)) + integrate(rate, breaks[passed], time);
  };
  return { rate, mean };
}

export function curveRows(
  curve: RateCurve,
  points: number[],
  prefix: string,
  series: Profile["label"],
): Finding[] {
  return (["rate", "mean"] as const).flatMap((kind) =>
    points.map((at) => ({ term: `${prefix}${kind}`, series, at, estimate: curve[kind](at) })),
  );
}

/** Quantiles of the time to the first event; empty where they lie beyond the support. */
export function firstEventRows(
  curve: RateCurve,
  { breaks }: BSplineBasis,
  shares: number[],
  series: Profile["label"],
): Finding[] {
  return shares.map((at) => {
    const estimate = findRoot(
      (time) => curve.mean(time) + log1p(-at),
      breaks[0],
      breaks.at(-1)!,
      1e-10,
    );
    return { term: "quantile", series, at, estimate };
  });
}

/** Under the model a subject's answers are independent, so products of their residuals have mean 0. One-sided. */
export function dependenceRows(
  { subjects, event, weight }: RepeatedSample,
  chance: Float64Array,
): Finding[] {
  let [total, squares] = [0, 0];
  for (const rows of subjects) {
    const residuals = rows.map((row) => event[row] - chance[row]);
    const products = square(sum(residuals)) - dot(residuals, residuals);
    total += weight[rows[0]] * products;
    squares += weight[rows[0]] * square(products);
  }
  const statistic = total / Math.sqrt(squares);
  return squares > 0 ? [{ term: "dependence", statistic, p: normalCdf(-statistic) }] : [];
}

/** The share of yes answers against their fitted chance, in tenths of the rows. */
export function calibrationLayers(
  { event, weight }: RepeatedSample,
  chance: Float64Array,
): Layer[] {
  const groups = Array.from({ length: CHECK_GROUPS }, () => ({ rows: 0, fitted: 0, observed: 0 }));
  const total = sum(weight);
  let [passed, previous, group] = [0, NaN, groups[0]];
  for (const row of order(chance)) {
    // Tied rows stay together, or their order in the file would decide the plot.
    if (chance[row] !== previous)
      group = groups[Math.min(Math.floor((CHECK_GROUPS * passed) / total), CHECK_GROUPS - 1)];
    group.rows += weight[row];
    group.fitted += weight[row] * chance[row];
    group.observed += weight[row] * event[row];
    [passed, previous] = [passed + weight[row], chance[row]];
  }
  const filled = groups.filter(({ rows }) => rows > 0);
  const range = finiteRange(chance);
  return [
    { mark: "line", x: range, y: range },
    {
      mark: "dots",
      x: filled.map(({ fitted, rows }) => fitted / rows),
      y: filled.map(({ observed, rows }) => observed / rows),
    },
  ];
}

export function repeatedFigures(
  { curves, check }: { curves: Layer[]; check: Layer[] },
  title?: string,
): Figure[] {
  const figures: Figure[] = [
    {
      title,
      caption:
        "The expected number of events so far; other covariates are at their means or reference levels.",
      x: { label: "Time" },
      y: { label: "Events", include: [0] },
      layers: curves,
    },
    {
      title,
      caption:
        "A check of the model: intervals in tenths by their fitted chance of an event. Where the model holds, the dots follow the line.",
      x: { label: "Fitted chance", percent: true },
      y: { label: "Share with an event", percent: true },
      layers: check,
    },
  ];
  return figures.filter(({ layers }) => layers.length > 0);
}
