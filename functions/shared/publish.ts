import type { Outcome } from "../../core/program.ts";
import type { EarlierRun } from "../../core/report/analysis/changes.ts";
import { headlines } from "../../core/report/headlines.ts";
import {
  fromJson,
  summaryTable,
  toCsv,
  toJson,
  toJsonBytes,
  toParquet,
} from "../../core/report/summary.ts";
import type { TrendPoint } from "../../core/report/trend-points.ts";
import { PROFILE, keys } from "../../events/keys.ts";
import type { Manifest } from "../../events/records.ts";
import { conclude, entryOf } from "./schedules/history.ts";
import { listInIndex } from "./run-index.ts";
import { changeStatus } from "./status.ts";
import { type Store, unlessUnreadable } from "./store.ts";

/** What a scheduled run leaves for the next one's report. */
const BASELINE = "baseline.json";

async function earlierRun(
  store: Store,
  { name, previous }: Manifest,
): Promise<EarlierRun | undefined> {
  const stored =
    previous && (await unlessUnreadable(store.get(keys.result({ name, run: previous }, BASELINE))));
  if (!stored) return undefined;
  return fromJson<EarlierRun>(new TextDecoder().decode(stored.bytes));
}

/** The files of a result, one at a time: a wide study's have hundreds of megabytes. */
export async function* resultFiles(
  manifest: Manifest,
  outcome: Outcome,
  earlier?: EarlierRun,
  trend?: TrendPoint[],
): AsyncGenerator<[name: string, body: string | Uint8Array]> {
  const { renderReport } = await import("../../core/report/report.ts");
  const { columns, rows } = summaryTable(outcome);
  const report = renderReport(manifest, outcome, earlier, trend);
  yield ["report.html", report];
  if (manifest.job.export)
    yield* (await import("../../core/report/export/export.ts")).exportReport(
      report,
      manifest.job.export,
    );
  yield ["summary.parquet", await toParquet(columns, rows)];
  yield ["summary.csv", toCsv(Object.keys(columns), rows)];
  yield ["summary.json", toJsonBytes(outcome.result)];
  yield ["manifest.json", toJson(manifest, 2)];
  if (outcome.kind !== "analysis") return;
  const { profile, ...rest } = outcome;
  if (profile) yield [PROFILE, toJson(profile)];
  if (manifest.previous !== undefined)
    yield [BASELINE, toJson({ run: manifest.run, data: manifest.inputs[0].name, outcome: rest })];
}

/**
 * The status follows the files, so that `done` means that everything is there. If `conclude` is
 * then not reached, whatever next sees the finished run mends it: a retry, fail, ingest or the
 * schedule.
 */
export async function publish(store: Store, manifest: Manifest, outcome: Outcome): Promise<void> {
  const analysis = outcome.kind === "analysis" ? outcome : undefined;
  const entry = analysis && (await entryOf(store, manifest, analysis));
  const files = resultFiles(manifest, outcome, await earlierRun(store, manifest), entry?.trend);
  for await (const [file, body] of files) await store.put(keys.result(manifest, file), body);
  await entry?.write();
  const status = await changeStatus(store, manifest, () => ({
    state: "done",
    error: undefined,
    headlines: headlines(manifest.job, outcome),
    drift: analysis?.drift?.length ? analysis.drift : undefined,
    ...entry?.counts,
  }));
  if (status) await conclude(store, status);
  await listInIndex(store, manifest);
}
