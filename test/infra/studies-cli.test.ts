import { readFileSync, readdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { tableFromIPC } from "apache-arrow";
import { readParquet } from "parquet-wasm";
import { expect, test } from "vitest";
import { readJob } from "../../core/jobs/job-file.ts";
import { ROOT, betwixt, scratch } from "../support/pipeline.ts";

const example = (name) => readFileSync(join(ROOT, "examples", name), "utf8");

test("a plugin runs on worker threads, any replicate can be rebuilt, and other code is another run", () => {
  const folder = scratch({
    "own.ts": example("plugin.ts"),
    "job.yaml": `${example("plugin.yaml")}replicates: 30\nseed: 4`,
  });
  const withPlugin = (...args) => betwixt(folder, ...args, "--plugin", "own.ts");
  const run = () =>
    dirname(/Report: (.*)/.exec(withPlugin("run", "job.yaml", "--shards", "1").stdout)[1]);
  const first = run();

  const parts = join(folder, first, "replicates");
  const rows = readdirSync(parts).flatMap((part) =>
    tableFromIPC(readParquet(readFileSync(join(parts, part))).intoIPCStream()).toArray(),
  );
  expect(rows).toHaveLength(4 * 30);
  const lines = withPlugin("generate", first, "--set", "gap=10", "--replicate", "17")
    .stdout.trim()
    .split("\n");
  const midpoints = lines.slice(1).map((line) => parseFloat(line) + 5);
  const recorded = rows.find(({ gap, replicate }) => gap === 10 && replicate === 17);
  expect(midpoints.reduce((a, b) => a + b) / 200).toBe(recorded.estimate);

  writeFileSync(join(folder, "own.ts"), example("plugin.ts").replace("n: 200", "n: 20"));
  expect(run()).not.toBe(first);
});

test("a plugin that does not compile is bad input, with its line", () => {
  const { status, stderr } = betwixt(
    scratch({ "own.ts": "\nexport const = 1;" }),
    "methods",
    "--plugin",
    "own.ts",
  );
  expect([status, stderr]).toEqual([2, expect.stringMatching(/own.ts, line 2/)]);
});

test("reproduce gives every published cell a verdict", () => {
  const folder = scratch({
    "paper/published.csv":
      "table,scenario,n,method,quantity,value,replicates\n1,data=mice,144,a,n,144,\n1,data=mice,144,b,n,145,\n1,data=other,9,a,n,9,\n",
    "paper/study.yaml": `paper: A test
jobs: { main: { data: { $data: { mice: mice-lung-tumour.csv, other: absent.csv } }, censoring: current-status, methods: [logrank] } }
rules: [{ job: main, measure: n }]`,
  });
  const { cells } = JSON.parse(betwixt(folder, "reproduce", "paper", "--json").stdout);
  expect(cells.map(({ verdict }) => verdict)).toEqual(["agrees", "differs", "not run"]);
  expect(cells[2].note).toMatch(/absent.csv.*--data/);
});

test.each(["sample-size", "precision", "pilot", "power", "group-sequential"])(
  "the example %s is a valid job",
  (name) => {
    expect(readJob(Buffer.from(example(`${name}.yaml`)), name)).toHaveProperty("design");
  },
);
