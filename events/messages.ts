// What the handlers say to each other. Messages carry keys, never data.
import * as z from "zod";

/** A file has landed. `time` orders the runs of one name. */
export const arrival = z.object({ key: z.string(), time: z.iso.datetime() });

/** The timer has fired. */
export const tick = z.object({ time: z.iso.datetime() });

export const runRef = z.object({ name: z.string(), run: z.string().regex(/^[0-9a-f]+$/) });

/** Ingest's answer for each run to start, and the input of plan and reduce. `round` counts the plans so far. */
export const runMessage = runRef.extend({ attempt: z.int().min(1), round: z.int().optional() });

/** One entry of a shard list. A shard either computes, or merges and moves what others computed. */
export const shardMessage = runMessage.extend({
  tasks: z.array(z.object({ round: z.string(), first: z.int(), end: z.int() })),
  /** The stored spans between these cuts become one. */
  merges: z.array(z.object({ round: z.string(), cuts: z.array(z.int()) })).optional(),
  /** Files of rows that go to `replicates/`. */
  moves: z.array(z.object({ from: z.string(), to: z.string() })).optional(),
  /** Whether plan found rows of other runs to reuse. */
  borrows: z.boolean().optional(),
  seconds: z.number(),
  /** The seconds that the run's budget allows it. */
  allowance: z.number().optional(),
});

/** Plan's answer: `shardList` is the key of a JSON array of shard messages. */
export const plannedMessage = runMessage.extend({
  shardList: z.string(),
  shards: z.int(),
  seconds: z.number(),
  /** A hash of the work that was dealt. If reduce finds the same still to do, the run is stuck. */
  dealt: z.string().optional(),
});

/** Reduce's answer: unless the run is `done`, it is planned again. */
export const reducedMessage = runMessage.extend({ done: z.boolean() });

export const failure = z.object({
  /** `input`: the user's files are at fault, and trying again cannot help. */
  kind: z.enum(["input", "internal", "cancelled"]),
  message: z.string(),
  cause: z.string(),
  remedy: z.string().optional(),
  file: z.string().optional(),
  row: z.number().optional(),
  line: z.number().optional(),
  column: z.string().optional(),
});

export const failMessage = runMessage.extend({
  error: failure,
  /** Only a shard has these. */
  tasks: z.array(z.unknown()).optional(),
});

export type Arrival = z.output<typeof arrival>;
export type Tick = z.output<typeof tick>;
export type RunRef = z.output<typeof runRef>;
export type RunMessage = z.output<typeof runMessage>;
export type ShardMessage = z.output<typeof shardMessage>;
export type PlannedMessage = z.output<typeof plannedMessage>;
export type ReducedMessage = z.output<typeof reducedMessage>;
export type Failure = z.output<typeof failure>;
