// From the data to the rows of `weighted-visits`.
import { bootstrap, covarianceOf, weightResampler } from "../../../inference/bootstrap.ts";
import {
  effectRows,
  hypothesisRows,
  limitedAs,
  ratioRows,
  ratioSeries,
  toldApart,
  unboundedWarning,
  waldRow,
} from "../../../model/inference/coefficients.ts";
import { noFit } from "../../../model/inference/no-fit.ts";
import { rareLevelWarnings } from "../../../model/inference/variance.ts";
import { distinctRows } from "../../../model/patterns.ts";
import type { CurveDetail } from "../../../model/reporting/presenting.ts";
import { impute } from "../../../npmle/imputed.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import { finiteRange, grid, sum } from "../../../numeric/vectors.ts";
import type { Fit } from "../../../results/fit.ts";
import type { Finding } from "../../../results/rows.ts";
import { type Rounds, once } from "../../../rounds/rounds.ts";
import { formatNumber, listOf, plural } from "../../../text.ts";
import {
  type VisitCurves,
  asSurvival,
  unvisitedWarnings,
  valueAt,
  visitPredictionLayers,
  visitPredictionRows,
} from "../visit-curves.ts";
import { AdditiveEquations } from "./additive.ts";
import { type WeightedSample, equationsOf, separatingTerms, weighVisits } from "./fit.ts";
import { linYing } from "./lin-ying.ts";
import { type Options, modelOf } from "./options.ts";
import { type Pool, poolVisits } from "./pool.ts";
import {
  basisRows,
  checkLayers,
  effectCurves,
  scaleOf,
  visitRows,
  weightWarnings,
} from "./result.ts";

interface Uncertainty {
  covariance?: Float64Array;
  warnings: string[];
}

export function* analyseWeighted(
  sample: WeightedSample,
  options: Options,
): Rounds<Fit<CurveDetail>> {
  const { weight, covariates, basis } = sample;
  const { names } = covariates;
  const n = sum(weight);
  const { rates, visits } = yield* once((random) => weighVisits(sample, weight, random));
  if (rates?.unbounded.length)
    return noFit(names, n, `In the model for visits: ${unboundedWarning(rates.unbounded)}`);
  const pool = poolVisits(visits, weight, sample);
  const separating = separatingTerms(sample, pool).map((name) => `"${name}"`);
  if (separating.length > 0) {
    const warning = `There is no finite estimate for ${listOf(separating)}: in one of its groups every visit finds the same. Merge levels or leave it out.`;
    return noFit(names, n, warning);
  }
  const equations = equationsOf(sample, pool);
  const { parameters, converged, iterations } = yield* once(() => equations.solve());
  if (!converged) {
    const warning =
      "No finite root of the estimating equations was found. Try a wider `bandwidth`, fewer covariates or another `model`.";
    return noFit(names, n, warning);
  }

  const additive = equations instanceof AdditiveEquations ? equations : undefined;
  let uncertainty: Uncertainty = { warnings: [] };
  if (options.interval !== "none")
    uncertainty =
      additive && options.variance !== "bootstrap"
        ? fromSandwich(additive, parameters)
        : yield* fromResamples(sample, options.replicates, rates?.parameters);
  const fitted = { parameters, covariance: uncertainty.covariance };
  const coefficients = basisRows(sample, fitted, options.level);
  const sensitivity = options.sensitivity ? sensitivityRows(sample, pool, options.level) : [];

  const { times } = pool;
  const raw = equations.baseline(parameters);
  const baseline = asSurvival(raw);
  const curves: VisitCurves = {
    times,
    survival: (values) => equations.survival(parameters, baseline, values),
  };
  const points = options.at ?? grid(times[0], times.at(-1)!, 50);
  const rawRows =
    additive?.baselineAt(parameters, points) ??
    points.map((at) => ({ estimate: valueAt(times, raw, at) }));
  const { ratio } = modelOf(options);
  const constant = basis.labels.length === 1;
  const estimates: Finding[] = [
    ...coefficients,
    ...(ratio ? ratioRows(coefficients, ratio) : []),
    ...(constant ? [] : effectCurves(sample, fitted, points, options.level)),
    ...(constant
      ? hypothesisRows({ ...covariates, scale: scaleOf(sample) }, fitted, options.level)
      : []),
    { term: "bandwidth", estimate: pool.bandwidth },
    ...sensitivity,
    ...visitRows(sample, rates, options.level),
    ...visitPredictionRows(curves, sample.targets, options),
    ...points.map((at) => ({
      term: "baseline_survival",
      at,
      estimate: valueAt(times, baseline, at),
    })),
    ...points.map((at, k) => ({ term: "raw_baseline_survival", at, ...rawRows[k] })),
  ];
  const warnings = [
    ...uncertainty.warnings,
    ...(fitted.covariance ? rareLevelWarnings(covariates, sample) : []),
    ...weightWarnings(pool),
    ...unvisitedWarnings(times, options.at),
    ...(additive ? poleWarnings(pool, additive.means(parameters)) : []),
  ];
  if (constant && fitted.covariance)
    warnings.push(...(yield* once(() => codingWarnings(sample, pool, coefficients, options))));
  if (sensitivity.some(({ estimate }) => estimate === null))
    warnings.push(
      "At half or double the bandwidth the equations have no root, so the estimates are fragile.",
    );
  const detail = (): CurveDetail => ({
    names,
    curves: visitPredictionLayers(curves, sample.targets, options.curve),
    check: checkLayers(sample, pool, curves, parameters),
  });
  return {
    n,
    iterations,
    converged,
    estimates: toldApart(names, limitedAs(options.interval, estimates)),
    warnings,
    detail,
  };
}

export function* analyseMidpoint(
  sample: WeightedSample,
  options: Options,
): Rounds<Fit<CurveDetail>> {
  const { covariates, weight } = sample;
  const { fitted } = yield* once(() => ({
    fitted: linYing(impute(sample, "midpoint"), covariates.columns),
  }));
  if (!fitted)
    return noFit(covariates.names, sum(weight), "The covariates do not vary among those at risk.");
  return {
    n: sum(weight),
    estimates: limitedAs(options.interval, effectRows(covariates, fitted, options.level)),
    warnings: [
      "Midpoints are treated as exact times and the visits as uninformative, which biases the estimates.",
    ],
    detail: () => ({ names: covariates.names, curves: [], check: [] }),
  };
}

function fromSandwich(equations: AdditiveEquations, parameters: Float64Array): Uncertainty {
  const { covariance, nearPole } = equations.covariance(parameters);
  if (!covariance)
    return {
      warnings: [
        "The sandwich is singular, so there are no standard errors. Try variance: bootstrap.",
      ],
    };
  const warning =
    "Fitted survival comes so near 1 that the usual sandwich fails, so the standard errors use the observed slope of the equations. Check them with variance: bootstrap.";
  return { covariance, warnings: nearPole ? [warning] : [] };
}

/** Resamples subjects, and refits the weights each time, from the sample's own visit coefficients. */
function* fromResamples(
  sample: WeightedSample,
  count: number,
  start?: Float64Array,
): Rounds<Uncertainty> {
  const resample = weightResampler(sample.weight);
  const refit = (random: Random): Float64Array | undefined => {
    const frequency = resample(random);
    const { rates, visits } = weighVisits(sample, frequency, random, start);
    if (rates?.unbounded.length) return undefined;
    const pool = poolVisits(visits, frequency, sample);
    const root =
      separatingTerms(sample, pool).length > 0 ? undefined : equationsOf(sample, pool).solve();
    return root?.converged ? root.parameters : undefined;
  };
  const { summary, warnings } = yield* bootstrap(count, refit, covarianceOf, { blockSize: 10 });
  return { covariance: summary, warnings };
}

function sensitivityRows(sample: WeightedSample, pool: Pool, level: number): Finding[] {
  return Object.entries({ half_bandwidth: 0.5, double_bandwidth: 2 }).flatMap(([term, factor]) => {
    const other = poolVisits(pool.visits, pool.frequency, {
      ...pool,
      bandwidth: factor * pool.bandwidth,
    });
    const root = equationsOf(sample, other).solve();
    return basisRows(sample, root, level).map((row) => ({
      term,
      series: ratioSeries(row),
      estimate: root.converged ? row.estimate : null,
    }));
  });
}

/**
 * The equations depend on which end of a covariate is 0. Warns where counting it from the other end
 * changes the verdict of its test, or moves it by over a standard error.
 */
function codingWarnings(
  sample: WeightedSample,
  pool: Pool,
  coefficients: Finding[],
  { level, variance }: Options,
): string[] {
  const { names, columns } = sample.covariates;
  const scale = scaleOf(sample);
  return names.flatMap((name, j) => {
    const largest = finiteRange(columns[j])[1];
    const turned = columns.with(
      j,
      columns[j].map((value) => largest - value),
    );
    const patterns = distinctRows(turned, sample.weight.length);
    const equations = equationsOf(sample, { ...pool, patterns });
    const { parameters, converged } = equations.solve();
    const start = `With "${name}" counted from its other end, as by another \`reference\` or sign,`;
    if (!converged) return [`${start} the equations have no root, so its estimate is fragile.`];
    const own = coefficients[j];
    const covariance =
      equations instanceof AdditiveEquations && variance !== "bootstrap"
        ? equations.covariance(parameters).covariance
        : undefined;
    const se = covariance ? Math.sqrt(covariance[j * (names.length + 1)]) / scale[j] : own.se!;
    const other = waldRow(name, -parameters[j] / scale[j], se, level);
    const agrees = own.p! < 1 - level === other.p! < 1 - level;
    if (agrees && !(Math.abs(other.estimate! - own.estimate!) > own.se!)) return [];
    return [
      `${start} the same effect comes to ${formatNumber(other.estimate)} (p = ${formatNumber(other.p, 2)}), not ${formatNumber(own.estimate)} (p = ${formatNumber(own.p, 2)}). Neither coding is the right one, so report both.`,
    ];
  });
}

/** `means` is each cell's fitted survival, which for a lone event-free visit is 1 but for rounding. */
function poleWarnings({ cellOf }: Pool, means: Float64Array): string[] {
  const beyond = cellOf.filter((cell) => means[cell] > 1 + 1e-12).length;
  if (beyond === 0) return [];
  return [
    `Fitted survival is above 1 at ${plural(beyond, "visit")}, near which the equations have poles. Check that the estimates hold at other bandwidths.`,
  ];
}
