// The bootstrap of a regression's coefficients, over subjects or over clusters.
import type { Factor } from "../../data/input.ts";
import type { Covariates } from "../../data/shapes/covariates.ts";
import type { IntervalEnds } from "../../numeric/innermost.ts";
import type { Random } from "../../numeric/random.ts";
import { resampler } from "../../numeric/resample.ts";
import { pick, sum, tabulate } from "../../numeric/vectors.ts";
import { collect } from "../../study/folds.ts";
import { type Rounds, replicates } from "../../study/rounds.ts";

/** With more failures than this, the rest are too select to stand for all. */
const MOST_FAILED = 0.1;

export interface Subjects extends IntervalEnds {
  weight: Float64Array;
  covariates: Pick<Covariates, "columns">;
  strata?: Factor;
  clusters?: Factor;
}

export interface Bootstrap {
  /** None if too many resamples failed. */
  covariance?: Float64Array;
  warnings: string[];
}

/** `estimate` gives nothing for a resample that has no finite maximum. */
export function* bootstrapCoefficients(
  sample: Subjects,
  count: number,
  estimate: (resample: Subjects, random: Random) => Float64Array | undefined,
): Rounds<Bootstrap> {
  const { weight, clusters } = sample;
  const units = clusters ? new Float64Array(clusters.levels.length).fill(1) : weight;
  const resample = resampler(units);
  const draw = (random: Random): Float64Array => {
    const counts = new Float64Array(units.length);
    resample(random, counts);
    const weights = clusters ? weight.map((w, i) => w * counts[clusters.codes[i]]) : counts;
    return estimate(reweighted(sample, weights), random) ?? new Float64Array(0);
  };
  return yield* replicates(count, draw, collect(summariseResamples), { blockSize: 10 });
}

function reweighted({ left, right, closed, covariates, strata }: Subjects, weight: Float64Array): Subjects {
  const rows = [...weight.keys()].filter((i) => weight[i] > 0);
  return {
    left: pick(left, rows),
    right: pick(right, rows),
    weight: pick(weight, rows),
    closed,
    covariates: { columns: covariates.columns.map((column) => pick(column, rows)) },
    strata: strata && { levels: strata.levels, codes: Int32Array.from(pick(strata.codes, rows)) },
  };
}

/** An empty draw is a resample that failed. */
export function summariseResamples(all: Float64Array[]): Bootstrap {
  const draws = all.filter((draw) => draw.length > 0);
  const failed = all.length - draws.length;
  const account = `${failed} of ${all.length} resamples have no finite maximum`;
  if (failed > MOST_FAILED * all.length || draws.length < 2)
    return { warnings: [`${account}, which leaves too few for standard errors.`] };
  const size = draws[0].length;
  const mean = tabulate(size, (j) => sum(draws.map((draw) => draw[j])) / draws.length);
  const covariance = tabulate(size * size, (entry) => {
    const [j, k] = [Math.floor(entry / size), entry % size];
    return sum(draws.map((draw) => (draw[j] - mean[j]) * (draw[k] - mean[k]))) / (draws.length - 1);
  });
  return { covariance, warnings: failed > 0 ? [`${account}; the standard errors leave them out.`] : [] };
}
