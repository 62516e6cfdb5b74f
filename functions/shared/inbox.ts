// Which job goes with which data file.
import { posix } from "node:path";
import { InputError } from "../../core/errors.ts";
import { defaultJob } from "../../core/study/default-job.ts";
import { namedData, readJob } from "../../core/study/job-file.ts";
import { type Job, isSimulation } from "../../core/study/job.ts";
import { INBOX, isClutter, isJobFile } from "../../events/keys.ts";
import type { Submission } from "./admit.ts";
import { type Store, mapAll } from "./store.ts";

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
  return posix.join(posix.dirname(jobName), data.replaceAll("\\", "/"));
}

export function requireData(job: Job, file: string): string {
  const data = isSimulation(job) ? job.pilot?.data : job.data;
  if (data !== undefined) return data;
  throw new InputError({
    file,
    cause: "The job names no data.",
    remedy: "Add `data`; or put it in the inbox as job.yaml, to serve every data file of its folder.",
  });
}

export async function gatherJob(store: Store, name: string, bytes: Uint8Array): Promise<Submission> {
  const job = readJob(bytes, name);
  if (isSimulation(job) && !job.pilot) return { job };
  const data = requireData(job, name);
  const dataName = resolveData(name, data);
  if (/^([/\\]|[a-z]+:)/i.test(data) || /^\.\.?(\/|$)/.test(dataName) || isClutter(dataName)) {
    throw new InputError({
      file: name,
      cause: `"${data}" is not a data file in the inbox.`,
      remedy: "Give a path relative to the job file.",
    });
  }
  const stored = await store.get(INBOX + dataName);
  return stored ? { job, data: { name: dataName, bytes: stored.bytes } } : { job, waitingFor: dataName };
}

/** The keys of the job files under a folder. */
export async function listJobs(store: Store, folder: string): Promise<string[]> {
  return (await store.list(folder))
    .filter(({ key, size }) => isJobFile(key) && !isClutter(key) && size <= LARGEST_JOB_BYTES)
    .map(({ key }) => key);
}

/** The job files that name a data file, whether or not they are valid otherwise. */
export async function jobsNaming(
  store: Store,
  dataName: string,
): Promise<{ name: string; bytes: Uint8Array }[]> {
  const names = (await listJobs(store, INBOX)).map((key) => key.slice(INBOX.length));
  const jobs = await mapAll(names, async (name) => {
    const bytes = (await store.get(INBOX + name))?.bytes;
    const data = bytes && namedData(bytes);
    return bytes && data !== undefined && resolveData(name, data) === dataName ? [{ name, bytes }] : [];
  });
  return jobs.flat();
}

/** A data file that no job names goes to the nearest folder job, else to the default analysis. */
export async function gatherData(store: Store, name: string, bytes: Uint8Array): Promise<Submission> {
  const job = (await nearestFolderJob(store, name)) ?? (await defaultJob({ name, bytes }));
  return { job: { data: posix.basename(name), ...job }, data: { name, bytes } };
}

async function nearestFolderJob(store: Store, name: string): Promise<Job | undefined> {
  const folder = posix.dirname(name);
  for (const candidate of FOLDER_JOBS.map((file) => posix.join(folder, file))) {
    const stored = await store.get(INBOX + candidate);
    if (!stored || namedData(stored.bytes) !== undefined) continue;
    const job = readJob(stored.bytes, candidate);
    if (!isSimulation(job)) return job;
  }
  return folder === "." ? undefined : nearestFolderJob(store, folder);
}
