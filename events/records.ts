// The JSON files that a run leaves in `results/`. Users keep these, so every later version must read them.
import * as z from "zod";
import type { Job } from "../core/jobs/job.ts";
import { trendPoint } from "../core/report/trend-points.ts";
import type { Build } from "../core/version.ts";
import { failure, runMessage } from "./messages.ts";

export const FORMAT = 1;

export const statusRecord = runMessage.extend({
  format: z.int(),
  state: z.enum(["waiting", "running", "done", "failed", "cancelled"]),
  /** The time of the newest event that asked for this run. */
  requestedAt: z.iso.datetime(),
  /** When the input was last found to be this run's. AWS times events to the second, so this breaks ties. */
  readAt: z.iso.datetime().optional(),
  /** When this attempt was opened. */
  startedAt: z.iso.datetime().optional(),
  updatedAt: z.iso.datetime(),
  /** Of each data file. */
  inputHashes: z.array(z.string()).optional(),
  scheduled: z.boolean().optional(),
  /** Of a scheduled job: the key of its data file, and the date in that file's name. */
  extract: z.string().optional(),
  date: z.iso.date().optional(),
  /** Of a scheduled run that is done: the rows of its extract, and the events among them. */
  rows: z.int().optional(),
  events: z.number().optional(),
  /** Warnings that the data differ sharply from those of the last good run. */
  drift: z.array(z.string()).optional(),
  /** The number of shards in the present round. */
  shards: z.int().optional(),
  /** The ARN of the attempt's execution on AWS. */
  execution: z.string().optional(),
  /** The name that all the attempt's jobs have under Slurm. */
  slurmJob: z.string().optional(),
  /** The `betwixt run` that computes it. */
  process: z.object({ host: z.string(), id: z.int() }).optional(),
  /** The data file that a waiting job needs. */
  waitingFor: z.string().optional(),
  /** The answer of each method, once the run is done. */
  headlines: z.array(z.object({ label: z.string(), text: z.string() })).optional(),
  error: failure.optional(),
});

export const latestRecord = statusRecord.pick({
  format: true,
  run: true,
  requestedAt: true,
  readAt: true,
  date: true,
});

/** What a scheduled job has made of one extract. */
const extractRecord = z.object({
  /** The file's size and time, and a hash of the job's file and of those that it names. */
  stamp: z.string(),
  version: z.string(),
  /** A hash of the job and the data, or of what was wrong with them; and how often that changed. */
  inputs: z.string(),
  revision: z.int(),
  run: z.string(),
  /** Unset until the run has ended. After a `crash`, the same input is worth another try. */
  ending: z.enum(["good", "doubtful", "refused", "crash", "cancelled"]).optional(),
  /** It is to be read again. */
  retry: z.boolean().optional(),
});

/** The last look at a scheduled job: hashes of its file and of its inputs, and the run that they led to. */
export const scheduleRecord = z.object({
  format: z.int(),
  job: z.string(),
  inputs: z.string(),
  run: z.string(),
  dueAt: z.iso.datetime(),
  /** By key: every dated extract, or else the last one. The first release kept none. */
  extracts: z.record(z.string(), extractRecord).default({}),
});

export const trendRecord = z.object({ format: z.int(), points: z.array(trendPoint) });

export type ExtractRecord = z.output<typeof extractRecord>;
export type ScheduleRecord = z.output<typeof scheduleRecord>;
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
  /** The first release wrote no `numbers`. */
  core: Omit<Build, "numbers"> & { numbers?: string };
  /** Set by `--force`, so that nothing from before it is reused. */
  forced?: string;
  /** Of a scheduled job: the run that the report compares this one with; null for the first. */
  previous?: string | null;
}
