// From a model to a method's result: the fit, its variance, tests and limits, and the rows.
import { membersOf } from "../collections.ts";
import type { Bootstrap } from "../inference/bootstrap.ts";
import { fewResamplesWarnings } from "../inference/limits.ts";
import { normalP } from "../inference/p-values.ts";
import { designDeviate, designLevel } from "../inference/survey.ts";
import { sum } from "../numeric/vectors.ts";
import type { Fit } from "../results/fit.ts";
import type { Finding } from "../results/rows.ts";
import { type Rounds, all, once } from "../rounds/rounds.ts";
import { listOf } from "../text.ts";
import type { Cohort } from "./cohort.ts";
import type { Model, ModelFit, Point, Review } from "./fit.ts";
import {
  type Terms,
  coefficientRows,
  hypothesisRows,
  jointSets,
  ratioRows,
  timeEffectRows,
  toldApart,
  waldRow,
  withTest,
} from "./inference/coefficients.ts";
import { byDeltaMethod, onCurve } from "./inference/estimands.ts";
import { noFit } from "./inference/no-fit.ts";
import { ratioLimits, ratioStatistic, scoreStatistic } from "./inference/profile.ts";
import {
  type Options,
  type Spread,
  type Subjects,
  resampledSpread,
  withValidation,
} from "./inference/spread.ts";
import { subgroupResult } from "./inference/subgroups.ts";
import { needsSandwich, rareLevelWarnings, robustCovariance } from "./inference/variance.ts";
import type { CurveDetail } from "./reporting/presenting.ts";

/** All that needs the fit itself, as plain data, so that it is computed once. */
interface Solution<Own extends Point> extends Pick<
  ModelFit<Own>,
  "point" | "loglik" | "iterations" | "converged"
> {
  review: Review;
  covariance?: Float64Array;
  /** What the covariance lacks for predictions, as it takes a rate of 0 as known. */
  lacking?: Float64Array;
  /** Unless tests are Wald's, the chi-square of each set of coefficients, by their list. */
  chiSquares?: Map<string, number>;
  /** Of each coefficient, if they are not Wald's. */
  limits?: number[][];
}

/** `modelOf` is asked again for each subgroup's terms, and for other accuracies of a test. */
export function* analyseRegression<Own extends Point>(
  modelOf: (sample: Cohort) => Model<Own>,
  sample: Cohort,
  options: Options,
): Rounds<Fit<CurveDetail>> {
  const model = modelOf(sample);
  const whole = yield* analyseModel(model, modelOf, sample, options);
  if (!whole.converged || sample.subgroups.length === 0) return whole;
  const effectsAlone = (own: Cohort): Model<Own> => ({
    ...modelOf(own),
    needsResamples: false,
    review: () => ({}),
    baseline: () => [],
    predictions: () => [],
  });
  const results = yield* all(
    sample.subgroups.map((subgroup) => ({
      key: subgroup.column,
      *run() {
        const own = { ...sample, ...subgroup.terms };
        return subgroupResult(
          subgroup,
          yield* analyseModel(effectsAlone(own), effectsAlone, own, options),
          model.ratio,
        );
      },
    })),
  );
  return {
    ...whole,
    estimates: [...whole.estimates, ...results.flatMap(({ rows }) => rows)],
    warnings: [...whole.warnings!, ...results.flatMap(({ warnings }) => warnings)],
  };
}

/** The same for a model of any kind of outcome, without subgroups. */
export function* analyseModel<Own extends Point, Sample extends Subjects>(
  model: Model<Own>,
  modelOf: (sample: Sample) => Model<Own>,
  sample: Sample,
  options: Options,
): Rounds<Fit<CurveDetail>> {
  const { names, series } = sample.covariates;
  const variance =
    options.interval === "none"
      ? undefined
      : (options.variance ?? (needsSandwich(sample) ? "robust" : "information"));
  const solution = yield* once(() => {
    const found = solve(model, sample, variance, options);
    return found.covariance
      ? {
          ...found,
          covariance: withValidation(found.covariance, found.point, modelOf, sample, options),
        }
      : found;
  });
  const { point, loglik, iterations, converged, review } = solution;
  const diagnostics = {
    n: sample.survey ? sample.weight.length : sum(sample.weight),
    loglik,
    iterations,
    converged,
  };
  if (!converged) {
    const failed = noFit(names, diagnostics.n, ...review.warnings!);
    return {
      ...failed,
      ...diagnostics,
      estimates: toldApart(names, [
        ...names.map((term, j) => ({ term, series: series?.[j] })),
        ...review.beforePredictions!,
      ]),
    };
  }

  const [baseline, predictions] = [model.baseline(point), model.predictions(point, point)];
  const estimands = [...baseline, ...predictions];
  const { summary: resampled, warnings }: Bootstrap<Spread> =
    variance === "bootstrap" || (variance && model.needsResamples)
      ? yield* resampledSpread(model, modelOf, point, estimands, sample, options)
      : { warnings: [] };
  const spread = {
    limits: resampled?.limits,
    covariance: variance === "bootstrap" ? resampled?.covariance : solution.covariance,
  };
  // A survey has few units, so its limits and tests are Student's.
  const level = designLevel(options.level, sample.survey);
  const { lacking } = variance === "bootstrap" ? {} : solution;
  const ofPredictions = lacking
    ? spread.covariance?.map((value, k) => value + lacking[k])
    : spread.covariance;
  const limited = estimands.map((estimand, k): Finding => {
    const row = spread.limits
      ? { ...estimand.row, ...spread.limits[k] }
      : byDeltaMethod(estimand, k < baseline.length ? spread.covariance : ofPredictions, level);
    if (!estimand.tested) return onCurve(options.curve ?? "cdf", row);
    const { statistic, p } = waldRow(row.term, row.estimate!, row.se ?? undefined, level);
    return { ...row, statistic, p };
  });
  if (spread.limits?.length)
    warnings.push(...fewResamplesWarnings(options.replicates, options.level));

  const { coefficients, hypotheses } = coefficientInference(
    sample.covariates,
    solution,
    spread.covariance,
    { ...options, level },
  );
  if (variance === "robust")
    warnings.push(
      ...rareLevelWarnings(sample.covariates, sample, (i) => membersOf(i, sample.paths?.first)),
    );
  const open = coefficients.filter(
    ({ lower, upper }) => variance && !Number.isFinite(lower! + upper!),
  );
  if (open.length > 0)
    warnings.push(
      `Not every limit could be found for ${listOf(open.map(({ term }) => `"${term}"`))}.`,
    );
  if ([...(solution.chiSquares?.values() ?? [])].some(Number.isNaN))
    warnings.push(
      `Some ${options.inference} tests have no p-value, as the fit under their null hypothesis failed. Use inference: wald.`,
    );
  const estimates = [
    ...coefficients,
    ...ratioRows(coefficients, model.ratio),
    ...limited.slice(0, baseline.length),
    ...hypotheses,
    ...(review.beforePredictions ?? []),
    ...limited.slice(baseline.length),
    ...(review.afterPredictions ?? []),
  ];
  return {
    ...diagnostics,
    estimates: toldApart(
      names,
      sample.survey ? estimates.map((row) => withDesignP(row, sample.survey)) : estimates,
    ),
    warnings: [...warnings, ...(review.warnings ?? [])],
    detail: () => model.detail(point, ofPredictions),
  };
}

function withDesignP(row: Finding, survey: Cohort["survey"]): Finding {
  if (row.statistic == null || row.df != null) return row;
  return { ...row, p: normalP(designDeviate(row.statistic, survey), "two-sided") };
}

function solve<Own extends Point>(
  model: Model<Own>,
  sample: Subjects,
  variance: string | undefined,
  { inference, interval, level, quantileInterval }: Options,
): Solution<Own> {
  const fit = model.fit();
  const { point, loglik, iterations, converged } = fit;
  const found = { point, loglik, iterations, converged };
  if (!converged) {
    const empty = model.baseline(point).map(({ row: { term, series } }) => ({ term, series }));
    return { ...found, review: { beforePredictions: empty, warnings: model.whyNot(fit) } };
  }

  const { names, owners } = sample.covariates;
  const information = fit.covariance();
  const variances: Record<string, (() => Float64Array | undefined) | undefined> = {
    information: () => information,
    robust: () => information && robustCovariance(information, fit.scores!(), sample),
    ...fit.variances,
  };
  const solution: Solution<Own> = {
    ...found,
    review: model.review(fit),
    covariance: variances[variance ?? ""]?.(),
  };
  if (information && quantileInterval === "inverted")
    solution.lacking = fit.unboundedCovariance?.()?.map((value, k) => value - information[k]);
  if (inference !== "wald") {
    const sets = [...names.map((_, j) => [j]), ...jointSets(owners).map(({ chosen }) => chosen)];
    const test = inference === "score" ? scoreStatistic : ratioStatistic;
    solution.chiSquares = new Map(sets.map((chosen) => [chosen.join(), test(fit, chosen, sample)]));
  }
  if (interval === "likelihood-ratio" && information)
    solution.limits = names.map((_, j) =>
      ratioLimits(fit, j, Math.sqrt(information[j * (point.parameters.length + 1)]), level),
    );
  return solution;
}

function coefficientInference(
  covariates: Terms,
  { point, chiSquares, limits }: Solution<Point>,
  covariance: Float64Array | undefined,
  { level, timeEffect }: Options,
): Record<"coefficients" | "hypotheses", Finding[]> {
  const fitted = { parameters: point.parameters, covariance };
  const test = chiSquares && ((chosen: number[]): number => chiSquares.get(chosen.join())!);
  const coefficients = coefficientRows(covariates, fitted, level).map((row, j) => {
    if (limits) [row.lower, row.upper] = limits[j].map((limit) => limit / covariates.scale[j]);
    return test ? withTest(row, test([j])) : row;
  });
  return {
    coefficients,
    hypotheses: [
      ...hypothesisRows(covariates, fitted, level, test),
      ...(timeEffect === "step" ? timeEffectRows(covariates, fitted) : []),
    ],
  };
}
