import { expect, test } from "vitest";
import { exhibitsOf } from "../../../core/report/export/exhibits.ts";
import { renderReproduction } from "../../../core/report/reproduction.ts";
import { nestedLoop } from "../../../core/report/study/nested-loop.ts";
import { roundedToError } from "../../../core/report/study/tables.ts";
import { testBucket } from "../../support/pipeline.ts";

test.each([
  ["coverage", 0.9432, 0.0073, ["94.3", "0.7"]],
  ["coverage", 0.9432, 0.023, ["94", "2"]],
  ["bias", -0.0001, 0.0096, ["0.00", "0.01"]],
  ["mean", 1234.5, 31, ["1230", "30"]],
  ["rejection", 1, 0, ["100", "0"]],
  ["bias", null, null, ["–"]],
])("%s of %s has the digits that an error of %s supports", (measure, value, mcse, expected) => {
  expect(roundedToError({ measure, value, mcse })).toEqual(expected);
});

test("a study's table and opening comparison equal its rows", async () => {
  const bucket = testBucket();
  const [status] = await bucket.drop("study.json", {
    design: "two-arm-visits",
    parameters: { hazardRatio: 2 },
    vary: { n: [10, 20] },
    replicates: 25,
    reference: "sun",
    methods: ["sun", "wilcoxon"].map((scores) => ({
      method: "logrank",
      label: scores,
      scores,
      inference: "normal",
    })),
  });
  const { performance } = JSON.parse(await bucket.result(status, "summary.json"));
  const { answers, methods, tables } = exhibitsOf(await bucket.result(status, "report.html"));
  const percents = (wanted) =>
    performance
      .filter(({ measure }) => measure === wanted)
      .map(({ value }) => Math.round(100 * value));

  const { header, cells } = tables.find(({ title }) => title === "Rejection rate");
  expect(header).toEqual(["n", "sun", "wilcoxon"]);
  expect(cells.flatMap((row) => row.slice(1).map(parseFloat))).toEqual(
    performance
      .filter(({ measure }) => measure === "rejection")
      .map((row) => Number(roundedToError(row)[0])),
  );
  const [least, most] = percents("rejection_difference").sort((a, b) => a - b);
  expect(answers[0]).toMatch(
    new RegExp(`^wilcoxon minus sun\\. .* from ${least} points .* to ${most} points`),
  );
  expect(methods.map((text) => text.split(".")[0])).toEqual([
    "Aims",
    "Design",
    "Estimands",
    "Method sun",
    "Method wilcoxon",
    "Measures",
  ]);
});

test("a nested loop has the parameter with the fewest values outermost", () => {
  const rows = [30, 10, 20].flatMap((n) =>
    ["a", "b"].map((law) => ({ n, law, value: law === "a" ? n : -n })),
  );
  const { layers, loops } = nestedLoop([["m", rows]], ["n", "law"], { label: "" });
  expect(layers[0].y.filter((_, i) => i % 2 === 0)).toEqual([10, 20, 30, -10, -20, -30]);
  expect(loops.map(({ codes }) => codes.join(""))).toEqual(["000111", "012012"]);
});

test("a reproduction's report counts its cells, and lists those that differ", () => {
  const cell = {
    study: "s",
    table: "1",
    scenario: "a",
    n: 50,
    method: "m",
    quantity: "bias",
    note: null,
  };
  const cells = [
    { ...cell, published: 1, ours: 1.01, z: 0.5, verdict: "agrees" },
    { ...cell, published: 2, ours: 2.5, z: 9, verdict: "differs" },
    { ...cell, published: 3, ours: null, z: null, verdict: "not run", note: "No data." },
  ];
  const { answers, tables, plates } = exhibitsOf(renderReproduction(cells, [{ study: "s" }]));
  expect(answers).toEqual(["s. 3 published figures (agrees: 1; differs: 1; not run: 1)."]);
  expect(tables[1].cells).toEqual([["1", "a", "50", "m", "bias", "2", "2.500", "9.0", "differs"]]);
  expect(tables[2].note).toContain("[1] No data.");
  expect(plates).toHaveLength(1);
});
