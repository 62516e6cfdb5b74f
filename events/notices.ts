// What people are told. A notice leaves the bucket, so it has names, ids and counts, but nothing
// that was read from a file: errors, warnings and answers may all quote a cell.
import { keys } from "./keys.ts";
import type { Failure } from "./messages.ts";
import type { Status } from "./records.ts";

type Plain = "name" | "run" | "attempt" | "state" | "requestedAt" | "updatedAt";

export interface RunNotice extends Pick<Status, Plain | "extract" | "date" | "rows" | "events"> {
  /** How many warnings of drift the run has. */
  drifts?: number;
  error?: Pick<Failure, "kind" | "row" | "line">;
  /** The key of the file that says more. */
  see: string;
}

/** No extract has come `since` then, which is longer than the job's `expect.within`. */
export interface Overdue {
  name: string;
  state: "overdue";
  since: string;
  within: string;
}

export type Notice = RunNotice | Overdue;

export function noticeOf(status: Status): RunNotice {
  const { name, run, attempt, state, requestedAt, updatedAt } = status;
  const { extract, date, rows, events, drift, error } = status;
  return {
    ...{ name, run, attempt, state, requestedAt, updatedAt, extract, date, rows, events },
    drifts: drift?.length,
    error: error && { kind: error.kind, row: error.row, line: error.line },
    see: keys.result(status, state === "done" ? "report.html" : "status.json"),
  };
}
