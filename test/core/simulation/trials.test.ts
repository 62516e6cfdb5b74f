import { expect, test } from "vitest";
import { checkJob } from "../../../core/jobs/check-job.ts";
import { simulate } from "../../../core/library.ts";
import { defineMethod } from "../../../core/plugins.ts";
import { normalCdf } from "../../../core/numeric/probability/distributions.ts";
import { boundaryFinder } from "../../../core/simulation/boundaries.ts";
import { expectClose } from "../../support/results.ts";
import { generated } from "../../support/samples.ts";

const figures = ({ performance }, term, measure = "mean") =>
  performance.filter((row) => row.term === term && row.measure === measure).map((row) => row.value);

// From rpact 4.4.0, at a one-sided 2.5%.
test.each([
  ["obrien-fleming", [0.5, 0.75, 1], [2.962588, 2.359018, 2.014084]],
  ["pocock", [0.5, 0.75, 1], [2.156999, 2.312423, 2.326932]],
  ["obrien-fleming", [0.2, 0.4, 0.6, 0.8, 1], [4.876885, 3.357012, 2.68028, 2.289817, 2.031032]],
  ["pocock", [0.2, 0.4, 0.6, 0.8, 1], [2.437977, 2.426814, 2.410194, 2.396649, 2.386]],
])("%s boundaries at %j", (spending, fractions, expected) => {
  for (const [sides, tolerance] of [
    [1, 2e-6],
    [2, 1e-4],
  ]) {
    const boundaryAt = boundaryFinder(spending, 0.025 * sides, sides);
    expectClose(
      fractions.map((each) => boundaryAt(each, 70 * each)),
      expected,
      tolerance,
    );
  }
});

test("subjects join at their rates, and the data are cut at a time or a count of events", () => {
  const trial = { n: 4000, visits: { every: 1 }, accrual: { until: [10, 20], rates: [1, 3] } };
  const early = generated("cohort", { ...trial, analysis: { time: 15 } });
  expectClose(early.length / 4000, 25 / 40, 0.025);
  expect(Math.max(...early.map(({ left }) => left))).toBe(14);
  const counted = generated("cohort", { ...trial, analysis: { events: 1000 } });
  expect(counted.filter(({ right }) => right < Infinity)).toHaveLength(1000);
});

test("with exact times the power is Schoenfeld's", () => {
  const visits = { every: 1, exact: 1 };
  const parameters = {
    n: 160,
    ratio: 0.6,
    visits,
    followUp: 30,
    accrual: 6,
    analysis: { events: 80 },
  };
  const result = simulate({ design: "cohort", parameters, replicates: 400, methods: ["logrank"] });
  const power = normalCdf(Math.sqrt(80 / 4) * -Math.log(0.6) - 1.96);
  expectClose(figures(result, "logrank", "rejection"), [power], 0.07);
  expect(figures(result, "events")).toEqual([80]);
});

test("a trial stops at the first boundary that it crosses, or for futility", () => {
  const parameters = { n: 40, visits: { every: 1 }, accrual: 30, analysis: { time: 40 } };
  const study = (p) =>
    simulate({
      design: "cohort",
      parameters,
      looks: { at: [0.5, 0.75, 1], futility: [0.8, 0.4] },
      alpha: 0.025,
      replicates: 2,
      methods: [
        defineMethod({
          name: "fixed",
          options: { alternative: "less" },
          analyse: () => [{ term: "test", p }],
        }),
      ],
    });
  const course = (p) =>
    ["efficacy_stop", "futility_stop", "duration"].flatMap((term) => figures(study(p), term));
  expect(course(0.001)).toEqual([1, 0, 0, 0, 0, 20]);
  expect(course(0.005)).toEqual([0, 1, 0, 0, 0, 30]);
  expect(course(0.024)).toEqual([0, 0, 0, 0, 0, 40]);
  expect(course(0.5)).toEqual([0, 0, 0, 0, 1, 30]);
  expect(figures(study(0.005), "decision", "rejection")).toEqual([1]);
  expect(() => checkJob({ design: "cohort", looks: [0.5, 1], methods: ["logrank"] })).toThrow(
    "calendar time",
  );
});

test("`control` sets the baseline arm; without it the study warns of the sorted order", () => {
  const study = (more) =>
    simulate({
      design: "cohort",
      parameters: { ratio: 0.3, arms: [{ name: "placebo" }, { name: "active" }], ...more },
      replicates: 3,
      methods: [{ method: "logrank", alternative: "less" }, "cox"],
    });
  const [sorted, named] = [study({}), study({ control: "placebo" })];
  expect(figures(sorted, "logrank", "rejection")).toEqual([0]);
  expect(sorted.warnings.join()).toContain("set control: placebo");
  expect(figures(named, "logrank", "rejection")).toEqual([1]);
  expectClose(figures(named, "group=active", "bias"), [0], 0.3);
  expect(named.warnings).toEqual([]);
});

test("`solve` gives the type I error at its answer, which for a margin is at the margin", () => {
  const result = simulate({
    design: "cohort",
    parameters: { visits: { times: [6, 18] } },
    solve: { for: "n", rejection: 0.8, between: [20, 200] },
    replicates: 100,
    methods: [{ method: "logrank", margin: 2 }],
  });
  expectClose(figures(result, "logrank", "type_1_error"), [0.05], 0.06);
});
