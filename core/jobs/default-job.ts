// The analysis of a data file that comes with no job: where a statistician would start with those
// columns.
import type { DataFile } from "../data/data-file.ts";
import { readTable } from "../data/formats/read-table.ts";
import { Input } from "../data/input.ts";
import {
  CAUSE,
  CLUSTER,
  EVENT,
  EXACT,
  GROUP,
  ID,
  INTERVAL,
  LEFT,
  LEFT1,
  LEFT2,
  LEFT_CENSORED,
  OUTCOME,
  OUTCOME_FLAGS,
  RIGHT,
  RIGHT1,
  RIGHT2,
  RIGHT_CENSORED,
  type Role,
  START,
  STOP,
  TIME,
  VALUE,
  VISIT1,
  X,
  Y,
  isRoleName,
} from "../data/roles.ts";
import { dot, sum } from "../numeric/vectors.ts";
import { checkJob } from "./check-job.ts";
import type { AnalysisJob } from "./job.ts";

interface Start {
  roles: Role[];
  /** For all rows pooled, and then by group. */
  method: string;
  /**
   * How groups are compared; null if they are only shown apart, and absent if `method` compares
   * them.
   */
  test?: string | null;
  /** Options without which the method would answer another question. */
  options?(input: Input): Record<string, unknown>;
}

const INTERVALS: Start = { roles: [LEFT, RIGHT], method: "npmle", test: "logrank" };

/** The most specific shape comes first. */
const STARTS: Start[] = [
  { roles: [LEFT1, RIGHT1, LEFT2, RIGHT2], method: "bivariate-npmle", test: null },
  {
    roles: [TIME, EXACT, LEFT_CENSORED, RIGHT_CENSORED],
    method: "doubly-censored",
    test: "logrank",
  },
  { roles: [LEFT, RIGHT, CAUSE], method: "competing-risks", test: null },
  INTERVALS,
  { roles: [TIME, CAUSE], method: "competing-risks", test: null },
  { roles: [CLUSTER, VALUE, GROUP], method: "cluster-permutation" },
  { roles: [ID, START, STOP, EVENT], method: "repeated-status", options: otherColumnsAsCovariates },
  // Beside any event time, x and y are covariates.
  ...[TIME, INTERVAL, VISIT1, OUTCOME, OUTCOME_FLAGS[0]].map((role) => ({
    ...INTERVALS,
    roles: [role],
  })),
  { roles: [X, Y], method: "isotonic", test: null, options: directionOfTrend },
  { roles: [X], method: "log-concave", test: null },
];

function otherColumnsAsCovariates(input: Input): Record<string, unknown> {
  // Here group, x and y play no role.
  const spare = [GROUP, VALUE].flatMap((role) => input.candidates(role));
  return {
    covariates: input.columnNames.filter((name) => !isRoleName(name) || spare.includes(name)),
  };
}

function directionOfTrend(input: Input): Record<string, unknown> {
  const [x, y] = [input.numbers(X), input.numbers(Y)];
  const mean = sum(x) / x.length;
  const centred = x.map((value) => value - mean);
  return { direction: dot(centred, y) < 0 ? "decreasing" : "increasing" };
}

/** More curves than this cannot be told apart, and the column is more likely an id. */
const MOST_GROUPS = 12;

export async function defaultJob({ name, bytes }: DataFile): Promise<AnalysisJob> {
  const input = new Input(await readTable(bytes, name), {});
  // Whatever else the columns are, npmle reads them or says what is missing.
  const { method, test, options } =
    STARTS.find(({ roles }) => roles.every((role) => input.has(role))) ?? INTERVALS;
  const labels = test !== undefined && input.has(GROUP) ? input.labels(GROUP) : [];
  const groups = new Set(labels.filter((label) => label !== null)).size;
  const pooled = { method, ...options?.(input) };
  if (groups < 2 || groups > MOST_GROUPS) return checkJob({ methods: [pooled] });
  const apart = { ...pooled, label: `${method} by group`, by: input.columnOf(GROUP) };
  return checkJob({ methods: [pooled, apart, ...(test ? [test] : [])] });
}
