// From the data to the rows of `weighted-visits`.
import { exp } from "../../numeric/math.ts";
import type { Random } from "../../numeric/random.ts";
import { dot, grid, sum } from "../../numeric/vectors.ts";
import type { Layer } from "../../report/figure.ts";
import type { Finding } from "../../study/results.ts";
import { type Rounds, once } from "../../study/rounds.ts";
import { listOf, plural } from "../../text.ts";
import { impute } from "../curves/imputed.ts";
import type { Fit } from "../method.ts";
import {
  type Ratio,
  coefficientRows,
  limitedAs,
  ratioRows,
  ratioSeries,
  unboundedWarning,
  waldStatistic,
} from "./coefficients.ts";
import { jointRows } from "./joint-tests.ts";
import { linYing } from "./lin-ying.ts";
import { type Bootstrap, bootstrap, covarianceOf, weightResampler } from "../bootstrap.ts";
import type { PredictionOptions } from "./step-predictions.ts";
import {
  type VisitCurves,
  asSurvival,
  unvisitedWarnings,
  valueAt,
  visitPredictionLayers,
  visitPredictionRows,
} from "./visit-curves.ts";
import { AdditiveEquations, cumulated } from "./weighted-additive.ts";
import { type WeightedSample, equationsOf, separatingTerms, weighVisits } from "./weighted-fit.ts";
import { type Pool, poolVisits } from "./weighted-pool.ts";
import { checkLayers, effectCurves, effectRows, visitRows, weightWarnings } from "./weighted-result.ts";

export interface Detail {
  names: string[];
  curves: Layer[];
  check: Layer[];
}

interface Options extends PredictionOptions {
  interval: "wald" | "none";
  variance?: "robust" | "bootstrap";
  replicates: number;
  sensitivity: boolean;
}

export function* analyseWeighted(
  sample: WeightedSample,
  options: Options,
  ratio?: Ratio,
): Rounds<Fit<Detail>> {
  const { weight, bandwidth, covariates, basis, link } = sample;
  const weighted = yield* once((random) => weighVisits(sample, weight, random));
  if (weighted.rates?.unbounded.length)
    return noFit(sample, `In the model for visits: ${unboundedWarning(weighted.rates.unbounded)}`);
  const poolAt = (width: number): Pool => poolVisits(weighted.histories, weighted.weights, weight, width);
  const pool = poolAt(bandwidth);
  const separating = separatingTerms(sample, pool).map((name) => `"${name}"`);
  if (separating.length > 0)
    return noFit(
      sample,
      `There is no finite estimate for ${listOf(separating)}: in one of its groups every visit finds the same. Merge levels or leave it out.`,
    );
  const { parameters, converged, iterations } = yield* once(() => equationsOf(sample, pool).solve());
  if (!converged)
    return noFit(
      sample,
      "No finite root of the estimating equations was found. Try a wider `bandwidth`, fewer covariates or another `model`.",
    );

  const variance =
    options.interval === "none" ? undefined : (options.variance ?? (link ? "bootstrap" : "robust"));
  const resampled =
    variance === "bootstrap" ? yield* resampledCovariance(sample, options.replicates) : undefined;
  const equations = equationsOf(sample, pool);
  const additive = equations instanceof AdditiveEquations ? equations : undefined;
  const covariance = variance === "robust" ? additive?.covariance(parameters) : resampled?.summary;
  const warnings = [
    ...(resampled?.warnings ?? []),
    ...weightWarnings(pool),
    ...unvisitedWarnings(pool.times, options.at),
  ];
  if (variance === "robust" && !covariance)
    warnings.push("The sandwich is singular, so there are no standard errors. Try variance: bootstrap.");
  const means = additive?.means(parameters) ?? [];
  const beyond = means.filter((mean, k) => mean >= 1 && (mean > 1 || !pool.visits[k].eventFree)).length;
  if (beyond > 0)
    warnings.push(
      `Fitted survival is above 1 at ${plural(beyond, "visit")}, near which the equations have poles. Check that the estimates hold at other bandwidths.`,
    );

  const fitted = { parameters, covariance };
  const coefficients = effectRows(sample, fitted, options.level);
  const sensitivity = Object.entries(options.sensitivity ? { half: 0.5, double: 2 } : {}).flatMap(
    ([name, factor]) => {
      const root = equationsOf(sample, poolAt(factor * bandwidth)).solve();
      return effectRows(sample, root, options.level).map((row) => ({
        term: `${name}_bandwidth`,
        series: ratioSeries(row),
        estimate: root.converged ? row.estimate : null,
      }));
    },
  );
  if (sensitivity.some(({ estimate }) => estimate === null))
    warnings.push(
      "At half or double the bandwidth the equations have no root, so the estimates are fragile.",
    );
  const raw = equations.baseline(parameters);
  const baseline = asSurvival(raw);
  const curves: VisitCurves = {
    times: pool.times,
    survival: (values) =>
      baseline.map((share, slot) =>
        link
          ? link.survival(link.index(share) + dot(parameters, values))
          : share * exp(-dot(parameters, cumulated(values, basis.integrals(pool.times[slot])))),
      ),
  };
  const points = options.at ?? grid(pool.times[0], pool.times.at(-1)!, 50);
  const count = basis.labels.length;
  const estimates: Finding[] = [
    ...coefficients,
    ...(ratio ? ratioRows(coefficients, ratio) : []),
    ...(count > 1 ? effectCurves(sample, fitted, points, options.level) : []),
    ...(covariance && count === 1 ? jointRows(covariates, (chosen) => waldStatistic(fitted, chosen)) : []),
    { term: "bandwidth", estimate: bandwidth },
    ...sensitivity,
    ...visitRows(sample, weighted, options.level),
    ...visitPredictionRows(curves, sample.targets, options),
    ...points.map((at) => ({ term: "baseline_survival", at, estimate: valueAt(pool.times, baseline, at) })),
    ...points.map((at) => ({
      term: "raw_baseline_survival",
      at,
      ...(additive?.baselineAt(parameters, at) ?? { estimate: valueAt(pool.times, raw, at) }),
    })),
  ];
  const detail = (): Detail => ({
    names: covariates.names,
    curves: visitPredictionLayers(curves, sample.targets, options.curve),
    check: checkLayers(sample, pool, curves, parameters),
  });
  return {
    n: sum(weight),
    iterations,
    converged,
    estimates: limitedAs(options.interval, estimates),
    warnings,
    detail,
  };
}

export function* analyseMidpoint(sample: WeightedSample, { level }: Options): Rounds<Fit<Detail>> {
  const { covariates, weight } = sample;
  const { fitted } = yield* once(() => ({ fitted: linYing(impute(sample, "midpoint"), covariates.columns) }));
  if (!fitted) return noFit(sample, "The covariates do not vary among those at risk.");
  return {
    n: sum(weight),
    estimates: coefficientRows(covariates, fitted, level),
    warnings: [
      "Midpoints are treated as exact times and the visits as uninformative, which biases the estimates.",
    ],
    detail: () => ({ names: covariates.names, curves: [], check: [] }),
  };
}

/** Resamples subjects, and refits the weights each time. */
function resampledCovariance(sample: WeightedSample, count: number): Rounds<Bootstrap<Float64Array>> {
  const resample = weightResampler(sample.weight);
  const refit = (random: Random): Float64Array | undefined => {
    const frequency = resample(random);
    const { rates, histories, weights } = weighVisits(sample, frequency, random);
    if (rates?.unbounded.length) return undefined;
    const pool = poolVisits(histories, weights, frequency, sample.bandwidth);
    const root = separatingTerms(sample, pool).length > 0 ? undefined : equationsOf(sample, pool).solve();
    return root?.converged ? root.parameters : undefined;
  };
  return bootstrap(count, refit, covarianceOf, { blockSize: 10 });
}

function noFit({ covariates: { names }, weight }: WeightedSample, warning: string): Fit<Detail> {
  const estimates = names.map((term) => ({ term }));
  return {
    n: sum(weight),
    converged: false,
    estimates,
    warnings: [warning],
    detail: () => ({ names, curves: [], check: [] }),
  };
}
