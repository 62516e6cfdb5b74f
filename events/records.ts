// The JSON files that a run leaves in `results/`. Users keep these, so every later version must read them.
import * as z from "zod";
import type { Job } from "../core/study/job.ts";
import { failure, runMessage } from "./messages.ts";

export const FORMAT = 1;

export const statusRecord = runMessage.extend({
  format: z.int(),
  state: z.enum(["waiting", "running", "done", "failed"]),
  /** The time of the newest event that asked for this run. */
  requestedAt: z.iso.datetime(),
  updatedAt: z.iso.datetime(),
  /** The data file that a waiting job needs. */
  waitingFor: z.string().optional(),
  /** The answer of each method, once the run is done. */
  headlines: z.array(z.object({ label: z.string(), text: z.string() })).optional(),
  error: failure.optional(),
});

export const latestRecord = z.object({ format: z.int(), run: z.string(), requestedAt: z.iso.datetime() });

export type Status = z.output<typeof statusRecord>;

/** All that is needed to repeat a run. It holds no times, so a repeat gives the same bytes. */
export interface Manifest {
  format: number;
  name: string;
  run: string;
  /** With defaults filled in. */
  job: Job;
  seed: number;
  inputs: { name: string; sha256: string; bytes: number }[];
  core: { version: string; fingerprint: string };
}
