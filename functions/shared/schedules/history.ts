// `history/`: the runs of scheduled jobs and their estimates, as two tables for SQL. Each run has a
// file of its own in each, so writing one twice changes nothing, and reads none of the others.
import type { AnalysisOutcome } from "../../../core/jobs/analysis.ts";
import { type TrendPoint, valuesOf, withPoint } from "../../../core/report/trend-points.ts";
import { ESTIMATE_COLUMNS } from "../../../core/results/rows.ts";
import { keys } from "../../../events/keys.ts";
import type { RunRef } from "../../../events/messages.ts";
import { FORMAT, type Manifest, type Status, trendRecord } from "../../../events/records.ts";
import { getStatus, promote } from "../status.ts";
import { type Store, getJson, updateJson } from "../store.ts";

const TYPES = {
  text: { type: "BYTE_ARRAY", converted_type: "UTF8" },
  number: { type: "DOUBLE" },
  count: { type: "INT32" },
  date: { type: "INT32", converted_type: "DATE" },
  time: { type: "INT64", converted_type: "TIMESTAMP_MILLIS" },
} as const;

const RUN_KEY = { job: "text", run: "text", extract: "text", date: "date" } as const;

const HISTORY_COLUMNS = {
  runs: { ...RUN_KEY, state: "text", rows: "count", events: "number", finished: "time" },
  estimates: { ...RUN_KEY, ...ESTIMATE_COLUMNS },
} as const;

async function putTable(
  store: Store,
  table: keyof typeof HISTORY_COLUMNS,
  status: Status,
  own: Record<string, unknown>[],
): Promise<void> {
  const { parquetWriteBuffer } = await import("hyparquet-writer");
  const { name: job, run, extract, date = status.requestedAt.slice(0, 10) } = status;
  const rows = own.map((row): typeof row => ({ job, run, extract, date: new Date(date), ...row }));
  const columns = Object.entries(HISTORY_COLUMNS[table]);
  const file = parquetWriteBuffer({
    columnData: columns.map(([name]) => ({ name, data: rows.map((row) => row[name] ?? null) })),
    schema: [
      { name: "root", num_children: columns.length },
      ...columns.map(([name, type]) => ({
        name,
        ...TYPES[type],
        repetition_type: "OPTIONAL" as const,
      })),
    ],
  });
  await store.put(keys.history(table, status), new Uint8Array(file));
}

export async function getTrend(store: Store, name: string): Promise<TrendPoint[]> {
  return (await getJson(store, keys.trend(name), trendRecord))?.points ?? [];
}

/** What a scheduled run adds to its job's history. */
interface HistoryEntry {
  /** With this run's point. */
  trend: TrendPoint[];
  counts: Pick<Status, "rows" | "events">;
  write(): Promise<void>;
}

export async function entryOf(
  store: Store,
  manifest: RunRef & Pick<Manifest, "previous">,
  outcome: AnalysisOutcome,
): Promise<HistoryEntry | undefined> {
  const status = manifest.previous === undefined ? undefined : await getStatus(store, manifest);
  if (!status) return undefined;
  const { name, run, date, requestedAt } = status;
  const point = { run, time: date ?? requestedAt, values: valuesOf(outcome) };
  return {
    trend: withPoint(await getTrend(store, name), point),
    counts: { rows: outcome.rowCount, events: outcome.profile?.events ?? undefined },
    async write() {
      await putTable(store, "estimates", status, outcome.result.estimates);
      await updateJson(store, keys.trend(name), trendRecord, (trend) => ({
        format: FORMAT,
        points: withPoint(trend?.points ?? [], point),
      }));
    },
  };
}

/** What follows a run's end: `latest.json`, and a scheduled run's row. It may be done twice. */
export async function conclude(store: Store, status: Status): Promise<void> {
  const { state, rows, events, updatedAt } = status;
  if (state === "done") await promote(store, status);
  if (!status.scheduled || state === "running" || state === "waiting") return;
  // Reduce may have died for good between the estimates and the status.
  if (state !== "done") await store.delete(keys.history("estimates", status));
  await putTable(store, "runs", status, [{ state, rows, events, finished: new Date(updatedAt) }]);
}
