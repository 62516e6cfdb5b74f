// The semiparametric transformation model, F(t | x) = G(baseline(t) + coefficients'x), as a model.
// The baseline is profiled out, so a fit's parameters are the coefficients alone.
import { type Link, logistic } from "../../laws/links.ts";
import type { StepCdf } from "../../npmle/step-cdf.ts";
import { exp, log } from "../../numeric/math.ts";
import { dot, finiteRange, grid, sum } from "../../numeric/vectors.ts";
import { thinned } from "../../results/presenting.ts";
import { formatNumber, formatPercent, formatValue } from "../../text.ts";
import { type Cohort, observationsOf } from "../cohort.ts";
import { thinRiskWarnings } from "../curve/sample.ts";
import { freeAt, meanOf, timeFree } from "../curve/summaries.ts";
import type { Estimand, Model, ModelFit, Point, Review } from "../fit.ts";
import { checkRow } from "../inference/checks.ts";
import { type Ratio, unboundedWarning } from "../inference/coefficients.ts";
import { profileCovariance } from "../inference/profile.ts";
import { drawnSubjects } from "../inference/resampling.ts";
import { standardised } from "../inference/standardise.ts";
import { isPlain } from "../reporting/model-check.ts";
import {
  type CurveOf,
  type PredictionOptions,
  baselineRows,
  stepDetail,
  stepPredictions,
} from "../reporting/step-predictions.ts";
import { type Subject, effectOf } from "../terms/profiles.ts";
import { driftStatistic, stepRatio } from "./drift.ts";
import { fitTransformation } from "./fit.ts";
import { GeneralLikelihood } from "./general.ts";
import { TransformationLikelihood } from "./likelihood.ts";
import type { NodeLikelihood, Point as Nodes, Steps } from "./nodes.ts";
import { plugInCovariance } from "./plug-in.ts";

/** Every fit has the test of proportionality, so only a p-value below this is warned of. */
const CONTRADICTED = 0.005;

/** A larger relative bias of the coefficients is warned of. */
const BIASED = 0.08;

const ROUGH_LIMITS =
  "The limits of curves and quantiles are rough: where visit times vary, theory does not back the bootstrap of a step curve. In simulations, 95% limits covered 87% to 97% of the time, and as little as 82% near the last visits.";

export interface Transformation {
  link: Link;
  ratio: Ratio;
  assumption: string;
}

interface StepPoint extends Point {
  strata: Steps[];
}

interface StepFit extends ModelFit<StepPoint> {
  /** A score statistic against effects that drift in time; only for plain intervals. */
  drift?(): number;
}

export function semiparametricModel(
  { link, ratio, assumption }: Transformation,
  sample: Cohort,
  options: PredictionOptions & {
    variance?: string;
    interval: string;
    check?: "confirmed" | "score";
  },
): Model<StepPoint> {
  const { covariates, targets, standard } = sample;
  const { names } = covariates;
  const { given, rmst, curve } = options;
  const last = finiteRange(sample.left, sample.right)[1];
  const needsResamples = standard !== undefined || rmst !== undefined;
  const resampled =
    (options.variance === "bootstrap" || needsResamples) && options.interval !== "none";
  const predicts = Boolean(options.at ?? options.profiles) || given !== undefined;
  const curvesOf =
    (point: StepPoint, from?: number): CurveOf =>
    (subject) =>
      curveOf(point.strata[subject.stratum], link, subject, point.parameters, from);

  const summariesOf = (own: StepCdf, times: number[]): { value: number }[] =>
    [...times.map(freeAt), ...(rmst ? [timeFree(rmst, given)] : [])].map((value) => ({
      value: meanOf(own, value),
    }));

  function review(fit: StepFit): Review {
    const afterPredictions = baselineRows(sample, curvesOf(fit.point, given));
    const warnings = resampled && predicts && !standard ? [ROUGH_LIMITS] : [];
    if (rmst! > last)
      warnings.push(
        `The horizon of \`rmst\` lies beyond the last time, ${formatValue(last)}; the curve is taken to stay level from there.`,
      );
    if (predicts || needsResamples) warnings.push(...thinRiskWarnings(sample, given));
    const bias = statusBias(sample, fit.point);
    if (bias > BIASED)
      warnings.push(
        `With one visit each and so few subjects, the coefficients tend to be about ${formatPercent(bias, 0)} too far from 0. A smooth baseline has much less of that bias: use parametric with family: spline, knots: 1 and model: ${link === logistic ? "po" : "ph"}.`,
      );
    if (sample.clusters || sample.survey || names.length === 0 || !fit.drift)
      return { afterPredictions, warnings };
    const row = checkRow(
      "proportionality",
      names.length,
      fit.drift(),
      () => stepRatio(sample, link, fit.loglik),
      sample,
      options.check,
    );
    if (row.p! < CONTRADICTED)
      warnings.push(
        `The data contradict ${assumption} (p = ${formatNumber(row.p, 2)}): an effect seems to change with time. Consider strata, or another model.`,
      );
    return { beforePredictions: [row], afterPredictions, warnings };
  }

  function predictions(point: StepPoint, original: StepPoint, weight = sample.weight): Estimand[] {
    const curves = curvesOf(point, given);
    if (standard) {
      const times = options.at ?? grid(given ?? 0, last, 20);
      const summarise = (subject: Subject): { value: number }[] =>
        summariesOf(curves(subject), times);
      return standardised(standard, summarise, { ...sample, weight }, { times, rmst, curve });
    }
    // Resamples must agree on the times, and keep a value for each.
    const steps = (): number[] => [
      ...new Set(original.strata.flatMap(({ to }) => to.filter(Number.isFinite))),
    ];
    const at =
      options.at ?? (resampled && predicts ? thinned(steps().sort((a, b) => a - b)) : undefined);
    const means = (rmst ? targets : []).map((target) => ({
      row: {
        term: "rmst",
        series: target.label,
        at: rmst,
        estimate: summariesOf(curves(target), [])[0].value,
      },
    }));
    return [...stepPredictions(targets, curves, { ...options, at }), ...means];
  }

  return {
    ratio,
    needsResamples,
    fit(resample) {
      const { weight } = resample ?? sample;
      const likelihood = isPlain(sample)
        ? new TransformationLikelihood(resample ? drawnSubjects(sample, weight) : sample, link)
        : new GeneralLikelihood(
            { ...sample, ...observationsOf(sample), weight },
            link === logistic,
          );
      return fitOf(likelihood, sample.origin);
    },
    whyNot: ({ unbounded }) =>
      unbounded.length > 0 ? [unboundedWarning(unbounded.map((j) => names[j]))] : [],
    review,
    baseline: () => [],
    predictions,
    detail: (point) =>
      stepDetail(
        sample,
        point.parameters,
        curvesOf(point, given),
        curve,
        isPlain(sample) && given === undefined,
      ),
  };
}

/**
 * As in logistic regression, the relative bias goes with the number of parameters over that of the
 * rarer outcome; the factor is from simulations. Only current status data have so little to say of each step.
 */
function statusBias(
  { left, right, weight, paths, tests }: Cohort,
  { strata, parameters }: StepPoint,
): number {
  const once = tests
    ? tests.every(({ length }) => length <= 1)
    : left.every((time, i) => time === -Infinity || right[i] === Infinity);
  if (!once || paths || parameters.length === 0) return 0;
  const events = dot(
    weight,
    right.map((time) => Number(time < Infinity)),
  );
  const steps = sum(strata.map(({ jump }) => jump.filter(Number.isFinite).length));
  return (1.3 * (steps + parameters.length)) / Math.min(events, sum(weight) - events);
}

function fitOf(
  likelihood: NodeLikelihood,
  origin: number,
  start?: Nodes,
  held?: number[],
): StepFit {
  const { information, coefficients, baseline, ...found } = fitTransformation(
    likelihood,
    start,
    held,
  );
  const nodes = { coefficients, baseline };
  /** The likelihood keeps what it last evaluated, which a refit changes. */
  const here = <Value>(compute: () => Value): Value => {
    const { evaluated } = likelihood;
    if (evaluated?.baseline !== baseline || evaluated.coefficients !== coefficients)
      likelihood.evaluate(nodes);
    return compute();
  };
  const fit: StepFit = {
    ...found,
    point: { parameters: coefficients, strata: likelihood.steps(baseline, origin) },
    score: information.score,
    covariance: () => information.covariance(),
    scores: () => here(() => likelihood.scores(information.blocks, information.response)),
    holding(values) {
      const moved = coefficients.map((value, j) => values.get(j) ?? value);
      return fitOf(likelihood, origin, { coefficients: moved, baseline }, [...values.keys()]);
    },
    variances: { profile: () => profileCovariance(fit, sum(likelihood.weight)) },
  };
  if (!(likelihood instanceof TransformationLikelihood)) return fit;
  const variances = {
    ...fit.variances,
    "plug-in": () => here(() => plugInCovariance(likelihood, nodes, false)),
    "plug-in-independent": () => here(() => plugInCovariance(likelihood, nodes, true)),
  };
  return {
    ...fit,
    variances,
    drift: () => here(() => driftStatistic(likelihood, information)),
  };
}

/** A subject's curve, given that it is free of the event at `given`. */
function curveOf(
  { from, to, jump }: Steps,
  link: Link,
  subject: Subject,
  coefficients: Float64Array,
  given = -Infinity,
): StepCdf {
  const effect = effectOf(subject, coefficients);
  const changes = (subject.changes ?? []).map((row) => ({
    time: row.time,
    ratio: exp(effectOf(row, coefficients) - effect),
  }));
  const curve: StepCdf = { from: [], to: [], mass: [], cdf: [] };
  let [before, after] = [0, 0];
  to.forEach((time, k) => {
    const own = jump[k] * (changes.findLast((change) => change.time < time)?.ratio ?? 1);
    if (time <= given) return void (before += own);
    if (after === Infinity) return;
    after += own;
    // Given survival so far, the hazard starts afresh, and the odds are relative to 1 plus the odds so far.
    const index =
      log(after) + effect - (link === logistic ? log(1 + exp(log(before) + effect)) : 0);
    const cdf = link.cdf(index);
    curve.from.push(Math.max(from[k], given));
    curve.to.push(time);
    curve.mass.push(cdf - (curve.cdf.at(-1) ?? 0));
    curve.cdf.push(cdf);
  });
  return curve;
}
