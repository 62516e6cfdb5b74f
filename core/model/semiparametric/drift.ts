// A score test against effects that drift in time: each covariate gets a second coefficient, that of
// its product with the average subject's distribution function, less a half. The test is our own.
import { crossProducts } from "../../numeric/linear/cross-products.ts";
import { dot, tabulate } from "../../numeric/vectors.ts";
import { Information } from "./information.ts";
import { type TransformationLikelihood, added } from "./likelihood.ts";
import type { Blocks } from "./nodes.ts";

/** On a degree of freedom for each coefficient. The likelihood was last evaluated at its maximum. */
export function driftStatistic(likelihood: TransformationLikelihood, blocks: Blocks): number {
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
  const steady = likelihood.ofBlocks(blocks);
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
  const { gather } = likelihood.inBlocks(blocks);
  return new Information(blocks, {
    ...steady,
    score: Float64Array.of(...steady.score, ...columns.map((column) => dot(column, rowScore))),
    information,
    mixed: [...steady.mixed, ...columns.map((column) => gather(onLow, onHigh, column))],
  }).statistic();
}
