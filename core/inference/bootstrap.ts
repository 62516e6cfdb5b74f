// The bootstrap's round: resample, refit, and account for the resamples that give no estimate.
import type { Factor } from "../data/input.ts";
import type { Random } from "../numeric/probability/random.ts";
import { type Numbers, dot, sum, tabulate } from "../numeric/vectors.ts";
import { collect } from "../rounds/folds.ts";
import { type RoundSettings, type Rounds, replicates } from "../rounds/rounds.ts";
import { plural } from "../text.ts";
import { resampler } from "./resample.ts";

/** With a larger share of failures, the other resamples are too select to stand for all. */
const MOST_FAILED = 0.1;

export interface Bootstrap<Summary> {
  /** None if too few resamples gave an estimate; `warnings` then says so. */
  summary?: Summary;
  warnings: string[];
}

/**
 * `refit` draws a resample and gives its estimates, or nothing if it has none: no maximum, or no
 * convergence. `summarise` gets a column for each estimate, with a value from every resample that
 * has them.
 */
export function bootstrap<Summary>(
  count: number,
  refit: (random: Random, replicate: number) => Numbers | undefined,
  summarise: (columns: Float64Array[]) => Summary,
  { blockSize, record }: Pick<RoundSettings<Numbers>, "blockSize" | "record"> = {},
): Rounds<Bootstrap<Summary>> {
  const finish = (draws: (Numbers | null)[]): Bootstrap<Summary> => {
    const kept = draws.filter((draw) => draw !== null);
    const failed = draws.length - kept.length;
    const account = `${failed} of ${plural(draws.length, "resample")} gave no estimate`;
    if (failed > MOST_FAILED * draws.length)
      return { warnings: [`${account}, which leaves too few for standard errors or limits.`] };
    if (kept.length < 2)
      return { warnings: ["One resample is too few for standard errors or limits."] };
    const columns = Array.from(kept[0], (_, j) => tabulate(kept.length, (i) => kept[i][j]));
    return {
      summary: summarise(columns),
      warnings:
        failed > 0
          ? [`${account}. Standard errors and limits leave them out, and may be too narrow.`]
          : [],
    };
  };
  return replicates(
    count,
    (random, replicate) => refit(random, replicate) ?? null,
    collect(finish),
    {
      blockSize,
      record: record && { ...record, rows: (draw, ...place) => record.rows(draw ?? [], ...place) },
    },
  );
}

/**
 * Draws subjects with replacement, or whole clusters if there are any, and gives the rows' new
 * weights.
 */
export function weightResampler(
  weight: Float64Array,
  clusters?: Factor,
): (random: Random) => Float64Array {
  const units = clusters ? new Float64Array(clusters.levels.length).fill(1) : weight;
  const resample = resampler(units);
  return (random) => {
    const counts = new Float64Array(units.length);
    resample(random, counts);
    return clusters ? weight.map((own, row) => own * counts[clusters.codes[row]]) : counts;
  };
}

function centred(column: Float64Array): Float64Array {
  const mean = sum(column) / column.length;
  return column.map((value) => value - mean);
}

export function standardDeviation(column: Float64Array): number {
  const deviations = centred(column);
  return Math.sqrt(dot(deviations, deviations) / (column.length - 1));
}

/**
 * The sample covariance matrix, row by row. Take it before any percentiles, which reorder a column.
 */
export function covarianceOf(columns: Float64Array[]): Float64Array {
  const deviations = columns.map(centred);
  return Float64Array.from(
    deviations.flatMap((a) => deviations.map((b) => dot(a, b) / (a.length - 1))),
  );
}
