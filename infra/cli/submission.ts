import { basename, dirname, isAbsolute, join, relative, resolve, sep } from "node:path";
import { defaultJob } from "../../core/study/default-job.ts";
import { readJob } from "../../core/study/job-file.ts";
import { type Job, isSimulation } from "../../core/study/job.ts";
import { loadOthers } from "../../core/study/other-files.ts";
import type { DataFile } from "../../core/study/program.ts";
import { INBOX, isJobFile } from "../../events/keys.ts";
import type { Submission } from "../../functions/shared/admit.ts";
import { requireData } from "../../functions/shared/inbox.ts";
import { readUserFile } from "../files.ts";

/** The name of a file that lies in the inbox of a folder bucket. */
export function nameInInbox(file: string, bucket: string): string | undefined {
  const path = relative(resolve(bucket, INBOX), resolve(file));
  return path.split(sep)[0] === ".." || isAbsolute(path) ? undefined : path.replaceAll(sep, "/");
}

/** A job with its data, or a data file with the default job, from anywhere on this machine. */
export async function gatherFile(file: string, bytes: Uint8Array): Promise<Submission> {
  const name = basename(file);
  if (!isJobFile(name))
    return { job: { data: name, ...(await defaultJob({ name, bytes })) }, data: { name, bytes } };
  const job = readJob(bytes, name);
  if (isSimulation(job) && !job.pilot) return { job };
  return { job, data: await readFiles(job, requireData(job, name), dirname(file)) };
}

/** A data file and the others that the job names, with their paths taken from `folder`. */
export async function readFiles(job: Job, data: string, folder: string): Promise<DataFile> {
  const read = async (name: string): Promise<DataFile> => ({
    name,
    bytes: await readUserFile(isAbsolute(name) ? name : join(folder, name)),
  });
  return { ...(await read(data)), others: await loadOthers(job.methods, read) };
}
