// The rows and checks of `weighted-visits`.
import { type Fitted, coefficientRows, waldRow } from "../../../model/inference/coefficients.ts";
import { groupsOf } from "../../../model/reporting/model-check.ts";
import { linearPredictor } from "../../../model/terms/covariates.ts";
import { rowAtZero } from "../../../model/terms/profiles.ts";
import { bilinear } from "../../../numeric/linear/cross-products.ts";
import { exp, square } from "../../../numeric/math.ts";
import { order } from "../../../numeric/sort.ts";
import { dot, grid, sum, tabulate } from "../../../numeric/vectors.ts";
import type { Layer } from "../../../results/figure.ts";
import type { Finding } from "../../../results/rows.ts";
import { formatNumber, formatPercent } from "../../../text.ts";
import { type VisitCurves, asSurvival, valueAt } from "../visit-curves.ts";
import { cumulated } from "./additive.ts";
import type { WeightedSample } from "./fit.ts";
import type { VisitRates } from "./intensity.ts";
import { type Pool, eventFreeShare } from "./pool.ts";

/** How many subjects stand for a group in the model's average. */
const REPRESENTATIVES = 100;

/** What turns the fitted coefficients into the data's units. */
export function scaleOf({ covariates, basis, link }: WeightedSample): Float64Array {
  return link ? covariates.scale : cumulated(covariates.scale, basis.scale);
}

/** A coefficient for each covariate and each function of time. */
export function basisRows(sample: WeightedSample, fitted: Fitted, level: number): Finding[] {
  const { covariates, basis } = sample;
  const names = covariates.names.flatMap((name) => basis.labels.map(() => name));
  return coefficientRows({ names, scale: scaleOf(sample) }, fitted, level).map((row, k) => ({
    ...row,
    series: basis.labels[k % basis.labels.length],
  }));
}

export function effectCurves(
  { covariates, basis }: WeightedSample,
  { parameters, covariance }: Fitted,
  points: number[],
  level: number,
): Finding[] {
  return covariates.names.flatMap((series, j) => {
    const unit = covariates.scale.map((scale, k) => Number(k === j) / scale);
    return points.map((at) => {
      const contrast = cumulated(unit, basis.values(at));
      const se = covariance && Math.sqrt(bilinear(contrast, covariance, contrast));
      return { ...waldRow("effect", dot(contrast, parameters), se, level), series, at };
    });
  });
}

export function visitRows(
  { visitCovariates, visitModel }: WeightedSample,
  rates: VisitRates | undefined,
  level: number,
): Finding[] {
  if (!rates || !visitModel) return [];
  const atZero = exp(dot(rowAtZero(visitCovariates).values, rates.parameters));
  const { cuts } = visitModel;
  return [
    ...coefficientRows(visitCovariates, rates, level).map((row) => ({
      ...row,
      term: "visit_effect",
      series: row.term,
    })),
    ...Array.from(rates.rates, (rate, k) => ({
      term: "visit_rate",
      from: cuts[k],
      to: cuts[k + 1],
      estimate: rate * atZero,
    })),
  ];
}

/** Kish's effective number of visits. */
export function weightWarnings({ visits, frequency }: Pool): string[] {
  const counts = visits.map(({ subject }) => frequency[subject]);
  const weights = visits.map(({ weight }) => weight);
  const total = dot(counts, weights);
  const effective = 1 / sum(weights.map((weight, k) => counts[k] * square(weight / total)));
  const share = effective / sum(counts);
  if (share > 0.2) return [];
  return [
    `The weights vary so widely that the visits count as ${formatNumber(Math.round(effective))} (${formatPercent(share, 0)} of them). Limits may be too narrow.`,
  ];
}

/** Within groups of subjects, the weighted nonparametric curve and the model's average. */
export function checkLayers(
  sample: WeightedSample,
  pool: Pool,
  curves: VisitCurves,
  parameters: Float64Array,
): Layer[] {
  const { covariates, patterns, weight, basis } = sample;
  const count = basis.labels.length;
  const overall = tabulate(covariates.names.length, (j) =>
    sum(parameters.subarray(j * count, (j + 1) * count)),
  );
  const predictor = linearPredictor(covariates, overall, new Float64Array(weight.length));
  const sorted = order(predictor);
  const x = grid(0, pool.times.at(-1)!, 40);
  return groupsOf(sample, predictor, sorted).flatMap(([series, belongs]): Layer[] => {
    const rows = [...sorted].filter((i) => belongs(i) && weight[i] > 0);
    const shares = eventFreeShare(pool, belongs);
    const seen = (_: number, slot: number): boolean => !Number.isNaN(shares[slot]);
    if (!shares.some(seen)) return [];
    const [times, observed] = [pool.times.filter(seen), asSurvival(shares.filter(seen))];
    const chosen = rows.filter((_, k) => k % Math.ceil(rows.length / REPRESENTATIVES) === 0);
    const modelled = chosen.map((i) =>
      asSurvival(curves.survival(patterns.rows[patterns.codes[i]])),
    );
    const weights = chosen.map((i) => weight[i]);
    const average = (at: number): number =>
      dot(
        weights,
        modelled.map((curve) => valueAt(pool.times, curve, at)),
      ) / sum(weights);
    return [
      { mark: "line", series, x, y: x.map((at) => 1 - valueAt(times, observed, at)) },
      { mark: "dots", series, x, y: x.map((at) => 1 - average(at)) },
    ];
  });
}
