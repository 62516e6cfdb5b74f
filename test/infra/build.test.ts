import { cpSync, readFileSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished, test } from "vitest";
import { build } from "../../core/version.ts";
import { fingerprints } from "../../scripts/build/fingerprints.js";
import { SAMPLES, SAMPLE_ANSWER } from "../support/formats.ts";
import { ROOT, betwixt, scratch, testBucket } from "../support/pipeline.ts";

test.each(Object.keys(SAMPLES))("the built command reads %s", (file) => {
  const args = ["fit", "npmle", file, "--set", "interval=none", "--json"];
  const { stdout, stderr } = betwixt(scratch({ [file]: SAMPLES[file] }), ...args);
  expect(stdout && JSON.parse(stdout), stderr).toEqual(SAMPLE_ANSWER);
});

test("users install only what is not bundled; any other library goes in devDependencies", () => {
  const { dependencies } = JSON.parse(readFileSync(join(ROOT, "package.json")));
  expect(Object.keys(dependencies)).toEqual(["apache-arrow", "esbuild", "zod"]);
});

test("an edit to the report or to help changes the fingerprint of runs, and not that of blocks", async () => {
  const root = scratch();
  for (const name of ["core", "events", "functions"])
    cpSync(join(ROOT, name), join(root, name), { recursive: true });
  symlinkSync(join(ROOT, "node_modules"), join(root, "node_modules"), "junction");
  const help = "core/methods/comparisons/logrank/help.md";
  let before = await fingerprints(root, [join(root, help)]);
  const changedBy = async (file) => {
    writeFileSync(join(root, file), `${readFileSync(join(root, file))}\nconsole.log("edited");\n`);
    const after = await fingerprints(root, [join(root, help)]);
    const changed = Object.keys(after).filter((key) => after[key] !== before[key]);
    before = after;
    return changed;
  };
  expect(await changedBy("core/report/report.ts")).toEqual(["fingerprint"]);
  expect(await changedBy(help)).toEqual(["fingerprint"]);
  expect(await changedBy("core/npmle/solver.ts")).toEqual(["fingerprint", "numbers"]);
});

test("a new fingerprint gives a fresh report from the stored blocks, and new numbers do not use them", async () => {
  const original = { ...build };
  onTestFinished(() => void Object.assign(build, original));
  const bucket = testBucket(2);
  const job = { design: "two-arm-visits", replicates: 40, methods: ["logrank"] };
  const run = async () => {
    const [status] = await bucket.drop("study.json", job);
    const listed = await bucket.store.list("work/blocks/");
    const blocks = listed.filter(({ key }) => key.endsWith(".bin"));
    return { run: status.run, blocks, report: await bucket.result(status, "report.html") };
  };
  const first = await run();
  expect(first.blocks).not.toEqual([]);

  build.fingerprint = "another report";
  const second = await run();
  expect(second.run).not.toBe(first.run);
  expect(second.report).toContain(second.run);
  expect(second.blocks).toEqual(first.blocks);

  Object.assign(build, { fingerprint: "another solver", numbers: "another solver" });
  expect((await run()).blocks.length).toBeGreaterThan(first.blocks.length);
});
