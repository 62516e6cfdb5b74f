import { expect, test } from "vitest";
import { tableOfRows } from "../../../core/data/table.ts";
import { cohort } from "../../../core/designs/cohort/index.ts";
import { checkJob } from "../../../core/jobs/check-job.ts";
import { fit } from "../../../core/library.ts";
import { applyPilot } from "../../../core/simulation/pilot.ts";
import { expectClose } from "../../support/results.ts";
import { estimatorOf, generated } from "../../support/samples.ts";

const share = (rows, holds) => rows.filter(holds).length / rows.length;
const truth = (parameters, quantity, estimator = { method: "npmle" }) =>
  cohort.truth(
    cohort.parameters.parse(parameters),
    { group: null, series: null, at: null, ...quantity },
    estimatorOf(estimator),
  );

const covariates = {
  age: { law: "normal", mean: 60, sd: 10, effect: 0.05 },
  dose: { law: "uniform", between: [1, 3], ratio: 0.5 },
  male: { law: "binary", probability: 0.3, effect: 0.7 },
};

test.each([
  [{ law: "weibull", median: 6, shape: 2 }, "ph", 0.75],
  [{ law: "loglogistic", median: 6, shape: 2 }, "po", 2 / 3],
  [{ law: "lognormal", median: 3, sdLog: 0.5 }, "aft", 0.5],
  [{ law: "piecewise", pieces: [2, 4], rates: [0.1, 0, 0.2] }, "ph", 1 - Math.exp(-1.2)],
])("%o under %s: the truth has its closed form, and the data follow it", (event, model, byHand) => {
  const parameters = { n: 8000, event, model, ratio: 2, visits: { times: [6] } };
  const quantity = { group: "treated", term: "cdf", at: 6 };
  expectClose(truth(parameters, quantity), byHand, 1e-12);
  const treated = generated("cohort", { ...parameters, covariates }).filter(
    (row) => row.group === "treated",
  );
  expectClose(
    share(treated, (row) => row.right === 6),
    truth({ ...parameters, covariates }, quantity),
    0.024,
  );
});

test.each(["ph", "aft"])("a %s regression recovers the true coefficients", (model) => {
  const parameters = {
    n: 3000,
    event: { law: "weibull", shape: 1.5 },
    ratio: 0.6,
    covariates,
    visits: { rate: 0.5 },
  };
  const options = { model, covariates: ["group", "age", "dose", "male"] };
  const rows = fit("parametric", generated("cohort", parameters), options).estimates;
  for (const term of ["group=treated", "age", "dose", "male"]) {
    const { estimate, se } = rows.find((row) => row.term === term);
    expectClose(
      estimate,
      truth(parameters, { term }, { method: "parametric", ...options }),
      3 * se,
    );
  }
});

test("a coefficient is against the first level in sorted order, and has no truth in a wrong model", () => {
  const parameters = { ratio: 0.5, arms: [{ name: "placebo" }, { name: "drug" }] };
  const [term, cox] = [{ term: "group=placebo" }, { method: "cox", covariates: ["group"] }];
  expectClose(truth(parameters, term, cox), Math.LN2, 1e-12);
  expect(truth({ ...parameters, covariates }, term, cox)).toBeUndefined();
  expect(truth({ ...parameters, model: "po" }, term, cox)).toBeUndefined();
});

test("arms have their own shares, missed visits and dropout", () => {
  const arms = [
    { name: "a", missed: 0.3 },
    { name: "b", share: 2, dropout: 0.4 },
  ];
  const rows = generated("cohort", {
    n: 9000,
    event: { median: 1e9 },
    visits: { every: 5 },
    followUp: 10,
    arms,
  });
  const [a, b] = ["a", "b"].map((name) => rows.filter((row) => row.group === name));
  expect([a.length, b.length]).toEqual([3000, 6000]);
  expectClose(
    [a, b].map((arm) => share(arm, (row) => row.left === 10)),
    [0.7, 0.6],
    0.025,
  );
});

test.each([
  { visits: { every: 3 }, missed: 0.2, dropout: 0.3, followUp: 24 },
  { visits: { every: 4, jitter: 1 }, dropout: 0.3, followUp: 24 },
  { visits: { once: [0, 30] } },
])("a cohort taken from pilot data resembles the one that made them: %o", (visits) => {
  const source = { n: 4000, event: { law: "weibull", shape: 1.5 }, ...visits };
  const pilot = generated("cohort", source);
  const job = checkJob({
    design: "cohort",
    pilot: { data: "x", ...cohort.reading(cohort.parameters.parse(source)) },
    methods: ["logrank"],
  });
  const { taken, warnings } = applyPilot(job, tableOfRows(pilot));
  expect(warnings[0]).toMatch(/pooled/);
  expectClose(truth(taken, { term: "cdf", at: 12 }), 0.5, 0.05);
  const profile = (rows) => [
    share(rows, (row) => row.right < Infinity || row.status === 1),
    share(rows, (row) => (row.left ?? row.time) > 14),
    share(rows, (row) => row.right - row.left < 4.5),
  ];
  expectClose(profile(generated("cohort", { ...taken, n: 4000 })), profile(pilot), 0.06);
});

test.each([
  [{ event: { shape: 2 } }, /exponential law takes median, not shape/],
  [{ visits: { every: 1, rate: 2 } }, /only one/],
  [{ visits: { every: 30 } }, /within `followUp`/],
  [{ ratio: 2, effect: 1 }, /not both/],
  [{ event: { law: "piecewise", pieces: [1], rates: [1] } }, /one more/],
])("bad parameters are explained: %o", (parameters, message) => {
  expect(() => generated("cohort", parameters)).toThrow(message);
});
