import { spawnSync } from "node:child_process";
import {
  copyFileSync,
  readFileSync,
  readdirSync,
  rmSync,
  truncateSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { allDesigns } from "../../core/designs/registry.ts";
import { allMethods } from "../../core/methods/registry.ts";
import { ROOT, betwixt, scratch } from "../support/pipeline.ts";

test("the built command has every method and design of the source", () => {
  for (const [command, entries] of Object.entries({
    methods: allMethods(),
    designs: allDesigns(),
  })) {
    const listed = betwixt(ROOT, command).stdout.match(/^\S+/gm);
    expect(listed).toEqual(expect.arrayContaining(entries.map(({ name }) => name)));
  }
});

test("the answer is the same with a cache of compiled code, with a cut one, and where none can be kept", () => {
  const folder = scratch({ "data.csv": "left,right\n0,2\n1,3\n2,∞\n1,2\n" });
  for (const file of ["cli.cjs", "program.js"])
    copyFileSync(join(ROOT, "dist", file), join(folder, file));
  const answer = () => {
    const args = ["cli.cjs", "fit", "npmle", "data.csv", "--json"];
    const { status, stdout } = spawnSync(process.execPath, args, { cwd: folder, encoding: "utf8" });
    expect(status).toBe(0);
    return JSON.parse(stdout);
  };
  const first = answer();
  expect(first.diagnostics[0].n).toBe(4);
  const [cache] = readdirSync(join(folder, "cache")).map((name) => join(folder, "cache", name));
  const kept = readFileSync(cache);
  expect(answer()).toEqual(first);
  expect(readFileSync(cache).equals(kept)).toBe(true);

  truncateSync(cache, 1000);
  expect(answer()).toEqual(first);
  expect(readFileSync(cache).length).toBeGreaterThan(1000);

  rmSync(join(folder, "cache"), { recursive: true });
  writeFileSync(join(folder, "cache"), "a file in the folder's place");
  expect(answer()).toEqual(first);
});
