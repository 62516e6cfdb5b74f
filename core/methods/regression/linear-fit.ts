// The three estimators of a current status regression, and their bootstrap.
import type { Random } from "../../numeric/random.ts";
import { resampler } from "../../numeric/resample.ts";
import { sum, tabulate } from "../../numeric/vectors.ts";
import { maximiseRankCorrelation } from "./linear-rank.ts";
import { ResidualMle } from "./linear-residuals.ts";
import { type Solution, densityBandwidth, solveScore } from "./linear-score.ts";
import { type LinearData, type Start, residualsOf, startOf, withSubjects } from "./linear-start.ts";
import type { Weighting } from "./linear-wald.ts";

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

const simpleScore: Estimator["solve"] = (data, start, { tolerance }) =>
  solveScore(data, start, { step: 2, tolerance });

/** The crossing next to that of the simple score: far from it the efficient score has others. */
const efficientScore: Estimator["solve"] = (data, start, precision) => {
  const simple = simpleScore(data, start, { tolerance: Math.max(precision.tolerance, 0.01) });
  if (simple.failure) return simple;
  const { coefficients } = simple;
  const mle = new ResidualMle(data.positive, data.total).fit(residualsOf(data, coefficients));
  const { tolerance, bandwidth = 2 * densityBandwidth(mle, sum(data.total)) } = precision;
  return bandwidth > 0
    ? solveScore(data, { ...start, coefficients }, { step: 1 / 16, tolerance, bandwidth })
    : simple;
};

export const ESTIMATORS = {
  "simple-score": { solve: simpleScore, weighting: () => 1 },
  "efficient-score": { solve: efficientScore, weighting: (density, cdf) => density / (cdf * (1 - cdf)) },
  "rank-correlation": { solve: maximiseRankCorrelation, weighting: (_, __, visits) => visits },
} satisfies Record<string, Estimator>;

/** Draws subjects with replacement and estimates anew, from the resample's own start. NaN if it has no estimate. */
export function resampleCoefficients(
  data: LinearData,
  estimator: Estimator,
  bandwidth?: number,
): (random: Random) => Float64Array {
  const rows = data.total.length;
  const counts = tabulate(2 * rows, (i) =>
    i < rows ? data.positive[i] : data.total[i - rows] - data.positive[i - rows],
  );
  const resample = resampler(counts.slice());
  return (random) => {
    resample(random, counts);
    const total = tabulate(rows, (row) => counts[row] + counts[rows + row]);
    const drawn = withSubjects({ ...data, positive: counts.subarray(0, rows), total });
    const start = startOf(drawn);
    const solution = start && estimator.solve(drawn, start, { tolerance: 1 / 256, bandwidth });
    return solution && !solution.failure
      ? solution.coefficients
      : new Float64Array(data.columns.length).fill(NaN);
  };
}
