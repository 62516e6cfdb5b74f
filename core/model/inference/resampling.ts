// Resamples of a regression's data, over subjects or over clusters.
import type { Factor } from "../../data/input.ts";
import type { IntervalEnds } from "../../npmle/innermost.ts";
import { pick } from "../../numeric/vectors.ts";
import type { Design } from "../terms/covariates.ts";

export interface Subjects extends IntervalEnds {
  /** Above 0. */
  weight: Float64Array;
  covariates: Design;
  strata?: Factor;
  clusters?: Factor;
}

/** The rows that a resample drew, with how often it did as their weights. */
export function drawnSubjects(
  { left, right, closed, covariates, strata }: Subjects,
  weight: Float64Array,
): Subjects {
  const rows = [...weight.keys()].filter((i) => weight[i] > 0);
  const { columns, offset } = covariates;
  return {
    left: pick(left, rows),
    right: pick(right, rows),
    weight: pick(weight, rows),
    closed,
    covariates: {
      columns: columns.map((column) => pick(column, rows)),
      offset: offset && pick(offset, rows),
    },
    strata: strata && { levels: strata.levels, codes: Int32Array.from(pick(strata.codes, rows)) },
  };
}
