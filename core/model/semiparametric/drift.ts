// Tests of proportionality. The score test is against effects that drift in time: each covariate gets a second coefficient, that of
// its product with the average subject's distribution function, less a half. The test is our own.
import { type Link, logistic } from "../../laws/links.ts";
import { crossProducts } from "../../numeric/linear/cross-products.ts";
import { weightedQuantiles } from "../../numeric/probability/weighted-quantiles.ts";
import { dot, pick, tabulate, added } from "../../numeric/vectors.ts";
import type { Cohort } from "../cohort.ts";
import { correctedRatio } from "../inference/checks.ts";
import { byPeriods } from "../terms/paths.ts";
import { fitTransformation } from "./fit.ts";
import { GeneralLikelihood } from "./general.ts";
import { Information } from "./information.ts";
import type { TransformationLikelihood } from "./likelihood.ts";

/** On a degree of freedom for each coefficient. The likelihood was last evaluated at its maximum. */
export function driftStatistic(
  likelihood: TransformationLikelihood,
  { blocks, own: steady }: Information,
): number {
  const drift = likelihood.evaluated!.baseline.map((value) => likelihood.link.cdf(value) - 0.5);
  const {
    columns,
    nodes,
    low,
    high,
    scoreLow,
    scoreHigh,
    informationLow,
    informationHigh,
    informationWidth,
  } = likelihood;
  const [rowScore, onLow, onHigh, squares] = [0, 1, 2, 3].map(() => new Float64Array(low.length));
  for (let i = 0; i < low.length; i++) {
    const atLow = low[i] < nodes ? drift[low[i]] : 0;
    const atHigh = high[i] < nodes ? drift[high[i]] : 0;
    const onWidth = informationWidth[i] * (atHigh - atLow);
    rowScore[i] = scoreLow[i] * atLow + scoreHigh[i] * atHigh;
    onLow[i] = informationLow[i] * atLow - onWidth;
    onHigh[i] = informationHigh[i] * atHigh + onWidth;
    squares[i] = onLow[i] * atLow + onHigh[i] * atHigh;
  }
  const parts = [
    steady.information,
    crossProducts(columns, added(onLow, onHigh)),
    crossProducts(columns, squares),
  ];
  const p = columns.length;
  const information = tabulate(4 * p * p, (entry) => {
    const [j, k] = [Math.floor(entry / (2 * p)), entry % (2 * p)];
    return parts[Number(j >= p) + Number(k >= p)][(j % p) * p + (k % p)];
  });
  return new Information(blocks, {
    ...steady,
    score: Float64Array.of(...steady.score, ...columns.map((column) => dot(column, rowScore))),
    information,
    mixed: [...steady.mixed, ...likelihood.gather(blocks, onLow, onHigh, columns).slice(0, p)],
  }).statistic();
}

/** The likelihood ratio against effects that change once, at the median of the intervals' middles. */
export function stepRatio(sample: Cohort, link: Link, loglik: number): number {
  const { left, right, weight, origin } = sample;
  const events = [...weight.keys()].filter((i) => right[i] < Infinity);
  const middles = Float64Array.from(events, (i) =>
    Math.max(left[i], origin) > -Infinity ? (Math.max(left[i], origin) + right[i]) / 2 : right[i],
  );
  const [cut] = weightedQuantiles(middles, pick(weight, events), [0.5]);
  const end = right.map((time, i) => (time < Infinity ? time : left[i]));
  const { covariates, paths } = byPeriods(sample.covariates, undefined, [cut], end);
  const likelihood = new GeneralLikelihood({ ...sample, covariates, paths }, link === logistic);
  // Where the larger model has no maximum, a few rounds come near enough to its supremum.
  const larger = fitTransformation(likelihood, undefined, [], 20);
  return correctedRatio(2 * (larger.loglik - loglik), covariates.names.length + 2, sample);
}
