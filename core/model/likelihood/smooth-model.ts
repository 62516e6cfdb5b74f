// What every model with a smooth baseline predicts, warns of and draws.
import { exp } from "../../numeric/math.ts";
import { finiteRange, grid } from "../../numeric/vectors.ts";
import type { Layer } from "../../results/figure.ts";
import { formatPercent, formatValue } from "../../text.ts";
import type { Cohort } from "../cohort.ts";
import type { Estimand, Model, Point } from "../fit.ts";
import { byDeltaMethod } from "../inference/estimands.ts";
import { type Quantity, standardised } from "../inference/standardise.ts";
import { checkLayers, isPlain, npmleLayers } from "../reporting/model-check.ts";
import { type CurveDetail, MOST_CURVES, bandedLine } from "../reporting/presenting.ts";
import type { PredictionOptions } from "../reporting/step-predictions.ts";
import { linearPredictor } from "../terms/covariates.ts";
import { type Subject, rowOf } from "../terms/profiles.ts";
import type { Likelihood } from "./likelihood.ts";
import { Locals } from "./locals.ts";
import { Predictions } from "./predictions.ts";

/** If more than this share of those who will have the event are yet to, no plateau has been seen. */
const UNFINISHED = 0.05;

export interface SmoothParts extends Pick<Model, "baseline" | "predictions" | "detail"> {
  /** Of a cure or a frailty. */
  warnings(point: Point): string[];
}

/** The baseline's hazard jumps at the `cuts`. */
export function smoothPredictions(
  likelihood: Likelihood,
  sample: Cohort,
  options: PredictionOptions,
  cuts: number[] = [],
): SmoothParts {
  const { covariates, incidence, targets, standard, strata, weight } = sample;
  const { given, rmst, curve } = options;
  const { names } = covariates;
  const last = finiteRange(sample.left, sample.right)[1];
  const start = given !== undefined && given < last ? given : 0;
  const corners = [...cuts, ...(options.effectPieces ?? [])];
  const predictAt = ({ parameters }: Point): Predictions =>
    new Predictions(likelihood, parameters, given, corners);
  const hasNoFrailty = ({ parameters }: Point): boolean =>
    parameters.at(-1) === likelihood.slots.at(-1)!.least;

  function baseline(point: Point): Estimand[] {
    const predict = predictAt(point);
    const rows = [...predict.baseline(sample), ...(incidence ? predict.incidence(incidence) : [])];
    if (!sample.frailty) return rows;
    return [
      ...rows,
      hasNoFrailty(point)
        ? { row: { term: "frailty_variance", estimate: 0 } }
        : predict.frailtyVariance(),
    ];
  }

  function predictions(point: Point, _: Point, resampled = weight): Estimand[] {
    const predict = predictAt(point);
    const times = options.at ?? grid(start, last, 20);
    const cured = incidence
      ? targets.filter(({ stratum }) => stratum === 0).map((target) => predict.cureFraction(target))
      : [];
    if (standard) {
      const summarise = (subject: Subject): Quantity[] => [
        ...times.map((time) => predict.survival(subject, time)),
        ...(rmst ? [predict.area(subject, rmst)] : []),
      ];
      return standardised(
        standard,
        summarise,
        { ...sample, weight: resampled },
        { times, rmst, curve },
      );
    }
    const curves = names.length === 0 || options.at || options.profiles || given !== undefined;
    const own = targets.flatMap((target) => [
      ...(curves
        ? options.quantiles.map((share) =>
            options.quantileInterval === "inverted"
              ? predict.invertedQuantile(target, share)
              : predict.quantile(target, share),
          )
        : []),
      ...(curves ? times.map((time) => predict.curve(target, curve, time)) : []),
      ...(rmst ? [predict.restrictedMean(target, rmst)] : []),
    ]);
    return [...cured, ...own];
  }

  function warnings(point: Point): string[] {
    const found: string[] = [];
    if (sample.frailty && hasNoFrailty(point))
      found.push(
        "The frailty's variance is estimated as 0: a cluster's subjects are no more alike than others. It has no limits there.",
      );
    if (rmst! > last)
      found.push(
        `The horizon of \`rmst\` lies beyond the last time, ${formatValue(last)}, so it rests on the model's tail.`,
      );
    if (!incidence) return found;
    const typical = { values: new Float64Array(), stratum: 0 };
    const latency = likelihood.latencyOfProfile(new Locals(point.parameters), typical);
    const waiting = exp(latency.logSurvival(likelihood.baseline.clock.position(last)).value);
    if (waiting > UNFINISHED)
      found.push(
        `Follow-up is too short to tell the cured from the late: by the last time, ${formatValue(last)}, this fit has ${formatPercent(waiting, 0)} of the events still to come. The cured share rests on the family's tail.`,
      );
    return found;
  }

  function detail(point: Point, covariance?: Float64Array): CurveDetail {
    const predict = predictAt(point);
    const x = [start, ...corners.filter((time) => time > start), ...grid(start, last, 60)].sort(
      (a, b) => a - b,
    );
    const curves = targets.slice(0, MOST_CURVES).flatMap((target): Layer[] => {
      const points = x.map((time) =>
        byDeltaMethod(predict.curve(target, curve, time), covariance, options.level),
      );
      return bandedLine(target.label ?? "Fit", x, points);
    });
    if (!isPlain(sample) || given !== undefined) return { names, curves, check: [] };
    if (names.length === 0) {
      const alone = targets.length === 1 && targets[0].label === null;
      return {
        names,
        curves: alone ? [...npmleLayers(sample, last, "NPMLE", curve), ...curves] : curves,
        check: [],
      };
    }
    const predictor = linearPredictor(
      covariates,
      point.parameters,
      new Float64Array(weight.length),
    );
    const check = checkLayers(sample, predictor, (row) => {
      const subject = {
        ...rowOf(covariates, row),
        stratum: strata?.codes[row] ?? 0,
        incidence: incidence && rowOf(incidence, row),
      };
      return (time) => 1 - predict.survival(subject, time).value;
    });
    return { names, curves, check };
  }

  return { baseline, predictions, warnings, detail };
}
