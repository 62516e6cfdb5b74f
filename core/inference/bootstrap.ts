// The bootstrap's round, and the one policy for resamples that give no estimate. They are counted
// and reported. Standard errors and limits leave them out, and are withheld if over a tenth fail; a
// test counts them as extreme. The policy is our own.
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

/** Whether the resamples that gave an estimate may stand for all. `where` qualifies the failure. */
export function judgeFailures(
  failed: number,
  count: number,
  where = "",
): { enough: boolean; warnings: string[] } {
  const account = `${failed} of ${plural(count, "resample")} gave no estimate${where}`;
  const tooFew = (warning: string): ReturnType<typeof judgeFailures> => ({
    enough: false,
    warnings: [warning],
  });
  if (failed > MOST_FAILED * count)
    return tooFew(`${account}, which leaves too few for standard errors or limits.`);
  if (count - failed < 2) return tooFew("One resample is too few for standard errors or limits.");
  const caution = `${account}. Standard errors and limits leave them out, and may be too narrow.`;
  return { enough: true, warnings: failed > 0 ? [caution] : [] };
}

/** A test counts the resamples that it could not fit as extreme, which keeps its level. */
export function failedTestWarnings(failed: number, count: number): string[] {
  if (failed === 0) return [];
  return [
    `${failed} of ${plural(count, "resample")} gave no estimate. They count as extreme, so the p-value errs upwards.`,
  ];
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
    const { enough, warnings } = judgeFailures(draws.length - kept.length, draws.length);
    if (!enough) return { warnings };
    const columns = Array.from(kept[0], (_, j) => tabulate(kept.length, (i) => kept[i][j]));
    return { summary: summarise(columns), warnings };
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
