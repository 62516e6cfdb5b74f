// The stack's settings: defaults.json, changed by `--param name=value`. serverless.yml reads them from here.
import { readFileSync } from "node:fs";
import * as z from "zod";

const defaults = JSON.parse(readFileSync(new URL("defaults.json", import.meta.url), "utf8"));

const number = z.coerce.number();
const schema = z.strictObject({
  concurrency: number.int().min(1).max(10_000),
  maxCost: number.positive(),
  // Below 1769 MB Lambda gives less than one core, so a run is slower and no cheaper.
  memory: number.int().min(1024).max(10_240),
  // Well inside Lambda's 900 seconds, since it rests on an estimate.
  shardSeconds: number.positive().max(300),
  logDays: number.pipe(
    z.literal([1, 3, 5, 7, 14, 30, 60, 90, 120, 150, 180, 365, 400, 545, 731, 1827, 3653]),
  ),
  // Longer than an execution may last.
  workDays: number.int().min(8),
  topic: z.stringbool().default(false),
  email: z.email().optional(),
});

export function settings({ options }) {
  const given = Object.fromEntries(
    [options.param ?? []].flat().map((pair) => pair.split(/=(.*)/, 2)),
  );
  const { data, error } = schema.safeParse({ ...defaults, ...given });
  if (error) throw new Error(`Bad --param:\n${z.prettifyError(error)}`);
  const { topic, email, ...numbers } = data;
  return { ...numbers, topic: String(topic || email !== undefined), email: email ?? "none" };
}
