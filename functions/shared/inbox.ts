// Which job goes with which data file.
import { posix } from "node:path";
import type { DataFile } from "../../core/data/data-file.ts";
import { defaultJob } from "../../core/jobs/default-job.ts";
import { type Job, isSimulation } from "../../core/jobs/job.ts";
import { namedData, namedOthers, readJob } from "../../core/jobs/job-file.ts";
import { otherFiles } from "../../core/jobs/other-files.ts";
import { InputError } from "../../core/results/errors.ts";
import { INBOX, isClutter, isJobFile } from "../../events/keys.ts";
import type { Submission } from "./admit.ts";
import { awaited, foldersOf, getData } from "./folders.ts";
import { type Store, mapAll, unlessUnreadable } from "./store.ts";

const FOLDER_JOBS = ["job.yaml", "job.yml", "job.json"];
const LARGEST_JOB_BYTES = 10_000_000;

/** A job of this name without `data` serves every data file in and under its folder. */
export function isFolderJob(name: string, bytes: Uint8Array): boolean {
  if (!FOLDER_JOBS.includes(posix.basename(name))) return false;
  try {
    const job = readJob(bytes, name);
    return !isSimulation(job) && job.data === undefined;
  } catch {
    return false;
  }
}

export function resolveData(jobName: string, data: string): string {
  return posix.join(posix.dirname(jobName), data.replaceAll("\\", "/")).replace(/(?<=.)\/$/, "");
}

/** The data file that a job needs; none for a study without pilot data. */
export function dataOf(job: Job, file: string): string | undefined {
  if (isSimulation(job)) return job.pilot?.data;
  if (job.data !== undefined) return job.data;
  throw new InputError({
    file,
    cause: "The job names no data.",
    remedy:
      "Add `data`; or put it in the inbox as job.yaml, to serve every data file of its folder.",
  });
}

export async function gatherJob(
  store: Store,
  name: string,
  bytes: Uint8Array,
): Promise<Submission> {
  const job = readJob(bytes, name);
  const data = dataOf(job, name);
  if (data === undefined) return { job };
  const dataName = nameInInbox(name, data);
  const others = await gatherOthers(store, job, INBOX, (file) => nameInInbox(name, file));
  const found = await getData(store, INBOX + dataName);
  if (!found) return { job, waitingFor: await awaited(store, INBOX, dataName) };
  return "waitingFor" in others
    ? { job, ...others }
    : { job, data: { name: dataName, bytes: found, ...others } };
}

function nameInInbox(jobName: string, file: string): string {
  const name = resolveData(jobName, file);
  if (!/^([/\\]|[a-z]+:)/i.test(file) && !/^\.\.?(\/|$)/.test(name) && !isClutter(name))
    return name;
  throw new InputError({
    file: jobName,
    cause: `"${file}" is not a data file in the inbox.`,
    remedy: "Give a path relative to the job file.",
  });
}

/**
 * The files that a job's methods name, or the first that has not come. `resolve` gives a file's
 * name under `area`.
 */
export async function gatherOthers(
  store: Store,
  job: Job,
  area: string,
  resolve: (file: string) => string,
): Promise<Pick<DataFile, "others"> | { waitingFor: string }> {
  const others = new Map<string, DataFile>();
  for (const [file, name] of otherFiles(job).map((each) => [each, resolve(each)])) {
    const bytes = await getData(store, area + name);
    if (!bytes) return { waitingFor: await awaited(store, area, name) };
    others.set(file, { name, bytes });
  }
  return { others };
}

/** The keys of the job files under a folder. */
export async function listJobs(store: Store, folder: string): Promise<string[]> {
  return (await store.list(folder))
    .filter(({ key, size }) => isJobFile(key) && !isClutter(key) && size <= LARGEST_JOB_BYTES)
    .map(({ key }) => key);
}

/**
 * The job files that name any of these data files or folders, whether or not they are valid
 * otherwise.
 */
export async function jobsNaming(
  store: Store,
  ...dataNames: string[]
): Promise<{ name: string; bytes: Uint8Array }[]> {
  const names = (await listJobs(store, INBOX)).map((key) => key.slice(INBOX.length));
  const jobs = await mapAll(names, async (name) => {
    const bytes = (await unlessUnreadable(store.get(INBOX + name)))?.bytes;
    if (!bytes) return [];
    const files = [namedData(bytes) ?? [], namedOthers(bytes)].flat();
    return files.some((file) => dataNames.includes(resolveData(name, file)))
      ? [{ name, bytes }]
      : [];
  });
  return jobs.flat();
}

/** A data file that no job names goes to the nearest folder job, else to the default analysis. */
export async function gatherData(
  store: Store,
  name: string,
  bytes: Uint8Array,
): Promise<Submission> {
  const { job, jobName } = (await nearestFolderJob(store, name)) ?? {
    job: await defaultJob({ name, bytes }),
    jobName: name,
  };
  const others = await gatherOthers(store, job, INBOX, (file) => nameInInbox(jobName, file));
  // The file's coming would not say which of the folder's data files had waited for it.
  if ("waitingFor" in others) {
    throw new InputError({
      file: jobName,
      cause: `"${others.waitingFor}" is not in the inbox.`,
      remedy: "Put it there, and drop the data file again.",
    });
  }
  return { job: { data: posix.basename(name), ...job }, data: { name, bytes, ...others } };
}

/** `name` may itself be a folder, of parts. */
async function nearestFolderJob(
  store: Store,
  name: string,
): Promise<{ job: Job; jobName: string } | undefined> {
  for (const folder of [name, ...foldersOf(name), "."])
    for (const candidate of FOLDER_JOBS.map((file) => posix.join(folder, file))) {
      const stored = await store.get(INBOX + candidate);
      if (!stored || namedData(stored.bytes) !== undefined) continue;
      const job = readJob(stored.bytes, candidate);
      if (!isSimulation(job)) return { job, jobName: candidate };
    }
  return undefined;
}
