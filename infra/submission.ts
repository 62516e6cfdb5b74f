import { basename, dirname, isAbsolute, relative, resolve, sep } from "node:path";
import { decodeText } from "../core/data/formats/decode.ts";
import { isJson } from "../core/data/formats/text/text-size.ts";
import { defaultJob } from "../core/jobs/default-job.ts";
import { readJob } from "../core/jobs/job-file.ts";
import type { Job } from "../core/jobs/job.ts";
import { INBOX, isJobFile } from "../events/keys.ts";
import type { Submission } from "../functions/shared/admit.ts";
import { dataOf } from "../functions/shared/inbox.ts";
import { readFiles } from "./files.ts";

/** The name of a file that lies in the inbox of a folder bucket. */
export function nameInInbox(file: string, bucket: string): string | undefined {
  const path = relative(resolve(bucket, INBOX), resolve(file));
  return path.split(sep)[0] === ".." || isAbsolute(path) ? undefined : path.replaceAll(sep, "/");
}

/**
 * A `.json` file that a command names is data if it is a table: a job is an object with other keys.
 */
export function holdsJob(name: string, bytes: Uint8Array): boolean {
  if (!isJobFile(name) || !/\.json$/i.test(name)) return isJobFile(name);
  const text = decodeText(bytes);
  return (
    !/^\s*\[/.test(text) && (!isJson(bytes) || /"(methods?|design)"\s*:|"data"\s*:\s*"/.test(text))
  );
}

/** A job with its data, or a data file with the default job, from anywhere on this machine. */
export async function gatherFile(file: string, bytes: Uint8Array): Promise<Submission> {
  const name = basename(resolve(file));
  if (!holdsJob(name, bytes))
    return { job: { data: name, ...(await defaultJob({ name, bytes })) }, data: { name, bytes } };
  return withData(readJob(bytes, name), name, dirname(file));
}

/** The job's files are found from `folder`. */
export async function withData(job: Job, name: string, folder: string): Promise<Submission> {
  const data = dataOf(job, name);
  return data === undefined ? { job } : { job, data: await readFiles(job, data, folder) };
}
