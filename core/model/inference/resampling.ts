// Resamples of a regression's data, over subjects or over clusters.
import type { Factor } from "../../data/input.ts";
import { weightResampler } from "../../inference/bootstrap.ts";
import type { IntervalEnds } from "../../npmle/innermost.ts";
import type { Random } from "../../numeric/probability/random.ts";
import { pick } from "../../numeric/vectors.ts";
import type { Covariates } from "../terms/covariates.ts";

export interface Subjects extends IntervalEnds {
  /** Above 0. */
  weight: Float64Array;
  covariates: Pick<Covariates, "columns">;
  strata?: Factor;
  clusters?: Factor;
}

/** A resample has only the rows that were drawn. */
export function subjectResampler(sample: Subjects): (random: Random) => Subjects {
  const { left, right, closed, covariates, strata } = sample;
  const resample = weightResampler(sample.weight, sample.clusters);
  return (random) => {
    const weight = resample(random);
    const rows = [...weight.keys()].filter((i) => weight[i] > 0);
    return {
      left: pick(left, rows),
      right: pick(right, rows),
      weight: pick(weight, rows),
      closed,
      covariates: { columns: covariates.columns.map((column) => pick(column, rows)) },
      strata: strata && { levels: strata.levels, codes: Int32Array.from(pick(strata.codes, rows)) },
    };
  };
}
