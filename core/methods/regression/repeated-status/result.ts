// The curves and checks of `repeated-status`.
import { type Bounds, waldLimitsOn } from "../../../inference/limits.ts";
import type { Profile } from "../../../model/terms/profiles.ts";
import { bilinear } from "../../../numeric/linear/cross-products.ts";
import { exp, log1p, square } from "../../../numeric/math.ts";
import { findRoot } from "../../../numeric/optimise/roots.ts";
import { normalCdf } from "../../../numeric/probability/distributions.ts";
import { gaussLegendre, integrate } from "../../../numeric/quadrature.ts";
import type { BSplineBasis } from "../../../numeric/smoothing/bspline.ts";
import { order } from "../../../numeric/sort.ts";
import { addScaled, dot, finiteRange, sum } from "../../../numeric/vectors.ts";
import type { Figure, Layer } from "../../../results/figure.ts";
import type { Finding } from "../../../results/rows.ts";
import { NODES, type RepeatedSample } from "./likelihood.ts";

const CHECK_GROUPS = 10;

export interface RateCurve {
  rate(time: number): number;
  /** The expected number of events since the start of the support. */
  mean(time: number): number;
  /** By the delta method on the log scale, with whichever covariance gives the widest. */
  limits(kind: "rate" | "mean", time: number): Partial<Bounds & { se: number }>;
}

/** For a row of the design matrix. */
export function rateCurve(
  basis: BSplineBasis,
  { parameters, covariances }: { parameters: Float64Array; covariances: Float64Array[] },
  values: Float64Array,
  level: number,
): RateCurve {
  const { breaks } = basis;
  const [effect, splines] = [dot(values, parameters), parameters.subarray(values.length)];
  const rate = (time: number): number => exp(effect + dot(basis.at(time), splines));
  const whole = breaks.slice(1).map((end, k) => integrate(rate, breaks[k], end));
  const mean = (time: number): number => {
    const passed = breaks.findLastIndex((knot) => knot <= time);
    return sum(whole.slice(0, passed)) + integrate(rate, breaks[passed], time);
  };
  /** The slopes of the log mean: each spline's average so far, weighted by the rate. */
  const meanSplines = (time: number): Float64Array => {
    const { nodes, weights } = gaussLegendre(NODES);
    const totals = new Float64Array(splines.length);
    for (let k = 0; k + 1 < breaks.length && breaks[k] < time; k++) {
      const width = Math.min(time, breaks[k + 1]) - breaks[k];
      nodes.forEach((node, i) => {
        const here = Float64Array.from(basis.at(breaks[k] + width * node));
        addScaled(totals, width * weights[i] * exp(dot(here, splines)), here);
      });
    }
    const total = sum(totals);
    return totals.map((each) => each / total);
  };
  const limits: RateCurve["limits"] = (kind, time) => {
    const estimate = kind === "rate" ? rate(time) : mean(time);
    if (covariances.length === 0 || !(estimate > 0)) return {};
    const slopes = [...values, ...(kind === "rate" ? basis.at(time) : meanSplines(time))];
    const variances = covariances.map((covariance) => bilinear(slopes, covariance, slopes));
    const se = estimate * Math.sqrt(Math.max(...variances));
    return se > 0 ? { se, ...waldLimitsOn("log", estimate, se, level) } : {};
  };
  return { rate, mean, limits };
}

export function curveRows(
  curve: RateCurve,
  points: number[],
  prefix: string,
  series: Profile["label"],
): Finding[] {
  return (["rate", "mean"] as const).flatMap((kind) =>
    points.map((at) => ({
      term: `${prefix}${kind}`,
      series,
      at,
      estimate: curve[kind](at),
      ...curve.limits(kind, at),
    })),
  );
}

/**
 * Quantiles of the time to the first event, whose limits are where those of the mean cross. Each is
 * empty where it lies beyond the support.
 */
export function firstEventRows(
  curve: RateCurve,
  { breaks }: BSplineBasis,
  shares: number[],
  series: Profile["label"],
): Finding[] {
  return shares.map((at) => {
    const crossing = (mean: (time: number) => number): number | undefined =>
      findRoot((time) => mean(time) + log1p(-at), breaks[0], breaks.at(-1)!, 1e-10);
    const [lower, upper] = (["upper", "lower"] as const).map((side) =>
      crossing((time) => Math.min(curve.limits("mean", time)[side] ?? 0, Number.MAX_VALUE)),
    );
    return { term: "quantile", series, at, estimate: crossing(curve.mean), lower, upper };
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
