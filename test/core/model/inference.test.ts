// Any model takes any kind of inference.
import { describe, expect, test } from "vitest";
import { lognormal, weibull } from "../../../core/laws/families/log-linear.ts";
import { fit } from "../../../core/library.ts";
import { piecewiseBaseline } from "../../../core/model/baselines/pieces.ts";
import { Likelihood } from "../../../core/model/likelihood/likelihood.ts";
import { derivativesOf } from "../../../core/model/likelihood/locals.ts";
import { ParametricLikelihood } from "../../../core/model/parametric/fit.ts";
import {
  clinic,
  expectAnswer,
  expectReference,
  predicting,
  referenceModels,
  rowOf,
} from "../../support/models.ts";
import { expectSameWhenSharded } from "../../support/pipeline.ts";
import { columnOf, expectClose } from "../../support/results.ts";
import { describeShared } from "../../support/shared.ts";

const data = clinic(180);
const loglik = (result) => result.diagnostics[0].loglik;
const NEW_FAMILIES = ["gamma", "generalised-gamma", "spline"];

describe.each([
  ["parametric", {}],
  ["parametric", { family: "gamma", model: "ph" }],
  ["parametric", { family: "generalised-gamma" }],
  ["parametric", { family: "spline", model: "po", knots: [0.5, 2, 6] }],
  ["piecewise-exponential", { pieces: [2, 4] }],
  ["cox", {}],
  ["proportional-odds", {}],
])("%s %j", (method, own) => {
  const run = (options, rows = data) =>
    fit(method, rows, { covariates: ["x", "arm"], ...own, ...options });
  const wald = run({ contrasts: [{ "arm=c": 1, "arm=b": -1 }] });

  test("a contrast is the coefficient under another reference", () =>
    expectAnswer(
      rowOf(wald, "contrast"),
      rowOf(run({ reference: { arm: "b" } }), "arm=c"),
      1e-6,
      1e-5,
    ));

  test("likelihood ratios are those of nested fits, and their limits lose 3.84", () => {
    const result = run({ inference: "likelihood-ratio", interval: "likelihood-ratio" });
    const loss = (covariates) => 2 * (loglik(result) - loglik(run({ covariates })));
    expectClose(rowOf(result, "joint", { series: "arm" }).statistic, loss(["x"]), 1e-6);
    expectClose(loss(["arm", `offset(x * ${rowOf(result, "x").lower})`]), 3.841459, 1e-4);
  });

  test("the score test is near Wald's for a small effect, with clusters too", () => {
    for (const columns of [{}, { cluster: "pair" }]) {
      const [first, second] = ["wald", "score"].map(
        (inference) =>
          rowOf(run({ covariates: ["dose", "x"], inference, columns }), "dose").statistic,
      );
      expectClose(second / first, 1, 0.1);
    }
  });

  test("a copy of the data as a second stratum halves the variance, unless copies are clustered", () => {
    const copies = ["x", "y"].flatMap((site) => data.map((row, pair) => ({ ...row, site, pair })));
    const { estimate, se } = rowOf(wald, "x");
    expectAnswer(
      rowOf(run({ columns: { stratum: "site" } }, copies), "x"),
      { estimate, se: se / Math.SQRT2 },
      1e-6,
      1e-5,
    );
    expectAnswer(
      rowOf(run({ columns: { stratum: "site", cluster: "pair" } }, copies), "x"),
      rowOf(run({ variance: "robust" }), "x"),
      1e-6,
      1e-5,
    );
  });

  test("the bootstrap agrees with the information, and limits the curve", () => {
    const result = run({ variance: "bootstrap", replicates: 60, at: [3] });
    expectClose(rowOf(result, "x").se / rowOf(wald, "x").se, 1, 0.35);
    const { estimate, lower, upper } = rowOf(result, "cdf");
    expect(lower < estimate && estimate < upper && upper - lower < 0.5).toBe(true);
  });
});

test("a parametric bootstrap gives the same bytes when sharded", () =>
  expectSameWhenSharded(
    "piecewise-exponential",
    data,
    { covariates: ["x"], variance: "bootstrap", replicates: 30, at: [3] },
    { columns: { stratum: "site", cluster: "pair" } },
  ));

describe("a tuned likelihood is the general one", () => {
  const of = (...values) => Float64Array.from(values);
  const plain = {
    left: of(0, 2, 2.5, 1),
    right: of(1.5, 2, Infinity, 3),
    entry: of(0, 1, 0, 0.5),
    weight: of(1, 2, 1, 3),
    covariates: { columns: [of(1, -1, 0.5, 2)], offset: of(0.1, 0, -0.3, 0.2) },
    strata: { levels: ["a", "b"], codes: Int32Array.of(0, 1, 1, 0) },
  };
  const mixed = {
    ...plain,
    left: of(0, 1, 2, 2.5, 3, 0, 1),
    right: of(1, 2, 2, Infinity, 4, Infinity, 3),
    mixture: { first: Int32Array.of(0, 2, 3, 6, 7), share: of(0.2, 0.8, 1, 0.5, 0.3, 0.2, 1) },
    truncation: of(5, Infinity, Infinity, 4),
  };
  const pieces = { starts: [0, 1.2], horizon: Infinity, rates: [1, 1] };
  test.each([
    ["Weibull, ph", new ParametricLikelihood(mixed, weibull, "ph")],
    ["Weibull, aft", new ParametricLikelihood(mixed, weibull, "aft")],
    ["lognormal, aft", new ParametricLikelihood(plain, lognormal, "aft")],
    ["pieces", new Likelihood(plain, piecewiseBaseline([pieces, pieces], 3, 1))],
  ])("%s", (_, { tuned, contribution }) => {
    const parameters = of(0.3, 0.2, 1.3, 0.1, 0.8);
    const lower = ({ value, gradient, information }) => [
      value,
      ...gradient,
      ...information.filter((_, k) => k % 5 <= k / 5),
    ];
    expectClose(
      lower(tuned(parameters, plain.weight)),
      lower(derivativesOf(contribution, parameters, plain.weight)),
      1e-10,
    );
  });
});

test.each(["aft", "ph", "po"])(
  "under %s the new families hold the old ones, with delayed entry",
  (model) => {
    const entered = data.map((row, i) => ({ ...row, entry: Math.min(row.left, i % 2) }));
    const run = (family, more = {}) =>
      fit("parametric", entered, { family, model, covariates: ["x"], at: [2], ...more });
    const [line, twin] = [
      run("spline", { knots: 0 }),
      run(model === "po" ? "loglogistic" : "weibull"),
    ];
    for (const term of ["x", "cdf", "quantile"])
      expectAnswer(rowOf(line, term), rowOf(twin, term), 1e-7, 1e-6);
    const widest = loglik(run("generalised-gamma"));
    for (const family of ["gamma", "weibull", "lognormal"])
      expect(loglik(run(family))).toBeLessThan(widest);
    expect(loglik(run("exponential"))).toBeLessThan(loglik(run("gamma")));
  },
);

test.each(NEW_FAMILIES)(
  "doubly-interval with %s and a first event known all but exactly is parametric",
  (family) => {
    const options = {
      family,
      covariates: ["x"],
      at: [2],
      ...(family === "spline" && { knots: [0.5, 2, 6] }),
    };
    const pairs = data.map(({ left, right, x }) => ({
      left1: 1 - 1e-7,
      right1: 1,
      left2: 1 + left,
      right2: 1 + right,
      x,
    }));
    const [ours, plain] = [
      fit("doubly-interval", pairs, options),
      fit("parametric", data, options),
    ];
    for (const column of ["estimate", "se"])
      expectClose(columnOf(ours, "cdf", column), columnOf(plain, "cdf", column), 1e-5);
  },
);

test("options that would do nothing are refused", () => {
  expect(() => fit("parametric", data, { knots: 2 })).toThrow(/family: spline/);
  expect(() => fit("parametric", data, { replicates: 99 })).toThrow(/variance: bootstrap/);
});

describeShared("against direct maximisation in R, and flexsurv", () => {
  test.each([
    ["gamma", { family: "gamma" }],
    ["generalisedGamma", { family: "generalised-gamma" }],
    ["gompertz", { family: "gompertz", model: "ph" }],
    [
      "roystonParmar",
      { family: "spline", model: "ph", knots: [-1.5, 0.6, 1.3, 2.2].map(Math.exp) },
    ],
  ])("%s", (name, options) => {
    const { data, fits } = referenceModels("families");
    const result = fit("parametric", data, {
      covariates: ["x", "z"],
      ...options,
      ...predicting(fits[name]),
    });
    expectReference(result, fits[name]);
    for (const [term, answer] of Object.entries(fits[name].parameters))
      expectAnswer(rowOf(result, term), answer);
    expect(result.warnings.join()).not.toMatch(/falls/);
  });
});
