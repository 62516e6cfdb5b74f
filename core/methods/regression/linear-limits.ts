// Limits for the coefficients of a current status regression (Groeneboom and Hendrickx 2017, equation 4.17).
import { noMoments, observe, sampleVariance } from "../../numeric/moments.ts";
import { sum } from "../../numeric/vectors.ts";
import { collect } from "../../study/folds.ts";
import { recordDraws } from "../../study/record.ts";
import type { Finding } from "../../study/results.ts";
import { type Rounds, replicates } from "../../study/rounds.ts";
import { plural } from "../../text.ts";
import { monteCarloP } from "../comparisons/p-values.ts";
import { fewResamplesWarnings, percentiles } from "../limits.ts";
import { coefficientRows, waldRow } from "./coefficients.ts";
import { ESTIMATORS, resampleCoefficients } from "./linear-fit.ts";
import type { LinearData } from "./linear-start.ts";
import { plugInCovariance } from "./linear-wald.ts";

/** From this many on, the paper found the bootstrap at its level. */
const ENOUGH_SUBJECTS = 5000;
/** With a larger share of resamples that have no estimate, the rest give no limits. */
const MOST_FAILED = 0.2;

interface Inference {
  model: keyof typeof ESTIMATORS;
  interval: "bootstrap" | "basic-bootstrap" | "wald" | "none";
  variance?: "plug-in" | "bootstrap";
  level: number;
  replicates: number;
}

export function* coefficientLimits(
  sample: { data: LinearData; names: string[]; scale: Float64Array },
  coefficients: Float64Array,
  bandwidth: number | undefined,
  options: Inference,
): Rounds<{ rows: Finding[]; warnings: string[] }> {
  const { data, names, scale } = sample;
  const { interval, variance, level, replicates: count } = options;
  const estimator = ESTIMATORS[options.model];
  const bare = coefficientRows(sample, { parameters: coefficients }, level);
  if (interval === "none") return { rows: bare, warnings: [] };
  if (interval === "wald" && variance !== "bootstrap") {
    const covariance = plugInCovariance(data, coefficients, estimator.weighting);
    return {
      rows: coefficientRows(sample, { parameters: coefficients, covariance }, level),
      warnings: covariance
        ? []
        : ["The fit separates positives from negatives all but perfectly, so there are no standard errors."],
    };
  }

  const resample = resampleCoefficients(data, estimator, bandwidth);
  const summarise = (draws: Float64Array[]): { rows: Finding[]; failed: number } => {
    const usable = draws.filter((draw) => !Number.isNaN(draw[0]));
    const failed = count - usable.length;
    if (failed > MOST_FAILED * count) return { rows: bare, failed };
    const column = (j: number): Float64Array => Float64Array.from(usable, (draw) => draw[j]);
    return {
      failed,
      rows: names.map((term, j) => bootstrapRow(term, bare[j].estimate!, column(j), options)),
    };
  };
  const { rows, failed } = yield* replicates(
    count,
    (random) => resample(random).map((value, j) => value / scale[j]),
    collect(summarise),
    {
      blockSize: 20,
      record: recordDraws(
        "coefficient",
        names.map((_, j) => j + 1),
      ),
    },
  );
  const warnings = fewResamplesWarnings(count, level);
  if (failed > 0) {
    const outcome =
      failed > MOST_FAILED * count
        ? "so there are no limits"
        : "and were left out, which narrows the intervals";
    warnings.push(`Of ${plural(count, "resample")}, ${failed} had no finite estimate, ${outcome}.`);
  }
  if (failed <= MOST_FAILED * count && sum(data.total) < ENOUGH_SUBJECTS) {
    const measured =
      interval === "basic-bootstrap"
        ? "79% at 100 subjects and 89% at 500"
        : "87% at 100 subjects and 90% at 500";
    warnings.push(
      `The intervals cover less often than stated: in simulations, 95% intervals fell to ${measured}, where interval: wald covered 95%.`,
    );
  }
  return { rows, warnings };
}

function bootstrapRow(
  term: string,
  estimate: number,
  draws: Float64Array,
  { interval, level }: Inference,
): Finding {
  const moments = noMoments();
  for (const draw of draws) observe(moments, draw);
  const se = Math.sqrt(sampleVariance(moments));
  if (interval === "wald") return waldRow(term, estimate, se, level);
  const values = interval === "basic-bootstrap" ? draws.map((draw) => 2 * estimate - draw) : draws;
  const { lower, upper } = percentiles(values, level);
  const [atMost, atLeast] = [-1, 1].map((side) => values.filter((value) => side * value >= 0).length);
  return { term, estimate, se, lower, upper, ...monteCarloP(atMost, atLeast, values.length, "two-sided") };
}
