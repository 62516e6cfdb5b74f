// Jobs under `scheduled/`: what each asks for, and the input of its run on an extract.
import { posix } from "node:path";
import * as z from "zod";
import { type AnalysisJob, isSimulation } from "../../../core/jobs/job.ts";
import { namedData, namedOthers, readJob } from "../../../core/jobs/job-file.ts";
import { otherFiles } from "../../../core/jobs/other-files.ts";
import { periodSeconds } from "../../../core/jobs/period.ts";
import { InputError } from "../../../core/results/errors.ts";
import { digest, sha256 } from "../../../core/rounds/hash.ts";
import { SCHEDULED } from "../../../events/keys.ts";
import type { Overdue } from "../../../events/notices.ts";
import type { Submission } from "../admit.ts";
import { type Extract, keyOf, listExtracts, matcherOf, stampOf } from "./extracts.ts";
import { forcedOf } from "../force.ts";
import { getData } from "../folders.ts";
import { dataOf, gatherOthers, listJobs, resolveData } from "../inbox.ts";
import { type Store, mapAll, unlessUnreadable } from "../store.ts";

export interface ScheduledJob {
  name: string;
  job: AnalysisJob & { every: string };
  pattern: string;
  /** Oldest first. */
  extracts: Extract[];
  /** A hash of the job's file; and of that with the stamps of the other files that it names. */
  hash: string;
  version: string;
  /** Changes with each `run --force`, which counts as an edit. */
  forced?: string;
}

/** The jobs under `scheduled/`. A `.json` file that one of them names is data. */
export async function scheduledJobs(store: Store): Promise<string[]> {
  const names = await listJobs(store, SCHEDULED);
  if (!names.some((name) => name.endsWith(".json"))) return names;
  const named = await mapAll(names, async (name) => {
    const bytes = (await unlessUnreadable(store.get(name)))?.bytes;
    const files = bytes ? [namedData(bytes) ?? [], namedOthers(bytes)].flat() : [];
    return files
      .filter((file) => file.endsWith(".json"))
      .map((file) => matcherOf(resolveData(name, file)));
  });
  return names.filter(
    (name, i) => named[i].length > 0 || !named.flat().some((matcher) => matcher.test(name)),
  );
}

/** The job with the extracts that it has now; or what is wrong with it; or nothing if it is gone. */
export async function readScheduled(
  store: Store,
  name: string,
): Promise<ScheduledJob | InputError | undefined> {
  try {
    const bytes = (await store.get(name))?.bytes;
    if (!bytes) return undefined;
    const job = readJob(bytes, name);
    if (isSimulation(job) || job.every === undefined) {
      throw new InputError({
        file: name,
        cause: "A scheduled job is an analysis that says how often it runs.",
        remedy: "Give `data` and, say, `every: 1 day`; or put the job in the inbox to run it once.",
      });
    }
    const pattern = keyOf(name, dataOf(job, name)!);
    const others = otherFiles(job).map((file) => keyOf(name, file));
    const stamps = await mapAll(others, async (key) =>
      (await listExtracts(store, key)).map(stampOf),
    );
    const forced = await forcedOf(store, name);
    return {
      name,
      forced,
      job: { ...job, every: job.every },
      pattern,
      extracts: await listExtracts(store, pattern, [name, ...others]),
      hash: sha256(bytes),
      version: digest(sha256(bytes), stamps, forced).slice(0, 16),
    };
  } catch (error) {
    if (error instanceof InputError) return error;
    throw error;
  }
}

export function dateOf(extract?: Extract): string | undefined {
  return z.iso.date().safeParse(extract?.date).data;
}

export async function gatherExtract(
  store: Store,
  { name, job, pattern }: ScheduledJob,
  extract?: Extract,
): Promise<Submission> {
  if (extract?.date !== dateOf(extract))
    throw new InputError({
      file: extract!.key,
      cause: `${extract!.date} is not a date.`,
      remedy: "Rename the file, with the year, the month and the day in that order.",
    });
  const others = await gatherOthers(store, job, "", (file) => keyOf(name, file));
  if ("waitingFor" in others) return { job, ...others };
  const bytes = extract && (await getData(store, extract.key));
  if (!bytes) return { job, waitingFor: pattern };
  return {
    // As recorded, the job repeats this one run.
    job: {
      ...job,
      every: undefined,
      expect: job.expect && { ...job.expect, within: undefined },
      data: posix.relative(posix.dirname(name), extract.key),
    },
    data: { name: extract.key, bytes, ...others },
  };
}

/**
 * The jobs whose last extract was written longer ago than `expect.within`. Before the first, the
 * time runs from when the job was. It reads no record, so it also holds when no timer is running.
 */
export async function overdueJobs(store: Store, now: string): Promise<Overdue[]> {
  const found = await mapAll(await scheduledJobs(store), async (name): Promise<Overdue[]> => {
    const scheduled = await readScheduled(store, name);
    if (!scheduled || scheduled instanceof InputError) return [];
    const within = scheduled.job.expect?.within;
    if (within === undefined) return [];
    const files =
      scheduled.extracts.length > 0
        ? scheduled.extracts
        : (await store.list(SCHEDULED)).filter(({ key }) => key === name);
    const since = files.reduce((last, { modified }) => Math.max(last, modified.getTime()), 0);
    return Date.parse(now) - since > 1000 * periodSeconds(within)
      ? [{ name, state: "overdue", since: new Date(since).toISOString(), within }]
      : [];
  });
  return found.flat();
}
