// The tidy rows in which every result is reported.
/** A row of a result table. */
export type Row = Record<string, string | number | boolean | null>;

export type ColumnTypes = Record<string, "text" | "number">;

/** One tidy row of an analysis; null where a column does not apply. */
export type Estimate = {
  /** The method's label. */
  method: string;
  /** The level of `by`. */
  group: string | null;
  /** Tells causes, contrasts or variants apart. */
  series: string | null;
  term: string;
  at: number | null;
  at2: number | null;
  /** The ends of a support interval. */
  from: number | null;
  to: number | null;
  estimate: number | null;
  se: number | null;
  lower: number | null;
  upper: number | null;
  statistic: number | null;
  df: number | null;
  p: number | null;
  /** The Monte Carlo error of `p`. */
  mcse: number | null;
};

/** What a method says of a row: the term and the columns that apply. NaN is stored as null. */
export type Finding = Pick<Estimate, "term"> & Partial<Omit<Estimate, "method" | "group">>;

export type Diagnostics = {
  method: string;
  group: string | null;
  n: number | null;
  loglik: number | null;
  converged: boolean;
  iterations: number | null;
};

export interface AnalysisResult {
  estimates: Estimate[];
  diagnostics: Diagnostics[];
  warnings: string[];
}

/** One performance measure of one quantity; the varied parameters come first. */
export type Performance = Row &
  Pick<Estimate, "method" | "group" | "series" | "at" | "at2"> & {
    term: string | null;
    measure: string;
    value: number | null;
    mcse: number | null;
    /** How many replicates this measure used. */
    replicates: number;
    /** How many it could not use. */
    failed: number;
  };

export interface SimulationResult {
  performance: Performance[];
  warnings: string[];
}

export function columnTypes(text: string, numbers: string): ColumnTypes {
  const typed = (names: string, type: string): string[][] =>
    names
      .split(" ")
      .filter(Boolean)
      .map((name) => [name, type]);
  return Object.fromEntries([...typed(text, "text"), ...typed(numbers, "number")]) as ColumnTypes;
}

export const ESTIMATE_COLUMNS = columnTypes(
  "method group series term",
  "at at2 from to estimate se lower upper statistic df p mcse",
);

export const PERFORMANCE_COLUMNS = {
  ...columnTypes("method group series term", "at at2"),
  ...columnTypes("measure", "value mcse replicates failed"),
};

export function orNull(value: number | null | undefined): number | null {
  return value === undefined || Number.isNaN(value) ? null : value;
}

export function toEstimate(method: string, group: string | null, row: Finding): Estimate {
  return {
    method,
    group,
    series: row.series ?? null,
    term: row.term,
    at: orNull(row.at),
    at2: orNull(row.at2),
    from: orNull(row.from),
    to: orNull(row.to),
    estimate: orNull(row.estimate),
    se: orNull(row.se),
    lower: orNull(row.lower),
    upper: orNull(row.upper),
    statistic: orNull(row.statistic),
    df: orNull(row.df),
    p: orNull(row.p),
    mcse: orNull(row.mcse),
  };
}
