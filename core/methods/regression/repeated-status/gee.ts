// Logistic regression of the answers, the comparator of Liang et al. (2017, section 4): the root of
// the sum of x (answer - 1 / (1 + exp(-x'beta))), with a sandwich clustered by subject.
import { sandwich } from "../../../inference/sandwich.ts";
import { negligibleGain } from "../../../model/finite-maximum.ts";
import { type Fitted, unboundedTerms } from "../../../model/inference/coefficients.ts";
import { linearPredictor } from "../../../model/terms/covariates.ts";
import { crossProducts, weightedDot } from "../../../numeric/linear/cross-products.ts";
import { invertSymmetric } from "../../../numeric/linear/dense.ts";
import { exp, log1p } from "../../../numeric/math.ts";
import { type Derivatives, maximise } from "../../../numeric/optimise/newton.ts";
import { tabulate } from "../../../numeric/vectors.ts";
import { subjectScores } from "./fit.ts";
import type { RepeatedSample } from "./likelihood.ts";

export interface GeeFit extends Fitted {
  converged: boolean;
  iterations: number;
  unbounded: string[];
  /** Each row's fitted chance of a yes. */
  chance: Float64Array;
}

/** Any intercept comes after the coefficients. */
export function fitGee(
  { event, weight, subjects, covariates }: RepeatedSample,
  intercept: boolean,
): GeeFit {
  const columns = [...covariates.columns, ...(intercept ? [event.map(() => 1)] : [])];
  const size = columns.length;
  const logOdds = (parameters: Float64Array): Float64Array =>
    linearPredictor({ columns }, parameters, new Float64Array(event.length));
  const chances = (odds: Float64Array): Float64Array => odds.map((value) => 1 / (1 + exp(-value)));
  const objective = (parameters: Float64Array): Derivatives => {
    const odds = logOdds(parameters);
    const chance = chances(odds);
    const residual = event.map((answer, row) => answer - chance[row]);
    return {
      value: odds.reduce(
        (total, each, row) => total - weight[row] * log1p(exp(event[row] ? -each : each)),
        0,
      ),
      gradient: tabulate(size, (j) => weightedDot(columns[j], residual, weight)),
      information: crossProducts(
        columns,
        chance.map((each, row) => weight[row] * each * (1 - each)),
      ),
    };
  };
  const [start, tolerance] = [new Float64Array(size), negligibleGain(weight)];
  const { parameters, information, step, converged, iterations } = maximise(objective, start, {
    tolerance,
  });
  const chance = chances(logOdds(parameters));
  const scores = Array.from(event, (answer, row) =>
    tabulate(size, (j) => (answer - chance[row]) * columns[j][row]),
  );
  const bread = invertSymmetric(information, size);
  const unbounded = unboundedTerms(covariates.names, step);
  return {
    parameters,
    covariance: bread && sandwich(bread, subjectScores(subjects, weight, scores), size),
    converged: converged && unbounded.length === 0,
    iterations,
    unbounded,
    chance,
  };
}
