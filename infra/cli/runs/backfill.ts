// `run` and `plan` of a scheduled job.
import { existsSync } from "node:fs";
import { basename, dirname, join, relative, resolve, sep } from "node:path";
import { readJob } from "../../../core/jobs/job-file.ts";
import type { Job } from "../../../core/jobs/job.ts";
import { InputError, refuse, unlessRefused } from "../../../core/results/errors.ts";
import { fromFailure } from "../../../events/failures.ts";
import { SCHEDULED, isJobFile } from "../../../events/keys.ts";
import type { Status } from "../../../events/records.ts";
import type { Submission } from "../../../functions/shared/admit.ts";
import { latestRun } from "../../../functions/shared/background.ts";
import { isPattern } from "../../../functions/shared/schedules/extracts.ts";
import { reanalyse } from "../../../functions/shared/schedules/reanalyse.ts";
import {
  dateOf,
  gatherExtract,
  readScheduled,
} from "../../../functions/shared/schedules/scheduled.ts";
import { getStatus, listStatuses, newestOf } from "../../../functions/shared/status.ts";
import type { Store } from "../../../functions/shared/store.ts";
import { readUserFile } from "../../files.ts";
import { FolderStore } from "../../stores/folder.ts";
import { isRemote } from "../../stores/open.ts";
import { holdsJob } from "../../submission.ts";
import { printable } from "../print.ts";

/** A scheduled job's key; and, if it lies outside the bucket, the store that has it under that key. */
export interface Located {
  name: string;
  source?: Pick<Store, "get" | "list">;
}

/**
 * Undefined for any other file. A job with `every` that lies elsewhere and names one file is run
 * once, like any job.
 */
export async function locateScheduled(file: string, bucket?: string): Promise<Located | undefined> {
  if (!isJobFile(file)) return undefined;
  if (bucket !== undefined) {
    const path = relative(resolve(bucket), resolve(file)).replaceAll(sep, "/");
    // Its faults too belong to the scheduled job's record, where a later run puts them right.
    if (path.startsWith(SCHEDULED) && holdsJob(file, await readUserFile(file))) {
      const job = await jobIn(file);
      return !job || "every" in job ? { name: path } : undefined;
    }
    if (file.startsWith(SCHEDULED) && (isRemote(bucket) || !existsSync(file)))
      return { name: file };
  }
  const job = await jobIn(file);
  if (!job || !("every" in job) || !isPattern(job.data ?? "")) return undefined;

  const parts = resolve(file).split(sep);
  const top = parts.lastIndexOf(SCHEDULED.slice(0, -1));
  if (top >= 0)
    return {
      name: parts.slice(top).join("/"),
      source: new FolderStore(parts.slice(0, top).join(sep) + sep),
    };
  // Its folder stands for scheduled/, and that folder's neighbour for inbox/.
  const [own, parent] = [dirname(file), join(dirname(file), "..")].map(
    (root) => new FolderStore(root),
  );
  const at = (key: string): [Store, string] =>
    key.startsWith(SCHEDULED) ? [own, key.slice(SCHEDULED.length)] : [parent, key];
  return {
    name: SCHEDULED + basename(file),
    source: {
      get: (key) => at(key)[0].get(at(key)[1]),
      async list(folder) {
        const [store, within] = at(folder);
        return (await store.list(within)).map((each) => ({
          ...each,
          key: folder + each.key.slice(within.length),
        }));
      },
    },
  };
}

async function jobIn(file: string): Promise<Job | undefined> {
  const bytes = await readUserFile(file);
  return unlessRefused(() => readJob(bytes, file));
}

/** The bucket, with its input taken from `source`. */
function withSource(store: Store, source: Pick<Store, "get" | "list"> = store): Store {
  const from = (key: string): typeof source => (/^(scheduled|inbox)\//.test(key) ? source : store);
  return {
    get: (key) => from(key).get(key),
    list: (folder) => from(folder).list(folder),
    put: (...args) => store.put(...args),
    copy: (...args) => store.copy(...args),
    delete: (key) => store.delete(key),
  };
}

/**
 * Analyses every extract that the job as it now stands has not, and returns the latest run. If one
 * of them fails, or the newest has, that is thrown once all have had their turn.
 */
export async function backfill(
  bucket: Store,
  { name, source }: Located,
  finish: (status: Status) => Promise<Status>,
): Promise<Status> {
  const isInBucket = (await bucket.get(name)) !== undefined;
  if (source && isInBucket)
    refuse(
      `The bucket has a job ${name} of its own.`,
      `To run that one, name it as ${name}; else give another --bucket.`,
    );
  if (!source && !isInBucket)
    throw new InputError({
      file: name,
      cause: "The bucket has no such file.",
      remedy: "Check the path, and --bucket.",
    });

  const store = withSource(bucket, source);
  const failed: Status[] = [];
  for (let atOnce = true; ; atOnce = false) {
    const opened = await reanalyse({
      store,
      name,
      time: new Date().toISOString(),
      backfill: true,
      atOnce,
    });
    if (!opened) break;
    const status = await finish(opened);
    if (status.state === "running") return status;
    if (status.state === "cancelled") throw fromFailure(status.error!);
    if (status.error) failed.push(status);
    const notes = [status.error?.message ?? status.drift ?? []].flat();
    if (status.extract)
      console.error(
        [`${status.state.padEnd(9)} ${status.extract}`, ...notes]
          .map(printable)
          .join(`\n${"".padEnd(10)}`),
      );
  }

  const newest = newestOf(
    (await listStatuses(store, name)).filter((status) => status.name === name),
  );
  const waitingFor = newest?.waitingFor;
  if (waitingFor) throw nothingMatches(name, waitingFor);
  const error = newest?.error ?? failed.findLast((status) => status.extract)?.error;
  if (error) throw fromFailure(error);
  return (await getStatus(store, { name, run: (await latestRun(store, name))! }))!;
}

function nothingMatches(file: string, pattern: string): InputError {
  return new InputError({
    file,
    cause: `No file matches ${pattern}.`,
    remedy: "Put one there, or correct the job.",
  });
}

/** The input of the run on the newest extract. */
export async function gatherNewest({ name, source }: Located): Promise<Submission> {
  const store = withSource(new FolderStore("."), source);
  const scheduled = (await readScheduled(store, name))!;
  if (scheduled instanceof InputError) throw scheduled;
  const { extracts } = scheduled;
  const submission = await gatherExtract(
    store,
    scheduled,
    extracts.findLast(dateOf) ?? extracts.at(-1),
  );
  if (submission.waitingFor) throw nothingMatches(name, submission.waitingFor);
  console.error(
    printable(
      `This is for one run, on ${submission.data!.name}, the newest of ${extracts.length}.`,
    ),
  );
  return submission;
}
