// Two promises: programs written against a release keep working, and what users stored with one keeps opening.
// Add to the fixtures; never change or remove what they hold.
import { cpSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { readTable } from "../core/data/formats/read-table.ts";
import { checkJob } from "../core/jobs/check-job.ts";
import { ROOT, betwixt, scratch } from "./support/pipeline.ts";
import { publicNames } from "./support/public-names.ts";
import { expectClose } from "./support/results.ts";

test("every public name is still there, and every new one is pinned", () => {
  const pinned = readFileSync(join(ROOT, "test/fixtures/public-names.txt"), "utf8")
    .trim()
    .split("\n");
  const present = publicNames();
  expect(
    pinned.filter((name) => !present.includes(name)),
    "promised, but gone",
  ).toEqual([]);
  expect(
    present.filter((name) => !pinned.includes(name)),
    "add these to the fixture",
  ).toEqual([]);
});

test.each(readdirSync(join(ROOT, "test/fixtures")).filter((name) => name.startsWith("format-")))(
  "a bucket of %s opens, and its jobs give the same answers",
  async (format) => {
    // The first release's regressions stopped once a step in log time was below 1e-6, and this
    // bucket's study has times near 10.
    const toleranceOf = (value) =>
      format === "format-1-regressions" ? 1e-5 * Math.max(1, Math.abs(value)) : 1e-7;
    const folder = scratch();
    cpSync(join(ROOT, "test/fixtures", format), join(folder, "bucket"), { recursive: true });
    const { runs } = JSON.parse(betwixt(folder, "status", "--json").stdout);
    expect(runs.map(({ state }) => state).sort()).toEqual(["done", "done", "failed", "waiting"]);

    for (const { name, run } of runs.filter(({ state }) => state === "done")) {
      const stored = (file) => readFileSync(join(folder, "bucket/results", name, run, file));
      const rowsOf = (summary) => summary.estimates ?? summary.performance;
      const before = rowsOf(JSON.parse(stored("summary.json")));
      const { job } = JSON.parse(stored("manifest.json"));
      expect(checkJob(job)).toMatchObject(job);
      for (const file of ["summary.parquet", "summary.csv"]) {
        expect(await readTable(stored(file), file)).toMatchObject({
          names: Object.keys(before[0]),
          rowCount: before.length,
        });
      }

      // The default of smle was corrected; the released one gives the same answers by its name.
      const file = join(folder, "bucket/inbox", name);
      const text = readFileSync(file, "utf8");
      writeFileSync(file, text.replace("method: smle,", "$& bandwidth: undersmoothed,"));
      const again = rowsOf(
        JSON.parse(betwixt(folder, "run", `bucket/inbox/${name}`, "--json").stdout),
      );
      for (const row of before) {
        const twin = again.find((each) =>
          ["n", "method", "group", "series", "term", "at", "from", "measure"].every(
            (key) => each[key] === row[key],
          ),
        );
        for (const key of ["estimate", "lower", "upper", "p", "value"])
          if (typeof row[key] === "number") expectClose(twin[key], row[key], toleranceOf(row[key]));
      }
      expect(
        JSON.parse(readFileSync(join(folder, "bucket/results", name, "latest.json"))).requestedAt,
      ).not.toBe(runs.find((each) => each.run === run).requestedAt);
    }
  },
);
