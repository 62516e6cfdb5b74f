// What R's packages answer on 200 of our own simulated subjects. Each entry of the fixture names
// its package, version and call, and gives the answer as our rows. In a call, `y` is
// Surv(left, right, type = "interval2").
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { fit } from "../core/library.ts";
import { METHOD_CASES, cohort, nameOf } from "./support/method-cases.ts";
import { grouped } from "./support/released-cases.ts";
import { expectClose } from "./support/results.ts";

const read = (path) => readFileSync(new URL(path, import.meta.url), "utf8");
const entries = JSON.parse(read("fixtures/peer-answers.json"));

for (const entry of entries) {
  const { method, name, peer, data = method, options, loglik, tolerance = 1e-6 } = entry;

  test(`${method}, ${name}, agrees with ${peer}`, () => {
    const rows = METHOD_CASES.find((each) => nameOf(each) === data).rows(cohort(200));
    const result = fit(
      method,
      options.columns?.stratum === "site" ? rows.map(grouped) : rows,
      options,
    );
    if (loglik !== undefined) expectClose(result.diagnostics[0].loglik, loglik, tolerance);
    for (const { term, series, at, ...values } of entry.rows) {
      const own = result.estimates.find(
        (row) => row.term === term && row.series === (series ?? null) && row.at === (at ?? null),
      );
      for (const [column, value] of Object.entries<number>(values))
        expectClose(own?.[column], value, tolerance * Math.max(Math.abs(value), 0.01));
    }
  });
}

test("the manual says how every method is checked, and names its peers", () => {
  const lines = read("../docs/checks.md").split("\n");
  for (const { method } of METHOD_CASES) {
    const line = lines.find((each) => each.startsWith(`| \`${method}\` |`));
    expect(line, `${method} needs a row in docs/checks.md`).toBeDefined();
    for (const { peer } of entries.filter((each) => each.method === method))
      expect(line).toContain(peer.split(" ")[0]);
  }
});
