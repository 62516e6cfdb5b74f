// The truth that `verify` draws from: a spline in log time (Royston and Parmar 2002), with the number
// of knots that has the least AIC. It is smooth where the NPMLE is not, and bends where a family cannot.
import type { Visits } from "../../designs/cohort/schedules.ts";
import { extremeValue, logistic } from "../../laws/links.ts";
import { effectRows } from "../../model/inference/coefficients.ts";
import { Locals } from "../../model/likelihood/locals.ts";
import { ParametricLikelihood } from "../../model/parametric/fit.ts";
import { familyOf, parametricModel } from "../../model/parametric/model.ts";
import { linearPredictor } from "../../model/terms/covariates.ts";
import { fitVisits } from "../../model/visit-pattern.ts";
import { interpolate } from "../../numeric/isotonic/minorant.ts";
import { exp, log, clamp } from "../../numeric/math.ts";
import { finiteRange, pick, tabulate } from "../../numeric/vectors.ts";
import { unlessRefused } from "../../results/errors.ts";
import type { Finding } from "../../results/rows.ts";
import type { Subjects } from "./subjects.ts";

const KNOTS = [0, 1, 2, 3, 4];
const STEPS = 600;

/** Plain data. */
export interface Truth {
  /** The true value of each row that has one. */
  rows: Finding[];
  /** The log times of a grid, and each stratum's index there at a linear predictor of 0. */
  logTimes: Float64Array;
  indices: Float64Array[];
  effects: Float64Array;
  /** By arm, where visits are not recorded or stop at the event. */
  schedules: Visits[];
}

/** `at` are the times of the curves. Undefined if no spline has a maximum. */
export function fitTruth(
  { cohort, options, arms, shape }: Subjects,
  at: number[],
): Truth | undefined {
  const logTimes = gridOf(cohort);
  const fits = KNOTS.flatMap((knots) => {
    const found = unlessRefused(() => familyOf(cohort, { family: "spline", knots }, options.model));
    if (!found) return [];
    const likelihood = new ParametricLikelihood(cohort, found.family, options.model, found.clock);
    const { converged, loglik, point } = likelihood.fit();
    const indices = (cohort.strata?.levels ?? [null]).map((_, stratum) => {
      const law = likelihood.lawOfProfile(new Locals(point.parameters), {
        values: new Float64Array(),
        stratum,
      });
      return logTimes.map((y) => law.index(y - found.clock.logUnit).value);
    });
    const rises = indices.every((index) =>
      index.every((value, k) => k === 0 || value > index[k - 1]),
    );
    return converged && rises
      ? { likelihood, point, indices, aic: likelihood.slots.length - loglik }
      : [];
  });
  if (fits.length === 0) return undefined;
  const { likelihood, point, indices } = fits.reduce((best, fit) =>
    fit.aic < best.aic ? fit : best,
  );

  const model = parametricModel(likelihood, cohort, { ...options, at });
  const rows = [
    ...effectRows(cohort.covariates, point, options.level, model.ratio),
    ...model.predictions(point, point).map(({ row }) => row),
  ];
  const link = options.model === "po" ? logistic : extremeValue;
  const cdf = (time: number): number =>
    time > 0 ? link.cdf(interpolate(logTimes, indices[0], log(time))) : 0;
  if (cohort.targets[0].label === null) {
    const law = likelihood.lawOfProfile(new Locals(point.parameters), cohort.targets[0]);
    const { clock } = likelihood;
    for (const time of at.filter((each) => each > 0)) {
      const y = clock.position(time);
      const density = exp(law.logDensity(y).value + clock.logSlope(y));
      rows.push(
        { term: "density", at: time, estimate: density },
        { term: "hazard", at: time, estimate: density / exp(law.logSurvival(y).value) },
      );
    }
  }

  const last = finiteRange(cohort.left, cohort.right)[1];
  const schedules = Array.from(
    { length: shape === "intervals" || shape === "log" ? finiteRange(arms)[1] + 1 : 0 },
    (_, arm) => {
      const own = [...cohort.weight.keys()].filter((i) => arms[i] === arm);
      const [left, right, weight] = [cohort.left, cohort.right, cohort.weight].map((values) =>
        pick(values, own),
      );
      return fitVisits(
        { ...cohort, left, right, weight },
        { cdf },
        finiteRange(left, right, [last * 1e-9])[1],
      );
    },
  );
  const effects = linearPredictor(
    cohort.covariates,
    point.parameters,
    new Float64Array(cohort.weight.length),
  );
  return { rows, logTimes, indices, effects, schedules };
}

/** Well beyond the data on both sides. */
function gridOf({ left, right }: Subjects["cohort"]): Float64Array {
  const [least, largest] = finiteRange(
    ...[left, right].map((ends) => ends.map((time) => (time > 0 ? log(time) : NaN))),
  );
  return tabulate(STEPS + 1, (k) => least - 8 + ((largest - least + 16) * k) / STEPS);
}

/** The event time of a subject whose distribution function is `share` then. */
export function eventTime(
  { logTimes, indices, effects }: Truth,
  { cohort, options }: Subjects,
  subject: number,
  share: number,
): number {
  const index = indices[cohort.strata?.codes[subject] ?? 0];
  const delays = options.model === "aft";
  const goal =
    (options.model === "po" ? logistic : extremeValue).quantile(share) -
    (delays ? 0 : effects[subject]);
  const within = clamp(goal, index[0], index[STEPS]);
  return exp(interpolate(index, logTimes, within) + (delays ? effects[subject] : 0));
}
