// Turns a job and its data into a run.
import { InputError } from "../../core/errors.ts";
import { digest, sha256 } from "../../core/study/hash.ts";
import type { Job } from "../../core/study/job.ts";
import type { DataFile } from "../../core/study/program.ts";
import { build } from "../../core/version.ts";
import { toFailure } from "../../events/failures.ts";
import { keys } from "../../events/keys.ts";
import { FORMAT, type Manifest, type Status, statusRecord } from "../../events/records.ts";
import type { Snapshot } from "./run.ts";
import { isLater, promote } from "./status.ts";
import { type Store, putValue, updateJson } from "./store.ts";

export interface Submission {
  job: Job;
  data?: DataFile;
  /** The data file, if it has not come yet. */
  waitingFor?: string;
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
): Promise<Status> {
  const open = (run: string, fields: Pick<Status, "state" | "waitingFor" | "error">): Promise<Status> =>
    updateJson(store, keys.status({ name, run }), statusRecord, (status): Status => {
      const fresh = {
        format: FORMAT,
        name,
        run,
        attempt: 1,
        ...fields,
        requestedAt,
        updatedAt: new Date().toISOString(),
      };
      if (!status) return fresh;
      // The same event again changes nothing; a later one tries a failed run again.
      if (!isLater(requestedAt, status.requestedAt)) return status;
      return status.state === "failed"
        ? { ...fresh, attempt: status.attempt + 1 }
        : { ...status, requestedAt };
    });

  let submission: Submission;
  try {
    submission = await gather();
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    return open(runId(name, error.message), { state: "failed", error: toFailure(error) });
  }
  const { job, data, waitingFor } = submission;
  const waiting = runId(name, "waiting", job);
  if (waitingFor !== undefined) return open(waiting, { state: "waiting", waitingFor });

  const inputs = data ? [{ name: data.name, sha256: sha256(data.bytes), bytes: data.bytes.length }] : [];
  const manifest: Manifest = {
    format: FORMAT,
    name,
    run: runId(name, job, inputs),
    job,
    seed: job.seed,
    inputs,
    core: build,
  };
  await putValue(store, keys.snapshot(manifest), { manifest, data } satisfies Snapshot);
  const status = await open(manifest.run, { state: "running" });
  await store.delete(keys.status({ name, run: waiting }));
  if (status.state === "done") await promote(store, status);
  return status;
}
