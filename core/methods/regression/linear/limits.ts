// Limits for the coefficients of a current status regression: the percentiles of the resamples'
// beta*, those of 2 beta - beta* (Groeneboom and Hendrickx 2017, equation 4.17), or beta -+ z se.
// The smooth bootstrap, whose se is the root mean square of beta* - beta, is our own.
import { bootstrap, covarianceOf, standardDeviation } from "../../../inference/bootstrap.ts";
import { fewResamplesWarnings, percentiles } from "../../../inference/limits.ts";
import { monteCarloP } from "../../../inference/p-values.ts";
import {
  type Terms,
  effectRows,
  hypothesisRows,
  waldRow,
} from "../../../model/inference/coefficients.ts";
import { crossProducts } from "../../../numeric/linear/cross-products.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import { sum } from "../../../numeric/vectors.ts";
import type { Finding } from "../../../results/rows.ts";
import { recordDraws } from "../../../rounds/record.ts";
import type { Rounds } from "../../../rounds/rounds.ts";
import { ESTIMATORS, redrawCoefficients, resampleCoefficients } from "./fit.ts";
import type { LinearData } from "./start.ts";
import { plugInCovariance } from "./wald.ts";

/** From this many on, the paper found the bootstrap at its level. */
const ENOUGH_SUBJECTS = 5000;
/** How often each kind of 95% interval from resamples covered, at worst. */
const COVERAGE = {
  bootstrap: "87% at 100 subjects and 90% at 500",
  "basic-bootstrap": "79% at 100 subjects and 89% at 500",
  wald: "88% at 100 subjects and 91% at 500",
};

interface Inference {
  model: keyof typeof ESTIMATORS;
  interval: "smooth-bootstrap" | "bootstrap" | "basic-bootstrap" | "wald" | "none";
  variance?: "plug-in" | "bootstrap";
  level: number;
  replicates: number;
}

export function* coefficientLimits(
  sample: Terms & { data: LinearData },
  coefficients: Float64Array,
  bandwidth: number | undefined,
  options: Inference,
): Rounds<{ rows: Finding[]; warnings: string[] }> {
  const { data, names, scale } = sample;
  const { interval, variance, level, replicates: count } = options;
  const estimator = ESTIMATORS[options.model];
  const bare = effectRows(sample, { parameters: coefficients }, level);
  if (interval === "none") return { rows: bare, warnings: [] };
  if (interval === "wald" && variance !== "bootstrap") {
    const covariance = plugInCovariance(data, coefficients, estimator.weighting);
    return {
      rows: effectRows(sample, { parameters: coefficients, covariance }, level),
      warnings: covariance
        ? []
        : [
            "The fit separates positives from negatives all but perfectly, so there are no standard errors.",
          ],
    };
  }

  const resample =
    interval === "smooth-bootstrap"
      ? redrawCoefficients(data, coefficients, estimator, bandwidth)
      : resampleCoefficients(data, estimator, bandwidth);
  const refit = (random: Random): Float64Array | undefined =>
    resample(random)?.map((value, j) => value / scale[j]);
  const summarise = (columns: Float64Array[]): Finding[] => {
    const inUnits = { ...sample, scale: scale.map(() => 1) };
    const parameters = names.map((_, j) => bare[j].estimate!);
    if (interval === "smooth-bootstrap") {
      // About the estimate, from which they were drawn, so that its bias counts too.
      const errors = columns.map((draws, j) => draws.map((draw) => draw - parameters[j]));
      const covariance = crossProducts(
        errors,
        errors[0].map(() => 1 / errors[0].length),
      );
      return effectRows(inUnits, { parameters, covariance }, level);
    }
    const fitted = { parameters, covariance: covarianceOf(columns) };
    const hypotheses = hypothesisRows(inUnits, fitted, level);
    return [
      ...names.map((term, j) => bootstrapRow(term, fitted.parameters[j], columns[j], options)),
      ...hypotheses,
    ];
  };
  const positions = names.map((_, j) => j + 1);
  const { summary, warnings } = yield* bootstrap(count, refit, summarise, {
    blockSize: 20,
    record: recordDraws("coefficient", positions),
  });
  if (!summary || interval === "smooth-bootstrap") return { rows: summary ?? bare, warnings };
  const cautions = interval === "wald" ? [] : fewResamplesWarnings(count, level);
  if (sum(data.total) < ENOUGH_SUBJECTS)
    cautions.push(
      `The intervals cover less often than stated: in simulations, 95% intervals fell to ${COVERAGE[interval]}. Prefer interval: smooth-bootstrap.`,
    );
  return { rows: summary, warnings: [...warnings, ...cautions] };
}

function bootstrapRow(
  term: string,
  estimate: number,
  draws: Float64Array,
  { interval, level }: Inference,
): Finding {
  const se = standardDeviation(draws);
  if (interval === "wald") return waldRow(term, estimate, se, level);
  const values = interval === "basic-bootstrap" ? draws.map((draw) => 2 * estimate - draw) : draws;
  const { lower, upper } = percentiles(values, level);
  const [atMost, atLeast] = [-1, 1].map(
    (side) => values.filter((value) => side * value >= 0).length,
  );
  return {
    term,
    estimate,
    se,
    lower,
    upper,
    ...monteCarloP(atMost, atLeast, values.length, "two-sided"),
  };
}
