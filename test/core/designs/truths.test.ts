import { expect, test } from "vitest";
import { findDesign } from "../../../core/designs/registry.ts";
import { checkJob } from "../../../core/jobs/check-job.ts";
import { simulate } from "../../../core/library.ts";
import { defineMethod } from "../../../core/plugins.ts";
import { Random } from "../../../core/numeric/probability/random.ts";
import { drive } from "../../../core/rounds/drive.ts";
import { simulation } from "../../../core/simulation/simulation.ts";
import { expectClose } from "../../support/results.ts";
import { estimatorOf } from "../../support/samples.ts";

/** The rejection rates that a study holds against its level. */
const levelChecks = (job) =>
  drive(simulation(checkJob(job))(), Random.fromSeed(1)).checks.filter(
    ({ row }) => row.measure === "rejection",
  );

test.each([
  ["two-arm-visits", { n: 1500, hazardRatio: 3 }],
  ["two-group-status", { n: 1500, hazardRatio: 3 }],
])(
  "%s: a regression's curve for one group is held against that group's law",
  (design, parameters) => {
    const methods = [{ method: "parametric", covariates: ["group"], at: 1, quantiles: [] }];
    const { performance } = simulate({ design, parameters, replicates: 3, methods });
    const biases = performance.filter(({ term, measure }) => term === "cdf" && measure === "bias");
    expectClose(
      biases.map(({ value }) => value),
      [0, 0],
      0.03,
    );
  },
);

// A design knows a term by its name, and would say nothing if a method called it otherwise.
test.each([
  ["additive-visits", {}, { method: "additive-hazards", covariates: ["z"] }, ["z", "visit_effect"]],
  ["bivariate-status", { n: 300 }, { method: "bivariate-npmle" }, ["cdf", "marginal_cdf"]],
  [
    "clayton-pairs",
    {},
    { method: "copula", interval: "none" },
    ["association", "tau", "marginal_survival"],
  ],
  ["competing-regression", {}, { method: "fine-gray" }, ["z1", "z3", "baseline_cumulative_hazard"]],
  [
    "fixed-marker",
    { n: 300 },
    { method: "weighted-visits", covariates: ["a"] },
    ["a", "baseline_survival"],
  ],
  [
    "partial-recall",
    {},
    { method: "product-limit", model: "recall", interval: "none" },
    ["cumulative_hazard", "exact_share"],
  ],
  [
    "recurrent-answers",
    {},
    { method: "repeated-status", covariates: ["x1", "x2"] },
    ["x1", "baseline_mean"],
  ],
  [
    "successive-events",
    { separated: false },
    { method: "doubly-interval" },
    ["log_odds", "log_odds_slope", "cdf"],
  ],
  [
    "triggered-pairs",
    {},
    { method: "triggering", kappa: 0.5, interval: "none" },
    ["hazard", "log_hazard_ratio"],
  ],
])("%s knows the truth of its method's rows", (design, parameters, method, terms) => {
  const { performance } = simulate({
    design,
    parameters: { n: 1000, ...parameters },
    replicates: 2,
    methods: [method],
  });
  const biases = performance.filter(
    ({ term, measure }) => terms.includes(term) && measure === "bias",
  );
  expect(new Set(biases.map(({ term }) => term))).toEqual(new Set(terms));
  for (const { term, value } of biases) expect(Math.abs(value), term).toBeLessThan(0.2);
});

test("a curve for a typical subject has no truth, though the pooled curve has", () => {
  const design = findDesign("two-arm-visits");
  const parameters = design.parameters.parse({ hazardRatio: 2 });
  const row = { group: null, series: "typical", term: "survival", at: 5, at2: null };
  expect(
    design.truth(parameters, row, estimatorOf({ method: "cox", covariates: ["group"] })),
  ).toBeUndefined();
  expectClose(
    design.truth(parameters, row, estimatorOf({ method: "npmle" })),
    (Math.exp(-1) + Math.exp(-2)) / 2,
    1e-12,
  );
});

test("equal arms are the null hypothesis of comparisons only", () => {
  const methods = ["logrank", { method: "goodness-of-fit", family: "normal" }];
  const checks = levelChecks({ design: "two-arm-visits", replicates: 2, methods });
  expect(checks.map(({ row }) => row.method)).toEqual(["logrank"]);
});

test("linked visits: a test of fit is held to its level where the law that it tests is true", () => {
  const entry = (label, options) => ({
    method: "goodness-of-fit",
    label,
    replicates: 20,
    ...options,
  });
  const checks = levelChecks({
    design: "linked-visits",
    parameters: { n: 60, mean: 2 },
    replicates: 2,
    methods: [
      entry("true family", {}),
      entry("true law", { parameters: { rate: 0.5 } }),
      entry("other law", { parameters: { rate: 1 } }),
      entry("other family", { family: "normal" }),
    ],
  });
  expect(checks.map(({ row }) => row.method)).toEqual(["true family", "true law"]);
});

test("a method that decides at its own level must share the study's", () => {
  const job = { design: "linked-visits", methods: [{ method: "goodness-of-fit", alpha: 0.1 }] };
  expect(() => checkJob(job)).toThrow("same `alpha`");
  expect(checkJob({ ...job, alpha: 0.1 }).alpha).toBe(0.1);
});

test.each([
  ["transformation-model", "x1"],
  ["two-arm-visits", "group=treated"],
  ["scheduled-visits", "x"],
  ["cohort", "group=treated"],
])("%s supplies the covariates of cox, and the truth of %s", (design, term) => {
  const { performance } = simulate({ design, replicates: 2, methods: ["cox"] });
  expect(performance.some((row) => row.term === term && row.measure === "coverage")).toBe(true);
});

test("a design without covariates says so before the study runs", () => {
  expect(() => checkJob({ design: "current-status", methods: ["cox"] })).toThrow("supplies none");
});

/** Reports these rows, each as 0, so that its bias is minus its truth. */
function truthsOf(design, parameters, rows, declared) {
  const analyse = () => rows.map((row) => ({ ...row, estimate: 0, se: 1 }));
  const zero = defineMethod({ name: "zero", analyse, ...declared });
  const { performance } = simulate({ design, parameters, replicates: 1, methods: [zero] });
  return performance.filter(({ measure }) => measure === "bias").map(({ value }) => -value);
}

test("a plugin's coefficient, ratio and curve get their truth from a paper's design", () => {
  const rows = [
    { term: "x2" },
    { term: "hazard_ratio" },
    { term: "hazard_ratio", series: "x2" },
    { term: "survival", series: "x1=1, x2=0.5", at: 2 },
  ];
  expectClose(
    truthsOf("transformation-model", {}, rows),
    [-0.5, Math.exp(0.5), Math.exp(-0.5), Math.exp(-2 * Math.exp(0.25))],
    1e-12,
  );
  const estimands = () => ({ coefficients: "aft" });
  expect(truthsOf("transformation-model", {}, [rows[0]], { estimands })).toEqual([0.5]);
  const compared = [
    { term: "hazard_ratio" },
    { term: "rmst_difference", series: "treated vs control", at: 5 },
  ];
  expectClose(
    truthsOf("two-arm-visits", { hazardRatio: 2 }, compared),
    [2, 2.5 * (1 - Math.exp(-2)) - 5 * (1 - Math.exp(-1))],
    1e-9,
  );
});

test("a covariate named like another row has only its coefficient held to its effect", () => {
  const covariates = { rate: { law: "normal", effect: 0.3 } };
  const parameters = { arms: [{ name: "all" }], covariates };
  const rows = [
    { term: "rate" },
    { term: "rate", series: "model" },
    { term: "rate", from: 0, to: 1 },
  ];
  expect(truthsOf("cohort", parameters, rows)).toEqual([0.3]);
});
