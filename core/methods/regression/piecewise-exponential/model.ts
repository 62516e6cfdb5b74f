// The piecewise exponential model (Goodall 2007, sections 4.2.7 and 4.2.8): its pieces in each
// stratum, where a rate may be 0, infinite or not determined.
import { rowsByStratum } from "../../../data/factor.ts";
import { type Pieces, piecewiseBaseline } from "../../../model/baselines/pieces.ts";
import { type Cohort, observationsOf } from "../../../model/cohort.ts";
import type { Model } from "../../../model/fit.ts";
import { unboundedWarning } from "../../../model/inference/coefficients.ts";
import { Likelihood } from "../../../model/likelihood/likelihood.ts";
import type { Contribution } from "../../../model/likelihood/locals.ts";
import { maximumLikelihood } from "../../../model/likelihood/maximum.ts";
import { piecewiseLikelihood } from "../../../model/likelihood/piecewise.ts";
import { smoothPredictions } from "../../../model/likelihood/smooth-model.ts";
import { logSeen } from "../../../model/observations/windows.ts";
import type { PredictionOptions } from "../../../model/reporting/step-predictions.ts";
import { Jet } from "../../../numeric/jet.ts";
import { cholesky } from "../../../numeric/linear/cholesky.ts";
import { clamp, log } from "../../../numeric/math.ts";
import { finiteRange, tabulate } from "../../../numeric/vectors.ts";
import { formatValue, listOf } from "../../../text.ts";

const STILL_RISING =
  "The likelihood was still rising, as when a group's events all come before another's. Use fewer pieces or covariates.";

const INSEPARABLE =
  "The visit times cannot tell all the pieces apart, so other rates fit as well as these, and rates and curves have no limits. The coefficients stand. Use fewer pieces, or cut at visit times.";

/** The cuts lie before the last finite time. If `approximate`, each event is spread evenly over its interval. */
export function piecewiseModel(
  sample: Cohort,
  cuts: number[],
  approximate: boolean,
  options: PredictionOptions,
): Model {
  const { covariates, weight, strata } = sample;
  const { names } = covariates;
  const groups = rowsByStratum(weight.length, strata);
  const pieces = groups.map((rows) =>
    piecesOf(sample, rows, cuts, !approximate && !sample.tests && !sample.truncation),
  );
  const unit = finiteRange(sample.left, sample.right)[1];
  // An event beyond the horizon tells only that the subject lasted until its left end.
  const right = sample.right.map((time, i) =>
    time > pieces[strata?.codes[i] ?? 0].horizon ? Infinity : time,
  );
  const likelihood = new Likelihood(
    { ...sample, ...observationsOf({ ...sample, right }) },
    piecewiseBaseline(pieces, unit, names.length),
  );
  if (approximate) {
    const { data, windows, baseline, tuned } = likelihood;
    likelihood.contribution = spreadEvenly(likelihood, cuts);
    likelihood.tuned = tuned && piecewiseLikelihood(data, windows, baseline.pieces!, -log(unit));
  }

  const separable =
    approximate ||
    groups.every((rows, stratum) =>
      isSeparable({ ...sample, right }, rows, pieces[stratum].starts),
    );
  const smooth = smoothPredictions(likelihood, sample, options, cuts);
  const horizons = [...new Set(pieces.map(({ horizon }) => horizon))]
    .filter(Number.isFinite)
    .map(formatValue);
  const warnings = [
    horizons.length > 0 &&
      `${strata ? "In some strata nobody" : "Nobody"} is known to be free of the event after ${listOf(horizons)}, so the rate from then on is infinite.`,
    !separable && INSEPARABLE,
  ].filter((warning) => typeof warning === "string");
  return {
    ratio: "hazard_ratio",
    fit: (resample) =>
      maximumLikelihood(
        likelihood.objective,
        resample?.weight ?? weight,
        resample?.near.parameters,
      ),
    whyNot: (fit) => whyNot(names, fit.unbounded),
    review: ({ point }) => ({ warnings: [...warnings, ...smooth.warnings(point)] }),
    baseline: () => [],
    predictions: (point, original, resampled) =>
      [...smooth.baseline(point), ...smooth.predictions(point, original, resampled)].map(
        (estimand) =>
          separable || estimand.row.term === "frailty_variance"
            ? estimand
            : { row: estimand.row, range: [0, 0] },
      ),
    detail: (point, covariance) => smooth.detail(point, separable ? covariance : undefined),
  };
}

export function whyNot(names: string[], unbounded: number[]): string[] {
  const terms = names.filter((_, j) => unbounded.includes(j));
  return [terms.length > 0 ? unboundedWarning(terms) : STILL_RISING];
}

/** How much of the time from `from` to `to` lies in a piece. The last piece has no end. */
function timeIn(starts: number[], piece: number, from: number, to: number): number {
  const end = piece + 1 < starts.length ? starts[piece + 1] : Infinity;
  return clamp(to, starts[piece], end) - clamp(from, starts[piece], end);
}

/** A stratum's pieces, with events over exposure as rough rates. */
function piecesOf(
  { left, right, weight, entry }: Cohort,
  rows: number[],
  cuts: number[],
  mayEnd: boolean,
): Pieces {
  const lastSurvivor = rows.reduce((last, i) => Math.max(last, left[i]), 0);
  const ends = mayEnd && rows.some((i) => right[i] < Infinity);
  const horizon = (ends && cuts.find((cut) => cut >= lastSurvivor)) || Infinity;
  const starts = [0, ...cuts.filter((cut) => cut < horizon)];
  const rates = tabulate(starts.length, (piece) => {
    let [events, exposure] = [0, 0];
    for (const i of rows) {
      const from = Math.max(left[i], 0);
      const to = right[i] <= horizon && right[i] < Infinity ? right[i] : from;
      exposure += weight[i] * timeIn(starts, piece, entry ? entry[i] : 0, (from + to) / 2);
      if (to > from) events += (weight[i] * timeIn(starts, piece, from, to)) / (to - from);
      else if (right[i] === from && from > starts[piece] && !(from > starts[piece + 1]))
        events += weight[i];
    }
    return events && events / Math.max(exposure, starts[piece] * 1e-3);
  });
  return { starts, horizon, rates };
}

/** The mean log density over the interval, which makes the likelihood a Poisson one. */
function spreadEvenly(likelihood: Likelihood, cuts: number[]): Contribution {
  const { windows, data, baseline, contribution } = likelihood;
  const starts = [0, ...cuts];
  return (locals, i) => {
    const [from, to] = [Math.max(data.left[i], 0), data.right[i]];
    if (from === to || to === Infinity) return contribution(locals, i);
    const law = likelihood.lawOfSubject(locals, i);
    return starts.reduce(
      (total, start, piece) => {
        const length = timeIn(starts, piece, from, to);
        if (length === 0) return total;
        const middle = baseline.clock.position(Math.max(from, start) + length / 2);
        return total.plus(
          law.logDensity(middle).scaled(1, baseline.clock.logSlope(middle)),
          length / (to - from),
        );
      },
      windows.included ? logSeen(windows.included, i, law).scaled(-1) : new Jet(),
    );
  };
}

/** Whether the stretches of time that the rows speak of determine every rate. */
function isSeparable({ left, right, entry }: Cohort, rows: number[], starts: number[]): boolean {
  const size = starts.length;
  const [products, lengths] = [new Float64Array(size * size), new Float64Array(size)];
  const add = (from: number, to: number): void => {
    for (let j = 0; j < size; j++) {
      lengths[j] = timeIn(starts, j, from, to);
      if (lengths[j] > 0)
        for (let k = 0; k <= j; k++) products[j * size + k] += lengths[j] * lengths[k];
    }
  };
  for (let k = 0; k < rows.length; k++) {
    const i = rows[k];
    add(entry ? entry[i] : 0, Math.max(left[i], 0));
    if (left[i] === right[i])
      add(
        starts.findLast((start) => start < right[i])!,
        right[i],
      );
    else if (right[i] < Infinity) add(left[i], right[i]);
    // Most data settle it in their first few rows.
    if (k === 20 * size && cholesky(products, size, 1e-6)) return true;
  }
  return cholesky(products, size, 1e-11) !== undefined;
}
