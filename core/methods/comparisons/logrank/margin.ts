// The score test that the hazard ratio of two groups is a given margin (Finkelstein 1986, away from
// a ratio of 1). Each stratum's baseline is fitted with the coefficient held at log(margin), and
//
//   Z = U / sqrt(I),
//
// where U is the coefficient's score and I its information, less what the baselines take.
import { normalP } from "../../../inference/p-values.ts";
import type { TestResult } from "../../../inference/permutation/linear-statistic.ts";
import { extremeValue } from "../../../laws/links.ts";
import { fitTransformation } from "../../../model/semiparametric/fit.ts";
import { TransformationLikelihood } from "../../../model/semiparametric/likelihood.ts";
import { log } from "../../../numeric/math.ts";
import { tabulate } from "../../../numeric/vectors.ts";
import type { Alternative } from "../../../options/common.ts";
import { refuse } from "../../../results/errors.ts";
import type { Comparison } from "./routes.ts";

export function marginTest(
  { strata }: Comparison,
  margin: number,
  alternative: Alternative,
): TestResult {
  let [estimate, variance] = [0, 0];
  for (const { intervals, labels, mass } of strata) {
    if (labels.sizes.length < 2 || mass.length < 2) continue;
    const columns = [tabulate(labels.group.length, (row) => labels.group[row] - 0.5)];
    const likelihood = new TransformationLikelihood(
      { ...intervals, covariates: { columns } },
      extremeValue,
    );
    const start = { ...likelihood.start(), coefficients: Float64Array.of(log(margin)) };
    const { converged, information } = fitTransformation(likelihood, start, [0]);
    if (!converged) refuse("The fit at the margin did not converge.", "Use a margin nearer to 1.");
    estimate += information.score[0];
    variance += 1 / (information.covariance()?.[0] ?? Infinity);
  }
  if (!(variance > 0)) return { estimate };
  const se = Math.sqrt(variance);
  return { estimate, se, statistic: estimate / se, p: normalP(estimate / se, alternative) };
}
