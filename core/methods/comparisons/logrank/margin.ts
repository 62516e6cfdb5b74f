// The score test that the hazard ratio of two groups is a given margin (Finkelstein 1986, away from
// a ratio of 1). Each stratum's baseline is fitted with the coefficient held at log(margin), and
//
//   Z = U / sqrt(I),
//
// where U is the coefficient's score and I its information, less what the baselines take; or in a
// survey the design-based variance of U.
import { normalP } from "../../../inference/p-values.ts";
import type { TestResult } from "../../../inference/permutation/linear-statistic.ts";
import { extremeValue } from "../../../laws/links.ts";
import { observedIn } from "../../../model/curve/fit.ts";
import { partOf } from "../../../model/curve/sample.ts";
import { designVariance } from "../../../model/curve/summaries.ts";
import { fitTransformation } from "../../../model/semiparametric/fit.ts";
import { GeneralLikelihood } from "../../../model/semiparametric/general.ts";
import { TransformationLikelihood } from "../../../model/semiparametric/likelihood.ts";
import { log } from "../../../numeric/math.ts";
import { pick } from "../../../numeric/vectors.ts";
import type { Alternative } from "../../../options/common.ts";
import { refuse } from "../../../results/errors.ts";
import type { LogrankSample } from "./strata.ts";

export function marginTest(
  sample: LogrankSample,
  margin: number,
  alternative: Alternative,
): TestResult {
  const { groups, strata, survey } = sample;
  const influence = new Float64Array(sample.weight.length);
  let [estimate, variance] = [0, 0];
  for (const rows of strata) {
    const column = pick(groups.codes, rows).map((code) => code - 0.5);
    if (column.every((code) => code === column[0])) continue;
    const data = { ...partOf(sample, rows), covariates: { columns: [column] } };
    const likelihood = data.entry
      ? new GeneralLikelihood({ ...data, ...observedIn(data) }, false)
      : new TransformationLikelihood(data, extremeValue);
    if (likelihood.nodes === 0) continue;
    const start = { ...likelihood.start(), coefficients: Float64Array.of(log(margin)) };
    const { converged, information } = fitTransformation(likelihood, start, [0]);
    if (!converged) refuse("The fit at the margin did not converge.", "Use a margin nearer to 1.");
    estimate += information.score[0];
    variance += 1 / (information.covariance()?.[0] ?? Infinity);
    if (!survey) continue;
    const scores = likelihood.scores(information.blocks, information.response);
    rows.forEach((row, i) => (influence[row] = scores[i][0]));
  }
  if (survey) variance = designVariance(survey, influence);
  if (!(variance > 0)) return { estimate };
  const se = Math.sqrt(variance);
  return { estimate, se, statistic: estimate / se, p: normalP(estimate / se, alternative) };
}
