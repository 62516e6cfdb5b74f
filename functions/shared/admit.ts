// Turns a job and its data into a run.
import { type DataFile, filesOf } from "../../core/data/data-file.ts";
import type { Job } from "../../core/jobs/job.ts";
import { InputError } from "../../core/results/errors.ts";
import { digest, sha256 } from "../../core/rounds/hash.ts";
import { build } from "../../core/version.ts";
import { toFailure } from "../../events/failures.ts";
import { keys } from "../../events/keys.ts";
import { FORMAT, type Manifest, type Status, statusRecord } from "../../events/records.ts";
import { forcedOf } from "./force.ts";
import { backgroundOf } from "./background.ts";
import { conclude } from "./schedules/history.ts";
import type { Snapshot } from "./run.ts";
import { listInIndex } from "./run-index.ts";
import { getStatus, isLater } from "./status.ts";
import { type Store, putValue, updateJson } from "./store.ts";

export interface Submission {
  job: Job;
  data?: DataFile;
  /** The data file, if it has not come yet. */
  waitingFor?: string;
  previous?: Manifest["previous"];
  /** Doubts about the file's name. */
  warnings?: string[];
}

/** The extract that a scheduled job has taken. */
export interface Origin extends Pick<Status, "scheduled" | "extract" | "date"> {
  /** Of a dated extract. One that is changed and changed back gets a third run. */
  revision?: number;
}

function runId(name: string, ...inputs: unknown[]): string {
  return digest(build.fingerprint, name, ...inputs).slice(0, 16);
}

/** Records what `gather` finds under a name: a run to start, a job that waits, or bad input. */
export async function admit(
  store: Store,
  name: string,
  requestedAt: string,
  gather: () => Promise<Submission>,
  { revision, ...origin }: Origin = {},
): Promise<Status> {
  // One a name, so that an edited job or an update of the code leaves none behind.
  const waiting = { name, run: digest(name, "waiting").slice(0, 16) };
  const record = async (run: string, fields: Fields): Promise<Status> => {
    const status = await open(store, { name, run, requestedAt }, { ...origin, ...fields });
    await conclude(store, status);
    if (run !== waiting.run) await store.delete(keys.status(waiting));
    await listInIndex(store, status, waiting);
    return status;
  };

  let submission: Submission;
  try {
    submission = await gather();
    if (submission.waitingFor !== undefined) {
      const status = await record(waiting.run, {
        state: "waiting",
        waitingFor: submission.waitingFor,
      });
      // The data may have landed meanwhile, and its own event have found no waiting status to remove.
      submission = await gather();
      if (submission.waitingFor !== undefined) return status;
    }
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return record(runId(name, error.message, origin.extract, revision), {
      state: "failed",
      error: toFailure(error),
    });
  }
  const readAt = new Date().toISOString();
  const { job, data, previous } = submission;

  const inputs = filesOf(data).map((file) => ({
    name: file.name,
    sha256: sha256(file.bytes),
    bytes: file.bytes.length,
  }));
  const forced = await forcedOf(store, name);
  const manifest: Manifest = {
    format: FORMAT,
    name,
    run: runId(name, job, inputs, revision ?? previous, forced),
    job,
    seed: job.seed,
    inputs,
    core: { ...build },
    forced,
    previous,
  };
  const background = await backgroundOf(store, manifest, submission.warnings);
  await putValue(store, keys.snapshot(manifest), { manifest, data, background } satisfies Snapshot);
  // The memo says that rounds are finished, and so that their rows are in results/, which may have
  // been deleted since. Without it they are folded again from their blocks.
  const known = await getStatus(store, manifest);
  if (!known || known.error) await store.delete(keys.memo(manifest));
  const inputHashes = inputs.map((input) => input.sha256);
  return record(manifest.run, { state: "running", readAt, inputHashes });
}

type Fields = Pick<Status, "state" | "waitingFor" | "error" | "readAt" | "inputHashes"> &
  Omit<Origin, "revision">;

/** The same event again starts nothing; a later one tries a failed or cancelled run again. */
function open(
  store: Store,
  request: Pick<Status, "name" | "run" | "requestedAt">,
  fields: Fields,
): Promise<Status> {
  const now = new Date().toISOString();
  const fresh = {
    format: FORMAT,
    ...request,
    attempt: 1,
    readAt: now,
    ...fields,
    startedAt: now,
    updatedAt: now,
  };
  return updateJson(store, keys.status(request), statusRecord, (status): Status => {
    if (!status || status.state === "waiting") return fresh;
    if (!isLater(request.requestedAt, status.requestedAt))
      return { ...status, readAt: fresh.readAt };
    return status.error
      ? { ...fresh, attempt: status.attempt + 1 }
      : { ...status, requestedAt: request.requestedAt, readAt: fresh.readAt, process: undefined };
  });
}
