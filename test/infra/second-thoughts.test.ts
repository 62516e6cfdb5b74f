// Changing a finished study: reuse by method, summarise, replay, --force and interruptions.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { expect, onTestFinished, test } from "vitest";
import { simulate } from "../../core/library.ts";
import { defineMethod, register } from "../../core/plugins.ts";
import { toJson } from "../../core/report/summary.ts";
import * as library from "../../dist/index.js";
import { readRows } from "../../functions/shared/loans.ts";
import { CLI, betwixt, scratch, testBucket } from "../support/pipeline.ts";

const STUDY = {
  design: "cohort",
  parameters: { n: 30, ratio: 2 },
  vary: { "visits.every": [2, 6] },
  replicates: 25,
};

/** A method that counts its fits, and that warns and fails now and then. */
function counted(name) {
  const counter = { fits: 0 };
  const method = defineMethod({
    name,
    analyse(_, __, { random }) {
      counter.fits++;
      const draw = random.uniform();
      const rows = [{ term: "group=treated", estimate: draw, se: 0.3, p: draw }];
      return { estimates: rows, converged: draw < 0.9, warnings: draw > 0.6 ? ["High."] : [] };
    },
  });
  onTestFinished(register(method));
  return counter;
}

test.each([undefined, 3])("a changed study fits only what is new, on %s shards", async (shards) => {
  const [first, second] = [counted("first"), counted("second")];
  const bucket = testBucket(shards);
  const fitsOf = async (changes, name = "study.json") => {
    const job = { ...STUDY, ...changes };
    first.fits = second.fits = 0;
    const [status] = await bucket.drop(name, job);
    const fits = [first.fits, second.fits];
    expect(await bucket.result(status, "summary.json")).toBe(toJson(simulate(job)));
    return fits;
  };
  expect(await fitsOf({ methods: ["first", "npmle"] })).toEqual([50, 0]);
  expect(await fitsOf({ methods: ["second", "first", "npmle"], reference: "first" })).toEqual([
    0, 50,
  ]);
  expect(await fitsOf({ methods: ["second"], alpha: 0.2, replicates: 40 }, "copy.json")).toEqual([
    0, 30,
  ]);
  // Without stored rows, only the reference is fitted again.
  for (const [seed, keepReplicates] of [
    [2, false],
    [3, 10],
  ]) {
    const unkept = { seed, keepReplicates, replicates: 60 };
    const again = 120 - 2 * Number(keepReplicates);
    expect(await fitsOf({ ...unkept, methods: ["second", "first"] })).toEqual([120, 120]);
    expect(await fitsOf({ ...unkept, methods: ["second", "first", "logrank"] })).toEqual([
      0,
      again,
    ]);
    expect(await fitsOf({ ...unkept, methods: ["second", "logrank"] })).toEqual([0, 0]);
  }
  rmSync(join(bucket.store.root, "results"), { recursive: true });
  expect(await fitsOf({ methods: ["first"] })).toEqual([50, 0]);
});

test("estimands choose the rows and may set their truth; what has no effect is said", () => {
  const estimands = [{ term: "group=treated", truth: 100 }, "nothing"];
  const methods = ["cox", "logrank"];
  const { performance, warnings } = simulate({ ...STUDY, estimands, methods, reference: "cox" });
  expect(new Set(performance.map(({ term }) => term))).toEqual(new Set(["group=treated", null]));
  expect(performance.find(({ measure }) => measure === "bias").value).toBeLessThan(-95);
  expect(warnings.join()).toMatch(
    /estimand "nothing".*logrank reports none.*no paired differences/,
  );
});

test("summarise and replay give what a run would", async () => {
  const job = {
    ...STUDY,
    methods: ["cox", { method: "logrank", inference: "permutation", replicates: 50 }],
  };
  const bucket = scratch();
  const { folder, performance, warnings } = await library.run(job, { bucket, workers: 1 });
  const json = (...args) => JSON.parse(betwixt(bucket, ...args, "--json").stdout);
  expect({ performance, warnings }).toEqual(simulate(job));
  expect(json("summarise", folder, "--alpha", "0.2", "--set", "reference=cox")).toEqual(
    JSON.parse(toJson(simulate({ ...job, alpha: 0.2, reference: "cox" }))),
  );

  const files = readdirSync(join(folder, "replicates")).map((file) =>
    readFileSync(join(folder, "replicates", file)),
  );
  const rows = (await Promise.all(files.map(readRows)))
    .flat()
    .filter((row) => row["visits.every"] === 6);
  const fits = rows.filter(({ term }) => term === "group=treated");
  expect(fits[0].truth).toBeCloseTo(Math.log(2), 12);
  const measures = ["rmse", "median_bias", "bias_eliminated_coverage", "relative_se_error"];
  const anew = json(
    "summarise",
    folder,
    "--truth",
    "group=treated=1",
    ...measures.flatMap((name) => ["--measure", name]),
  );
  const valueOf = (name) =>
    anew.performance.findLast(({ term, measure }) => term === "group=treated" && measure === name)
      .value;
  const estimates = fits.map(({ estimate }) => estimate);
  const mean = estimates.reduce((sum, each) => sum + each) / fits.length;
  expect(valueOf("bias")).toBeCloseTo(mean - 1, 12);
  expect(valueOf("rmse")).toBeCloseTo(Math.sqrt(valueOf("mse")), 12);
  expect(valueOf("median_bias")).toBeCloseTo(library.quantile(estimates, 0.5) - 1, 12);
  expect(valueOf("relative_se_error")).toBeCloseTo(
    valueOf("model_se") / valueOf("empirical_se") - 1,
    12,
  );
  expect(valueOf("bias_eliminated_coverage")).toBe(
    fits.filter(({ lower, upper }) => lower <= mean && mean <= upper).length / fits.length,
  );

  const replayed = json("replay", folder, "--replicate", "17", "--set", "visits.every=6");
  expect(JSON.parse(toJson(rows.filter(({ replicate }) => replicate === 17)))).toMatchObject(
    replayed.estimates,
  );
  expect(replayed.diagnostics).toHaveLength(2);

  rmSync(join(folder, "replicates"), { recursive: true });
  expect(betwixt(bucket, "summarise", folder).stderr).toContain("no stored replicates");
});

const PLUGIN = `import { readFileSync } from "node:fs";
import { defineMethod } from "betwixt";
export const own = defineMethod({ name: "own", analyse(_, __, { random }) {
  console.log("chatter");
  if (random.uniform() < 0.2) throw new Error("no luck");
  const read = (file: string) => Number(readFileSync(__dirname + "/" + file, "utf8"));
  return [{ term: "sum", estimate: read("named.txt") + read(["hidden", "txt"].join(".")) }];
} });`;

test("a plugin is named, its errors have a line, and its files are not stale", async () => {
  const job = { ...STUDY, vary: {}, methods: ["own"] };
  const folder = scratch({ "own.ts": PLUGIN, "named.txt": "1", "hidden.txt": "10" });
  writeFileSync(join(folder, "job.json"), JSON.stringify(job));
  const options = { bucket: join(folder, "bucket"), plugins: [join(folder, "own.ts")], workers: 1 };
  const meanOf = ({ performance }) => performance[0].value;
  const run = (...flags) =>
    JSON.parse(betwixt(folder, "run", "job.json", "--plugin", "own.ts", "--json", ...flags).stdout);

  expect(run().warnings[0]).toContain("own.ts, line 5: no luck");
  writeFileSync(join(folder, "named.txt"), "2");
  expect(meanOf(run())).toBe(12);
  writeFileSync(join(folder, "hidden.txt"), "20");
  expect(meanOf(run("--force"))).toBe(22);
  const again = await library.run(join(folder, "job.json"), options);
  expect(meanOf(again)).toBe(22);
  const [plugin] = JSON.parse(readFileSync(join(dirname(again.report), "manifest.json"))).core
    .plugins;
  expect(plugin.file).toBe("own.ts");
  expect(readFileSync(again.report, "utf8")).toContain(plugin.sha256);
});

test("the library runs definitions that have no file, and never reuses them", async () => {
  const bucket = scratch();
  for (const estimate of [1, 2]) {
    const own = library.defineMethod({ name: "own", analyse: () => [{ term: "a", estimate }] });
    const { performance } = await library.run({ ...STUDY, methods: [own] }, { bucket });
    expect(performance[0].value).toBe(estimate);
  }
});

test.each(["SIGINT", "SIGKILL"])("status shows progress, and after %s no run", async (signal) => {
  const job = { ...STUDY, replicates: 1e6, keepReplicates: false, methods: ["logrank"] };
  const folder = scratch({ "job.json": JSON.stringify(job) });
  const child = spawn(process.execPath, [CLI, "run", "job.json", "--workers", "1"], {
    cwd: folder,
  });
  onTestFinished(() => void child.kill("SIGKILL"));
  const status = () => JSON.parse(betwixt(folder, "status", "--json").stdout || "{}").runs?.[0];
  let progress;
  while (!(progress = status()?.progress)) await setTimeout(500);
  expect(progress.percent).toBeLessThan(50);
  expect(progress.provisional.map(({ measure }) => measure)).toContain("rejection");
  child.kill(signal);
  await once(child, "exit");
  expect(status()).toMatchObject({ state: "cancelled", error: { kind: "cancelled" } });
});

test("the building blocks", () => {
  const curve = library.npmle({ left: [0, 1, 4, 4], right: [2, 3, 5, Infinity] });
  expect(curve).toMatchObject({ from: [1, 4], to: [2, 5], converged: true });
  expect(curve.cdf(3)).toBeCloseTo(0.5, 9);
  expect(curve.loglik).toBeCloseTo(4 * Math.log(0.5), 9);
  expect(curve.quantile(0.25)).toEqual([1, 2]);
  expect([...library.isotonic([1, 4, 1], [1, 1, 2])]).toEqual([1, 2, 2]);
  expect(library.quantile([10, 1, 2], 0.75)).toBe(6);
  expect(() => library.npmle({ left: [2], right: [1] })).toThrow(library.InputError);
});
