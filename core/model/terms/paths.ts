// Covariates that change at visits, and effects that change at set times. Both give a subject a row
// of the design matrix for each stretch of its time.
import type { Input } from "../../data/input.ts";
import { TIME } from "../../data/roles.ts";
import { pick, sum, tabulate } from "../../numeric/vectors.ts";
import { formatValue, plural } from "../../text.ts";
import type { Covariates } from "./covariates.ts";
import type { DesignRow, Subject } from "./profiles.ts";

export interface Paths {
  /** Subject i has the rows from `first[i]` to `first[i + 1] - 1`. */
  first: Int32Array;
  /** A row holds from just after this time to the next row's. A subject's first holds from the start. */
  start: Float64Array;
}

export interface Stretches {
  paths: Paths;
  /** The data with a row for each stretch. */
  rows: Input;
  /** Each row's subject, and its part of that subject's weight. */
  subjectOf: number[];
  weight: Float64Array;
}

/** `end` is the last time that counts for each subject; rows from then on are not read. */
export function readStretches(
  input: Input,
  varying: string[],
  { weight, entry }: { weight: Float64Array; entry?: Float64Array },
  end: Float64Array,
): Stretches {
  if (!input.record.merged)
    input.refuse(
      "`varying` needs a visit log: id, time and status, with a row for each visit.",
      "Give the data in that shape, or leave `varying` out.",
    );
  const { log, subjects } = input.visits([TIME, ...varying]);
  const time = log.numbers(TIME, -Infinity);
  const used = subjects.map((rows, i) => {
    const sorted = rows.filter((row) => time[row] > -Infinity).sort((a, b) => time[a] - time[b]);
    return [sorted[0] ?? rows[0], ...sorted.slice(1).filter((row) => time[row] < end[i])];
  });
  const late = used.filter(([row], i) => time[row] > (entry?.[i] ?? 0)).length;
  if (late > 0)
    input.warn(
      `${plural(late, "subject")} had no row at the start of follow-up, so the first recorded values of the \`varying\` columns are taken to hold from then. If those were recorded after the event, the effects are biased.`,
    );
  const { paths, subjectOf } = pathsOf(used.map((rows) => rows.map((row) => time[row])));
  log.select(used.flat());
  const shares = used.flatMap(({ length }, i) => {
    // These add up exactly, so that a quantile is that of the subjects.
    const share = Math.fround(1 / length);
    return Array.from({ length }, (_, k) => weight[i] * (k > 0 ? share : 1 - (length - 1) * share));
  });
  return { paths, rows: log, subjectOf, weight: Float64Array.from(shares) };
}

function pathsOf(times: number[][]): { paths: Paths; subjectOf: number[] } {
  const first = new Int32Array(times.length + 1);
  times.forEach((own, i) => (first[i + 1] = first[i] + own.length));
  const start = Float64Array.from(times.flatMap((own) => own.with(0, -Infinity)));
  return { paths: { first, start }, subjectOf: times.flatMap((own, i) => own.map(() => i)) };
}

export interface Periods {
  /** With a coefficient for each covariate in each period. */
  covariates: Covariates;
  paths: Paths;
  /** A subject whose covariates stay as they are, in those terms. */
  inPeriods(row: DesignRow): DesignRow & Pick<Subject, "changes">;
}

/** Each term counts from its own 0 in every period, so the baseline has no step of its own. */
export function byPeriods(
  covariates: Covariates,
  paths: Paths | undefined,
  cuts: number[],
  end: Float64Array,
): Periods {
  const { names, owners, columns, offset, centre, scale } = covariates;
  const sources: number[] = [];
  const times = Array.from(end, (last, i) => {
    const own = paths ? [...paths.start.subarray(paths.first[i], paths.first[i + 1])] : [-Infinity];
    const all = [...new Set([...own, ...cuts.filter((cut) => cut < last)])].sort((a, b) => a - b);
    for (const time of all)
      sources.push((paths?.first[i] ?? i) + own.findLastIndex((start) => start <= time));
    return all;
  });
  const split = pathsOf(times).paths;
  const periodOf = split.start.map((time) => cuts.filter((cut) => cut <= time).length);
  const pairs = names.flatMap((_, j) => [0, ...cuts].map((_, period) => ({ j, period })));
  const fromZero = (value: number, j: number): number => value + centre[j] / scale[j];
  const raw = pairs.map(({ j, period }) =>
    tabulate(sources.length, (k) =>
      periodOf[k] === period ? fromZero(columns[j][sources[k]], j) : 0,
    ),
  );
  const means = raw.map((column) => sum(column) / column.length);
  const rowIn = ({ values, offset }: DesignRow, now: number): DesignRow => ({
    values: tabulate(
      pairs.length,
      (k) => (pairs[k].period === now ? fromZero(values[pairs[k].j], pairs[k].j) : 0) - means[k],
    ),
    offset,
  });
  const labelOf = (period: number): string =>
    `${formatValue(cuts[period - 1] ?? 0)} to ${formatValue(cuts[period] ?? Infinity)}`;
  return {
    paths: split,
    covariates: {
      ...covariates,
      names: pairs.map(({ j }) => names[j]),
      owners: pairs.map(({ j }) => owners[j]),
      series: pairs.map(({ period }) => labelOf(period)),
      columns: raw.map((column, k) => column.map((value) => value - means[k])),
      offset: offset && pick(offset, sources),
      scale: tabulate(pairs.length, (k) => scale[pairs[k].j]),
      centre: tabulate(pairs.length, (k) => means[k] * scale[pairs[k].j]),
    },
    inPeriods: (row) => ({
      ...rowIn(row, 0),
      changes: cuts.map((time, k) => ({ time, ...rowIn(row, k + 1) })),
    }),
  };
}
