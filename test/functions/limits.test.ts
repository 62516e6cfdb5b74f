import { expect, test } from "vitest";
import { simulate } from "../../core/library.ts";
import { toJson } from "../../core/report/summary.ts";
import { keys } from "../../events/keys.ts";
import { fail } from "../../functions/fail.ts";
import { plan } from "../../functions/plan.ts";
import { reduce } from "../../functions/reduce.ts";
import { shard } from "../../functions/shard.ts";
import { callCost } from "../../functions/shared/cost.ts";
import { recordSpending } from "../../functions/shared/spending.ts";
import { changeStatus } from "../../functions/shared/status.ts";
import { execute } from "../../infra/local/engine.ts";
import { testBucket } from "../support/pipeline.ts";

const study = { design: "two-arm-visits", replicates: 50, methods: ["logrank"] };
const cohort = (end) => `left,right\n0,2\n1,${end}\n3,\n`;

async function planned(job, shards, more = {}) {
  const bucket = testBucket(shards);
  const context = { ...bucket.context, ...more };
  const [status] = await bucket.land("study.json", job);
  const messages = JSON.parse(await bucket.text((await plan(status, context)).shardList));
  return { ...bucket, context, status, messages };
}

test("an hour of one core costs what AWS's price list makes it", () => {
  expect(callCost(3600, 0, 1769)).toBeCloseTo(0.083, 3);
});

test("the running total is checked every round, against the lower of the two limits", async () => {
  const budget = { maxCost: 10, memoryMb: 1769 };
  const { store, context, status } = await planned({ ...study, maxCost: 1 }, 3, { budget });
  for (const round of [1, 2]) await recordSpending(store, { ...status, round }, "shard", 0.49);
  await plan(status, context);
  await recordSpending(store, status, "reduce", 0.02);
  await expect(plan(status, context)).rejects.toThrow("($1.00 so far), and maxCost is $1.00");
  await expect(plan(status, { ...context, budget: { ...budget, maxCost: 0.5 } })).rejects.toThrow(
    "is $0.50",
  );
});

test("the guard counts what a run would store", async () => {
  const bucket = testBucket();
  // With functions that cost nothing, only requests and storage are left.
  const context = { ...bucket.context, budget: { maxCost: 0, memoryMb: 0 } };
  const refusal = async (keepReplicates) => {
    const job = { design: "cohort", replicates: 1e8, methods: ["npmle"], keepReplicates };
    const [status] = await bucket.land("study.json", job);
    await plan(status, bucket.context);
    await reduce(status, bucket.context);
    const sizing = { shardSeconds: { least: 1, most: 1e9 }, concurrency: 1 };
    const { message } = await plan(status, { ...context, ...sizing }).catch((error) => error);
    return Number(/about \$([\d.]+)/.exec(message)[1]);
  };
  // Some hundred bytes a replicate, at $0.023 a GB.
  expect(await refusal(true)).toBeGreaterThan(0.2);
  expect(await refusal(false)).toBeLessThan(0.01);
});

test("the shards' allowances fit the budget, and a shard that has used its own stops", async () => {
  const { store, context, messages } = await planned(study, 2, {
    budget: { maxCost: 1, memoryMb: 1769 },
  });
  expect(
    messages.reduce((total, { allowance }) => total + callCost(allowance, 1, 1769), 0),
  ).toBeLessThan(1);
  await shard({ ...messages[0], allowance: 0 }, context);
  const stored = (await store.list("work/blocks/")).filter(({ key }) => key.endsWith(".bin"));
  expect(stored).toMatchObject([{ key: expect.stringContaining("000000000-000000010") }]);
});

test("a reduce that ran out of time goes on, even past spans that overlap", async () => {
  const { context, status, messages, result } = await planned(study, 5);
  for (const message of messages) await shard(message, context);
  expect((await reduce(status, { ...context, secondsLeft: () => 0 })).done).toBe(false);
  // A late shard leaves one span that covers what was merged so far, and more.
  await shard({ ...messages[0], tasks: [{ ...messages[0].tasks[0], end: 30 }] }, context);
  expect((await reduce(status, context)).done).toBe(true);
  expect(await result(status, "summary.json")).toBe(toJson(simulate(study)));
});

test("so does one whose round is added to an earlier round", async () => {
  const precise = { ...study, precision: { rejection: 0.02 } };
  const { context, status, result } = await planned(precise, 3);
  const hurried = { ...context, secondsLeft: () => 0 };
  await execute(status, { context: hurried, runShard: (message) => shard(message, context) });
  const summary = await result(status, "summary.json");
  expect(JSON.parse(summary).performance[0].replicates).toBeGreaterThan(70);
  expect(summary).toBe(toJson(simulate(precise)));
});

test("blocks whose rows have expired are computed again", async () => {
  const { store, context, status, messages, finish } = await planned(study, 2);
  for (const message of messages) await shard(message, context);
  await store.delete(
    (await store.list("work/blocks/")).find(({ key }) => key.endsWith(".parquet")).key,
  );
  expect(await finish(status)).toMatchObject({ state: "done" });
  const parts = await store.list(keys.result(status, "replicates/"));
  const lengths = parts
    .map(({ key }) => /(\d+)-(\d+)\.parquet/.exec(key))
    .map(([, first, end]) => end - first);
  expect(lengths.reduce((a, b) => a + b)).toBe(50);
});

test("a cancelled run does no more work, until it is dropped again", async () => {
  const { store, status, finish, drop } = await planned(study, 2);
  const error = { kind: "internal", message: "Cancelled.", cause: "Cancelled." };
  await changeStatus(store, status, () => ({ state: "cancelled", error }));
  expect(await finish(status)).toMatchObject({ state: "cancelled" });
  expect(await store.list("work/blocks/")).toEqual([]);
  expect(await drop("study.json", study)).toMatchObject([{ state: "done", attempt: 2 }]);
});

test("a crash between the status and latest.json heals", async () => {
  const bucket = testBucket();
  const [status] = await bucket.drop("x.csv", cohort(4), 1);
  const error = { kind: "internal", message: "Lost.", cause: "Lost." };
  for (const heal of [
    () => reduce(status, bucket.context),
    () => fail({ ...status, error }, bucket.context),
    () => bucket.land("x.csv", cohort(4), 1),
  ]) {
    await bucket.store.delete(keys.latest("x.csv"));
    await heal();
    expect(JSON.parse(await bucket.text(keys.latest("x.csv"))).run).toBe(status.run);
  }
});

test("of two versions of a file with one event time, the one read last is the latest", async () => {
  const bucket = testBucket();
  const [older] = await bucket.land("x.csv", cohort(4), 7);
  await new Promise((resolve) => setTimeout(resolve, 2));
  const [newer] = await bucket.drop("x.csv", cohort(5), 7);
  await bucket.finish(older);
  expect(JSON.parse(await bucket.text(keys.latest("x.csv"))).run).toBe(newer.run);
});
