import { readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { afterEach, beforeEach, expect, test, vi } from "vitest";
import { clean } from "../../infra/cli/results/clean.ts";
import { fetchRun } from "../../infra/cli/results/fetch.ts";
import { scratch, testBucket } from "../support/pipeline.ts";

const study = (seed) => ({ design: "two-arm-visits", replicates: 10, seed, methods: ["logrank"] });

beforeEach(() => ["log", "error"].forEach((name) => vi.spyOn(console, name).mockReturnValue()));
afterEach(() => vi.restoreAllMocks());

test("`fetch` takes the newest good run, and says if a later one failed", async () => {
  const bucket = testBucket();
  const [[first], [second]] = [
    await bucket.drop("a.json", study(1)),
    await bucket.drop("a.json", study(2)),
  ];
  const [failed] = await bucket.drop("a.json", { design: "none" });
  const flags = { bucket: bucket.store.root, out: scratch(), replicates: true };
  await fetchRun("a.json", flags);
  expect(readFileSync(join(flags.out, "summary.csv"), "utf8")).toBe(
    await bucket.result(second, "summary.csv"),
  );
  expect(readdirSync(join(flags.out, "replicates"))).not.toEqual([]);
  expect(console.error).toHaveBeenCalledWith(expect.stringContaining(`${failed.run}, is failed`));

  await expect(fetchRun("a.json", { ...flags, run: first.run })).rejects.toThrow("another run");
  await expect(fetchRun("a.json", { ...flags, run: failed.run })).rejects.toThrow("no finished");
  const out = scratch();
  await fetchRun("a.json", { ...flags, out, run: first.run, replicates: false });
  expect(readdirSync(out)).not.toContain("replicates");
  expect(JSON.parse(readFileSync(join(out, "manifest.json"))).run).toBe(first.run);
});

test("`clean` frees our scratch space alone, and leaves what a run in progress needs", async () => {
  const bucket = testBucket();
  const flags = { bucket: bucket.store.root };
  const under = async (folder) => (await bucket.store.list(folder)).map(({ key }) => key);
  const [done] = await bucket.drop("a.json", study(1));
  const [running] = await bucket.land("b.json", study(2));
  await bucket.store.put("work/notes.txt", "the user's own");
  const [all, blocks] = [await under(""), await under("work/blocks/")];

  await clean({ ...flags, dryRun: true });
  await clean({ ...flags, olderThan: 1 });
  expect(await under("")).toEqual(all);

  await clean(flags);
  expect(await under(`work/runs/${done.run}/`)).toEqual([]);
  expect(await under("work/blocks/")).toEqual(blocks);
  expect(await bucket.finish(running)).toMatchObject({ state: "done" });

  const results = await under("results/");
  await clean(flags);
  expect(await under("work/")).toEqual(["work/notes.txt"]);
  expect(await under("results/")).toEqual(results);
});
