// The library's `run`: the whole pipeline, as `betwixt run` has it.
import { randomUUID } from "node:crypto";
import { availableParallelism } from "node:os";
import { basename, resolve } from "node:path";
import type { Design } from "../../core/designs/design.ts";
import { checkJob } from "../../core/jobs/check-job.ts";
import { withNames } from "../../core/library.ts";
import type { Method } from "../../core/methods/method.ts";
import { isDefinition } from "../../core/plugins.ts";
import { fromJson } from "../../core/report/summary.ts";
import { refuse } from "../../core/results/errors.ts";
import { fromFailure } from "../../events/failures.ts";
import { keys, runName } from "../../events/keys.ts";
import { shard } from "../../functions/shard.ts";
import { type Submission, admit } from "../../functions/shared/admit.ts";
import { requireConditionalPuts } from "../../functions/shared/conditional-puts.ts";
import { force } from "../../functions/shared/force.ts";
import { readUserData } from "../files.ts";
import { compilePlugins } from "../plugins/compile.ts";
import { installDefinitions, installPlugins, installedPlugins } from "../plugins/install.ts";
import type { Cleanups } from "../plugins/plugin.ts";
import type { FinishedRun, RunOptions } from "../run-types.ts";
import { isRemote, openStore } from "../stores/open.ts";
import { gatherFile, withData } from "../submission.ts";
import { execute, localContext } from "./engine.ts";
import { Pool } from "./pool.ts";

/** Plugins are known to the whole thread, so runs take turns. */
let last: Promise<unknown> = Promise.resolve();

export function runJob(job: string | object, options: RunOptions): Promise<FinishedRun<unknown>> {
  const turn = last.then(async () => {
    const cleanups: Cleanups = [];
    try {
      return await runNow(job, options, cleanups);
    } finally {
      for (const cleanup of cleanups.reverse()) cleanup();
    }
  });
  last = turn.catch(() => undefined);
  return turn;
}

async function runNow(
  job: string | object,
  { bucket = "bucket", workers = availableParallelism(), plugins = [], ...options }: RunOptions,
  cleanups: Cleanups,
): Promise<FinishedRun<unknown>> {
  if (!(Number.isInteger(workers) && workers >= 1))
    refuse("`workers` must be a whole number.", "Give 1 or more.");
  await installPlugins(await compilePlugins(plugins), cleanups);
  const definitions = new Set<Method | Design>();
  const nameOf = <Other>(given: Other | Method | Design): Other | string =>
    isDefinition(given) ? (definitions.add(given), given.name) : given;
  const named = typeof job === "string" ? job : withNames(job, nameOf);
  // A function's closure can be neither sent to a thread nor hashed.
  const isInline = definitions.size > 0;
  if (isInline)
    await installDefinitions([...definitions], { file: "(inline)", hash: randomUUID() }, cleanups);

  const name = runName(options.name ?? (typeof job === "string" ? basename(resolve(job)) : "job"));
  if (/^$|^\.|[/\\]/.test(name)) refuse(`"${name}" cannot name a run.`, "Give a file's name.");
  const gather = async (): Promise<Submission> =>
    typeof named === "string"
      ? gatherFile(named, await readUserData(named))
      : withData(checkJob(named), name, ".");
  const store = await openStore(bucket);
  if (isRemote(bucket)) await requireConditionalPuts(store);
  if (options.force) await force(store, name);
  let status = await admit(store, name, new Date().toISOString(), gather);

  const context = localContext(store, isInline ? 1 : workers);
  const pool = new Pool({ bucket, plugins: installedPlugins });
  try {
    if (status.state === "running")
      status = await execute(
        { name, run: status.run, attempt: status.attempt },
        {
          context,
          runShard: (message) => (isInline ? shard(message, context) : pool.runShard(message)),
          onProgress: (round, share) => options.onProgress?.({ round, share }),
        },
      );
  } finally {
    await pool.close();
  }
  if (status.error) throw fromFailure(status.error);
  const summary = await store.get(keys.result(status, "summary.json"));
  if (!summary) throw new Error("The run has no summary. Run it again with `force`.");
  const folder = `${bucket.replace(/\/$/, "")}/${keys.result(status, "").slice(0, -1)}`;
  const result = fromJson<object>(new TextDecoder().decode(summary.bytes));
  return { ...result, name, run: status.run, folder, report: `${folder}/report.html` };
}
