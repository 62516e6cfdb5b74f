import { basename, dirname, isAbsolute, relative, resolve, sep } from "node:path";
import { defaultJob } from "../../core/jobs/default-job.ts";
import { readJob } from "../../core/jobs/job-file.ts";
import { INBOX, isJobFile } from "../../events/keys.ts";
import type { Submission } from "../../functions/shared/admit.ts";
import { dataOf } from "../../functions/shared/inbox.ts";
import { readFiles } from "../files.ts";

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
  const data = dataOf(job, name);
  return data === undefined ? { job } : { job, data: await readFiles(job, data, dirname(file)) };
}
