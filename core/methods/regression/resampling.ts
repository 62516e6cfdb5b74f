// The bootstrap of a regression's coefficients, over subjects or over clusters.
import type { Factor } from "../../data/input.ts";
import type { Covariates } from "../../data/shapes/covariates.ts";
import type { IntervalEnds } from "../../numeric/innermost.ts";
import type { Random } from "../../numeric/random.ts";
import { pick } from "../../numeric/vectors.ts";
import type { Rounds } from "../../study/rounds.ts";
import { type Bootstrap, bootstrap, covarianceOf, weightResampler } from "../bootstrap.ts";

export interface Subjects extends IntervalEnds {
  weight: Float64Array;
  covariates: Pick<Covariates, "columns">;
  strata?: Factor;
  clusters?: Factor;
}

/** The coefficients' covariance. `estimate` gives nothing for a resample that has no finite maximum. */
export function bootstrapCoefficients(
  sample: Subjects,
  count: number,
  estimate: (resample: Subjects, random: Random) => Float64Array | undefined,
): Rounds<Bootstrap<Float64Array>> {
  const resample = weightResampler(sample.weight, sample.clusters);
  const refit = (random: Random): Float64Array | undefined =>
    estimate(reweighted(sample, resample(random)), random);
  return bootstrap(count, refit, covarianceOf, { blockSize: 10 });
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
