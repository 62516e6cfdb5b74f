// The three estimators of beta in time of event = beta'x + error, from current status data
// (Groeneboom and Hendrickx 2017, section 4.2), and their bootstrap.
import { requireCounts, resampler } from "../../../inference/resample.ts";
import { clamp, pow } from "../../../numeric/math.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import { WHOLE_LINE, reflectedCdf } from "../../../numeric/smoothing/kernel.ts";
import { addScaled, sum } from "../../../numeric/vectors.ts";
import { maximiseRankCorrelation } from "./rank.ts";
import { ResidualMle } from "./residuals.ts";
import { type Solution, densityBandwidth, solveScore } from "./score.ts";
import { type LinearData, type Start, residualsOf, startOf, withSubjects } from "./start.ts";
import type { Weighting } from "./wald.ts";

export interface Precision {
  /** How closely a crossing is located, as a share of about a standard error. */
  tolerance: number;
  /** Of the efficient score; by default from the data. */
  bandwidth?: number;
}

export interface Estimator {
  solve(data: LinearData, start: Start, precision: Precision): Solution;
  weighting: Weighting;
}

/** In about standard errors. */
const FIRST_STEP = 2;
const SPARE_ROWS = 8;
/** Generous, since the MLE at a fitted coefficient is too steep. Set by simulation at n = 100. */
const SMOOTHING = 2.8;

const simpleScore: Estimator["solve"] = (data, start, { tolerance }) =>
  solveScore(data, start, { step: FIRST_STEP, tolerance });

/** The crossing next to that of the simple score: far from it the efficient score has others. */
const efficientScore: Estimator["solve"] = (data, start, precision) => {
  const { tolerance } = precision;
  const mle = new ResidualMle(data.positive, data.total);
  const simple = solveScore(
    data,
    start,
    { step: FIRST_STEP, tolerance: Math.max(tolerance, 0.01) },
    mle,
  );
  if (simple.failure) return simple;
  const { coefficients } = simple;
  const bandwidth =
    precision.bandwidth ??
    2 * densityBandwidth(mle.fit(residualsOf(data, coefficients)), sum(data.total));
  return bandwidth > 0
    ? solveScore(data, { ...start, coefficients }, { step: 1 / 16, tolerance, bandwidth }, mle)
    : simple;
};

export const ESTIMATORS = {
  "simple-score": { solve: simpleScore, weighting: () => 1 },
  "efficient-score": {
    solve: efficientScore,
    weighting: (density, cdf) => density / (cdf * (1 - cdf)),
  },
  "rank-correlation": { solve: maximiseRankCorrelation, weighting: (_, __, visits) => visits },
} satisfies Record<string, Estimator>;

/**
 * Draws subjects with replacement and estimates anew, from the resample's own start. It may have no
 * estimate.
 */
export function resampleCoefficients(
  data: LinearData,
  estimator: Estimator,
  bandwidth?: number,
): (random: Random) => Float64Array | undefined {
  const rows = data.total.length;
  const counts = Float64Array.from([
    ...data.positive,
    ...data.total.map((total, row) => total - data.positive[row]),
  ]);
  const resample = resampler(counts.slice());
  const [positive, negative] = [counts.subarray(0, rows), counts.subarray(rows)];
  const total = new Float64Array(rows);
  return (random) => {
    resample(random, counts);
    total.set(positive);
    addScaled(total, 1, negative);
    return refit(withSubjects({ ...data, positive, total }), estimator, bandwidth);
  };
}

/**
 * Keeps the visits and covariates, and draws each status from the smoothed MLE of the errors'
 * distribution. Resampled subjects never undo a separation that came by chance; these draws do.
 */
export function redrawCoefficients(
  data: LinearData,
  coefficients: Float64Array,
  estimator: Estimator,
  bandwidth?: number,
): (random: Random) => Float64Array | undefined {
  requireCounts(data.total);
  const residuals = residualsOf(data, coefficients);
  const mle = new ResidualMle(data.positive, data.total).fit(residuals);
  const { sorted, start, levels } = mle;
  // The range over which the MLE rises, and a few rows more, so that it is never 0.
  const first = Math.max(0, (mle.height(0) > 0 ? 0 : start[1]) - SPARE_ROWS);
  const last =
    Math.min(
      sorted.length,
      (mle.height(levels - 1) < 1 ? sorted.length : start[levels - 1]) + SPARE_ROWS,
    ) - 1;
  const width = SMOOTHING * (sorted[last] - sorted[first]) * pow(sum(data.total), -1 / 4);
  const chances = residuals.map((residual) => {
    let chance = mle.height(0);
    for (let level = 1; level < levels; level++)
      chance += mle.jump(level) * reflectedCdf(residual, mle.jumpTime(level), width, WHOLE_LINE);
    return clamp(chance, 0, 1);
  });
  return (random) => {
    const positive = data.total.map((total, row) => random.binomial(total, chances[row]));
    return refit({ ...data, positive }, estimator, bandwidth);
  };
}

function refit(
  drawn: LinearData,
  estimator: Estimator,
  bandwidth?: number,
): Float64Array | undefined {
  const start = startOf(drawn);
  const solution = start && estimator.solve(drawn, start, { tolerance: 1 / 256, bandwidth });
  return solution && !solution.failure ? solution.coefficients : undefined;
}
