// A report's sentences and counts are those of its rows and its data.
import { expect, test } from "vitest";
import { allMethods } from "../../../core/methods/registry.ts";
import { steppedBand } from "../../../core/npmle/step-cdf.ts";
import { methodTitle } from "../../../core/report/analysis/method-names.ts";
import { exhibitsOf } from "../../../core/report/export/exhibits.ts";
import { toCsv } from "../../../core/report/summary.ts";
import { findTerm } from "../../../core/report/terms.ts";
import { rankWarnings } from "../../../core/report/warnings.ts";
import { effectName } from "../../../core/results/words.ts";
import ANSWERS from "../../fixtures/answers-1.json" with { type: "json" };
import TERMS from "../../fixtures/result-terms.json" with { type: "json" };
import { cohort } from "../../support/method-cases.ts";
import { testBucket } from "../../support/pipeline.ts";

const ROWS = cohort(120).map(({ id, event, visit1, visit2, age }) => ({
  arm: id % 2,
  site: id % 10 === 9 ? "closed" : "open",
  age: id === 4 ? null : age,
  left: event <= visit1 ? 0 : event <= visit2 ? visit1 : visit2,
  right: event <= visit1 ? visit1 : event <= visit2 ? visit2 : null,
}));
const KEPT = ROWS.filter(({ site, age }) => site === "open" && age !== null);
const labels = { time: "Months from entry", arm: "Treatment", "arm=0": "Placebo", "arm=1": "Drug" };

async function run(job, rows = ROWS) {
  const bucket = testBucket();
  await bucket.store.put("inbox/data.csv", toCsv(Object.keys(rows[0]), rows));
  const [status] = await bucket.drop("job.json", { data: "data.csv", labels, ...job });
  expect(status.error).toBeUndefined();
  const exhibits = exhibitsOf(await bucket.result(status, "report.html"));
  const table = (title) => exhibits.tables.find((each) => each.title.includes(title));
  return { ...exhibits, table, ...JSON.parse(await bucket.result(status, "summary.json")) };
}

function median(values) {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

test("a regression's answer, tables and numbers at risk equal its rows and its data", async () => {
  const { answers, methods, plates, table, estimates } = await run({
    where: 'site == "open"',
    missing: "drop",
    methods: [{ method: "parametric", model: "ph", covariates: ["arm", "age"], level: 0.9 }],
  });
  const ratio = estimates.find(({ term, series }) => term === "hazard_ratio" && series === "arm");
  const [estimate, lower, upper] = ["estimate", "lower", "upper"].map((key) =>
    ratio[key].toPrecision(3),
  );
  const effect = "Treatment (Drug vs Placebo)";
  expect(answers[0]).toContain(`for ${effect} is ${estimate} (90% interval ${lower} to ${upper})`);
  expect(table("Hazard ratios").header).toEqual(["Covariate", "Hazard ratio (90% CI)", "p"]);
  expect(table("Hazard ratios").cells[0].slice(0, 2)).toEqual([
    effect,
    `${estimate} (${lower} to ${upper})`,
  ]);

  const groups = [KEPT.filter(({ arm }) => arm === 0), KEPT.filter(({ arm }) => arm === 1), KEPT];
  const { header, cells } = table("Subjects");
  const line = (name) =>
    cells
      .find(([first]) => first.includes(name))
      .slice(1)
      .map(parseFloat);
  const counts = (isCounted) => groups.map((rows) => rows.filter(isCounted).length);
  const isBetween = ({ left, right }) => left > 0 && right !== null;
  const medians = (valuesOf) => groups.map((rows) => Number(median(valuesOf(rows)).toPrecision(3)));
  expect(header).toEqual(["Group", "Placebo", "Drug", "All"]);
  expect(line("Subjects")).toEqual(counts(() => true));
  expect(line("Events")).toEqual(counts(({ right }) => right !== null));
  expect(line("Between")).toEqual(counts(isBetween));
  expect(line("Right-censored")).toEqual(counts(({ right }) => right === null));
  expect(line("Follow-up, months")).toEqual(
    medians((rows) => rows.map(({ left, right }) => right ?? left)),
  );
  expect(line("Visit spacing")).toEqual(
    medians((rows) => rows.filter(isBetween).map(({ left, right }) => right - left)),
  );
  expect(table("From the file").cells.map(([, count]) => Number(count))).toEqual([
    120,
    12,
    1,
    KEPT.length,
  ]);

  const drawn = plates.map(({ panels }) => panels[0][0].body.replace(/(<[^>]*>)+/g, " ")).join();
  const atRisk = [0, 5, 10, 15].map((time) => groups[0].filter(({ left }) => left >= time).length);
  expect(drawn).toContain(`At risk: Placebo ${atRisk.join(" ")} At risk: Drug`);
  expect(drawn).toContain("Months from entry");
  expect(methods[0]).toMatch(/Weibull.*proportional hazards.*Treatment and age.*90% Wald/);
  expect(methods[0]).not.toMatch(/Resampling|stratified/);
});

test("the answer is to the question that the job asked", async () => {
  const { answers, estimates, table } = await run({
    methods: [
      { method: "npmle", by: "arm", at: [6], curve: "survival" },
      { method: "parametric", covariates: ["arm"], standardise: "arm", rmst: 10, at: [6] },
    ],
  });
  const row = (wanted) => estimates.find(({ term }) => term === wanted);
  const share = `${(100 * row("survival").estimate).toFixed(1)}%`;
  expect(answers[0]).toContain(`Placebo: By 6 months, an estimated ${share}`);
  expect(answers[1]).toMatch(/^Parametric model. At 6 months the share .* for Drug vs Placebo/);
  expect(answers[1]).toContain(
    `differs by ${row("rmst_difference").estimate.toPrecision(3)} months`,
  );
  expect(table("Nonparametric curve: Share without").cells[0].join()).toContain(
    `Placebo,6,${share}`,
  );
  expect(table("Distance from the maximum")).toBeUndefined();
});

test("a stratified test draws each stratum", async () => {
  const { plates } = await run({
    columns: { group: "arm", stratum: "site" },
    methods: ["logrank"],
  });
  expect(plates.map(({ title }) => title)).toEqual(["", "site = closed", "site = open"]);
});

test("a band is level where the curve is, and spans both limits where it may rise", () => {
  const curve = { from: [1, 4], to: [2, 5], mass: [0.5, 0.5], cdf: [0.5, 1] };
  expect(steppedBand(curve, [2, 5], [0.3, 0.8], [0.7, 1])).toMatchObject({
    step: true,
    x: [2, 4, 5],
    low: [0.3, 0.3, 0.8],
    high: [0.7, 1, 1],
  });
});

test("warnings are said once, the most harmful first", () => {
  const { merged, others } = rankWarnings(
    [
      "a (x): 3 ties.",
      "a (y): 3 ties.",
      "b: 5 ties.",
      "b: The fit did not converge: beware.",
      "Days?",
    ],
    ["a", "b"],
    ["Days?"],
  );
  expect(merged).toEqual([
    "Days?",
    "b: The fit did not converge: beware.",
    "a (x) and a (y): 3 ties. Likewise, with other figures, b.",
  ]);
  expect(others).toEqual(["b: 5 ties."]);
});

test("coefficients are named in the user's words", () => {
  const words = { labels: { ...labels, age: "Age" }, references: { arm: "0" } };
  const names = ["arm=1", "age:arm=1", "age >= 65", "constructor"].map((term) =>
    effectName(words, term),
  );
  expect(names).toEqual([
    "Treatment (Drug vs Placebo)",
    "Age × Treatment (Drug vs Placebo)",
    "age >= 65",
    "constructor",
  ]);
});

test("every method and every row has a human name", () => {
  const terms = [
    ...Object.values(TERMS).flat(),
    ...Object.values(ANSWERS).flatMap((rows) => rows.map(({ term }) => term)),
  ];
  expect(
    [...new Set(terms)].filter((term) => !findTerm(term) && !/^(age|arm|\(fit\))/.test(term)),
  ).toEqual([]);
  expect(
    allMethods().filter(({ name }) => methodTitle({ method: name, label: name }) === name),
  ).toEqual([]);
});

test("the methods paragraph says once what holds of every method", async () => {
  const { methods } = await run({
    methods: [
      { method: "cox", covariates: ["arm"] },
      { method: "parametric", covariates: ["arm"], level: 0.9 },
    ],
  });
  expect(methods[0].match(/The covariates were/g)).toHaveLength(1);
  expect(methods[0]).toMatch(/Cox.*95%.*parametric.*90%.*each method\. The covariates were/);
});
