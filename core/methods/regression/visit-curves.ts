// Predictions of models that estimate survival at the visit times only.
import { MOST_CURVES } from "../../model/reporting/presenting.ts";
import type { PredictionOptions } from "../../model/reporting/step-predictions.ts";
import type { Profile } from "../../model/terms/profiles.ts";
import { Pava } from "../../numeric/isotonic/pava.ts";
import { clamp } from "../../numeric/math.ts";
import { countAtMost } from "../../numeric/sort.ts";
import { grid } from "../../numeric/vectors.ts";
import type { Layer } from "../../results/figure.ts";
import { asCurve } from "../../results/presenting.ts";
import type { Finding } from "../../results/rows.ts";
import { formatValue } from "../../text.ts";

export interface VisitCurves {
  /** Increasing. */
  times: Float64Array;
  /** At each of the times, for a row of the design matrix. It need not fall, nor stay below 1. */
  survival(values: Float64Array): Float64Array;
}

/** The falling least-squares fit to `sums / weights`. */
export function falling(
  sums: Float64Array,
  weights: Float64Array = new Float64Array(sums.length).fill(1),
): Float64Array {
  const negated = sums.map((value) => -value);
  return new Pava(sums.length)
    .fit(negated, weights)
    .fitted()
    .map((value) => 0 - value);
}

export function asSurvival(raw: Float64Array): Float64Array {
  return falling(raw).map((value) => clamp(value, 0, 1));
}

/** The value at the latest visit up to `time`; NaN before the first and after the last. */
export function valueAt(times: Float64Array, values: Float64Array, time: number): number {
  return time > times.at(-1)! ? NaN : (values[countAtMost(times, time) - 1] ?? NaN);
}

export function unvisitedWarnings(times: Float64Array, at: number[] = []): string[] {
  const [first, last] = [times[0], times.at(-1)!];
  return at.some((time) => time < first || time > last)
    ? [
        `The visits run from ${formatValue(first)} to ${formatValue(last)}; no curve is predicted outside them.`,
      ]
    : [];
}

export function visitPredictionRows(
  { times, survival }: VisitCurves,
  profiles: Profile[],
  options: PredictionOptions,
): Finding[] {
  if (!options.at && !options.profiles) return [];
  return profiles.flatMap(({ label: series, values }) => {
    const curve = asSurvival(survival(values));
    const quantiles = options.quantiles.map((at) => {
      const reached = curve.findIndex((share) => share <= 1 - at);
      return { term: "quantile", series, at, estimate: times[reached] ?? null };
    });
    const points = (options.at ?? grid(0, times.at(-1)!, 100)).map((at) =>
      asCurve(options.curve, { series, at, estimate: valueAt(times, curve, at) }, "survival"),
    );
    return [...quantiles, ...points];
  });
}

export function visitPredictionLayers(
  { times, survival }: VisitCurves,
  profiles: Profile[],
  term: "cdf" | "survival",
): Layer[] {
  const x = grid(0, times.at(-1)!, 200);
  return profiles.slice(0, MOST_CURVES).map(({ label, values }) => {
    const curve = asSurvival(survival(values)).map((share) => (term === "cdf" ? 1 - share : share));
    return {
      mark: "line",
      series: label ?? undefined,
      x,
      y: x.map((at) => valueAt(times, curve, at)),
    };
  });
}
