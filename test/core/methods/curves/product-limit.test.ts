import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { fit } from "../../../../core/library.ts";
import { expectSameWhenSharded } from "../../../support/pipeline.ts";
import { columnOf, expectClose, rowsOf } from "../../../support/results.ts";
import { generated } from "../../../support/samples.ts";
import { csv } from "../../../support/shared.ts";

const firstUse = csv(
  readFileSync(
    new URL("../../../../examples/data/marijuana-first-use.csv", import.meta.url),
    "utf8",
  ),
);
const tiny = [0, 2, 1, 0, 1, 0].map((a, i) => ({ y: i + 1, a }));
const run = (rows, options) =>
  fit("product-limit", rows, { model: "recall", curve: "survival", interval: "wald", ...options });

test("gives Table 2 of the paper, and a separate program's errors and limits", () => {
  const result = run(firstUse, {
    at: [10, 11, 12, 13, 14, 15, 16, 17],
    interval: "bootstrap",
    replicates: 5000,
  });
  const column = (name) => columnOf(result, "survival", name);
  expectClose(column("estimate"), [0.977, 0.906, 0.795, 0.652, 0.517, 0.394, 0.349, 0.315], 5e-4);
  expectClose(
    column("se"),
    [0.011579, 0.022241, 0.030624, 0.035864, 0.038334, 0.040613, 0.043112, 0.050076],
    1e-6,
  );
  expectClose(column("lower"), [0.959, 0.865, 0.737, 0.582, 0.44, 0.312, 0.263, 0.217], 0.01);
  expectClose(column("upper"), [1, 0.952, 0.855, 0.724, 0.591, 0.473, 0.434, 0.421], 0.01);
  expectClose(columnOf(result, "exact_share"), [25 / 28], 1e-15);
  const [band] = rowsOf(run(firstUse, { at: [18], interval: "band" }), "survival");
  expectClose((band.upper / band.estimate - 1) * Math.sqrt(191), 4.5, 0.3);
});

test("gives both models' values by hand, in any unit", () => {
  for (const unit of [1e-12, 1, 1e9]) {
    const rows = tiny.map(({ y, a }) => ({ y: y * unit, a }));
    expectClose(columnOf(run(rows), "survival"), [7 / 9, 7 / 9, 7 / 9, 49 / 99, 49 / 99, 0], 1e-15);
    expectClose(
      columnOf(run(rows, { model: "follow-up", curve: "cdf" }), "cdf"),
      [4 / 9, 4 / 9, 4 / 9, 13 / 18, 13 / 18, 1],
      1e-15,
    );
  }
});

test.each(["recall", "follow-up"])(
  "model %s: causes multiply, and errors are those of the infinitesimal jackknife",
  (model) => {
    const rows = generated("partial-recall", { n: 30, model }).map((row, i) => ({
      ...row,
      cause: row.code === 0 ? "ab"[i % 2] : null,
      w: 1,
    }));
    const curve = model === "recall" ? "survival" : "cdf";
    const options = { model, curve, at: [0.9], columns: { weight: "w" } };
    const found = rowsOf(run(rows, options), curve);
    expect(found.map((row) => row.series)).toEqual([null, "a", "b"]);
    expectClose(found[1].estimate * found[2].estimate, found[0].estimate, 1e-14);
    const slopes = rows.map((row, i) =>
      columnOf(run(rows.with(i, { ...row, w: 1 + 1e-6 }), options), curve).map(
        (value, k) => (value - found[k].estimate) / 1e-6,
      ),
    );
    expectClose(
      found.map((row) => row.se),
      found.map((_, k) => Math.hypot(...slopes.map((slope) => slope[k]))),
      1e-6,
    );
  },
);

test("warns of the wrong model, and not of the right one", () => {
  for (const sampled of ["recall", "follow-up"]) {
    const rows = generated("partial-recall", { n: 1000, model: sampled });
    for (const model of ["recall", "follow-up"])
      expect(/disagree/.test(run(rows, { model, at: [1] }).warnings.join())).toBe(
        model !== sampled,
      );
  }
});

test("refuses what it cannot estimate, and counts failed resamples", () => {
  expect(() => fit("product-limit", tiny)).toThrow(/"model" is missing/);
  expect(() => run(tiny.filter(({ a }) => a > 0))).toThrow(/npmle/);
  expect(() => run([{ left: 1, right: 2 }])).toThrow(
    /row 1.*exact, left-censored or right-censored/,
  );
  expect(run(tiny, { interval: "bootstrap" }).warnings.join()).toMatch(
    /of 2000 resamples gave no estimate/,
  );
  expect(run(tiny.slice(0, 5), { at: [9] }).warnings.join()).toMatch(/Nobody is at risk at 9/);
});

test("gives the same when sharded", () =>
  expectSameWhenSharded("product-limit", firstUse, {
    model: "recall",
    interval: "studentized-band",
    replicates: 300,
  }));
