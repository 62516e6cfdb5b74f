// Installs the package as a user would, outside the checkout. It needs the registry, so only `.ci/run` runs it.
import { execFileSync } from "node:child_process";
import { existsSync, readFileSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { ROOT, scratch } from "../support/pipeline.ts";

const PROGRAM = `
import { type AnalysisResult, InputError, fit, readTable, simulate } from "betwixt";

const table = await readTable("bucket/inbox/data/hepatitis-a.parquet");
const result: AnalysisResult = fit("smle", table, { columns: { time: "age" }, bandwidth: 20, at: [20] });
const study = simulate({ design: "two-arm-visits", replicates: 20, methods: [{ method: "logrank", scores: "wilcoxon" }] });
let refused = false;
try {
  // @ts-expect-error: the types know each method's options
  fit("smle", table, { bandwith: 20 });
} catch (error) {
  refused = error instanceof InputError;
}
console.log(JSON.stringify([table.numRows, result.estimates[0].estimate?.toFixed(6), study.performance[0].replicates, refused]));
`;

// npm passes its settings to scripts, and they would point the new install back at this checkout.
const env = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^npm_(package|lifecycle|config_local_prefix)/.test(name),
  ),
);
const run = (cwd, command, ...args) =>
  execFileSync(command, args, { cwd, env, encoding: "utf8", stdio: "pipe" });

const SOURCES = {
  "npm pack"() {
    const folder = scratch();
    run(ROOT, "npm", "pack", "--pack-destination", folder);
    return join(folder, readdirSync(folder)[0]);
  },
  "a git URL": () => `git+${pathToFileURL(ROOT).href.replace(/\/$/, "")}`,
};

test.each(Object.keys(SOURCES))(
  "installed from %s, the command and the typed library work",
  { timeout: 900_000 },
  (source) => {
    const folder = scratch({ "package.json": '{ "type": "module" }', "main.ts": PROGRAM });
    run(folder, "npm", "install", SOURCES[source]());
    for (const tool of ["serverless", "vitest", "eslint", "assemblyscript", "playwright-core"])
      expect(existsSync(join(folder, "node_modules", tool)), tool).toBe(false);
    expect(
      JSON.parse(readFileSync(join(folder, "node_modules/betwixt/job.schema.json"), "utf8")).title,
    ).toMatch(/job/);

    const betwixt = (...args) => run(folder, "npx", "--no-install", "betwixt", ...args);
    betwixt("init");
    expect(betwixt("run", "bucket/inbox/hepatitis.yaml")).toMatch(/smle: .*Report: /s);
    expect(
      JSON.parse(
        betwixt("run", "bucket/inbox/power.yaml", "--workers", "2", "--shards", "4", "--json"),
      ).performance.filter(({ measure }) => measure === "rejection"),
    ).toHaveLength(12);

    const types = [
      "--typeRoots",
      join(ROOT, "node_modules/@types"),
      "--types",
      "node",
      "--skipLibCheck",
    ];
    run(
      folder,
      process.execPath,
      join(ROOT, "node_modules/typescript/bin/tsc"),
      "--strict",
      "--module",
      "nodenext",
      "--target",
      "es2022",
      ...types,
      "main.ts",
    );
    expect(JSON.parse(run(folder, process.execPath, "main.js"))).toEqual([
      83,
      "0.552406",
      20,
      true,
    ]);
  },
);
