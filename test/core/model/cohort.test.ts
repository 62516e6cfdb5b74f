// The complications of a real cohort, one at a time against R, and together by identities.
import { describe, expect, test } from "vitest";
import { fit } from "../../../core/library.ts";
import { Random } from "../../../core/numeric/probability/random.ts";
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

const loglik = (result) => result.diagnostics[0].loglik;

/** A visit log with everything in it: families share a frailty, and a third never have the event. */
const random = Random.fromSeed(11);
const log = Array.from({ length: 40 }, (_, family) => ({
  family,
  frailty: random.gamma(2) / 2,
  w: 1 + (family % 3),
})).flatMap(({ frailty, ...shared }) =>
  [0, 1, 2].flatMap((member) => {
    const [id, x, late] = [3 * shared.family + member, random.normal(), member === 2 ? 1 : 0];
    const event =
      random.uniform() < 0.3
        ? Infinity
        : late + 2.5 * (random.exponential() / frailty / Math.exp(0.5 * x)) ** 0.6;
    const times = [0, 1, 2, 3, 5, 8, 13].filter((time) => time >= late);
    const seen = times.filter((_, k) => k === 0 || times[k - 1] < event);
    const own = { ...shared, id, x, late, sex: "fm"[id % 2], one: 1, zero: 0, never: Infinity };
    return seen.map((time) => ({
      ...own,
      time,
      status: Number(time >= event),
      z: Number(time >= 2 && id % 4 < 2),
    }));
  }),
);

/** Each capability: as it is used, and in the form that must change nothing. */
const CAPABILITIES = {
  entry: [{ columns: { entry: "late" } }, { columns: { entry: "zero" } }],
  varying: [{ covariates: ["x", "z"], varying: ["z"] }, { varying: ["x"] }],
  weights: [
    { weights: "sampling", columns: { weight: "w", psu: "family" } },
    { weights: "sampling", columns: { weight: "one" } },
  ],
  test: [
    { sensitivity: 0.95, specificity: 0.99 },
    { sensitivity: 1 - 1e-10, specificity: 1 - 1e-10 },
  ],
  periods: [{ timeEffect: "step", effectPieces: [2] }],
  strata: [{ columns: { stratum: "sex" } }, { columns: { stratum: "one" } }],
  cure: [{ cure: [] }],
  frailty: [{ frailty: "gamma", columns: { cluster: "family" } }],
};

const METHODS = [
  ["parametric", { model: "ph" }, []],
  ["piecewise-exponential", { pieces: [2, 5] }, ["cure"]],
  ["cox", {}, ["cure", "frailty"]],
  ["proportional-odds", {}, ["cure", "frailty", "varying", "periods"]],
];

const merged = (...parts) => ({
  ...Object.assign({}, ...parts),
  columns: Object.assign({}, ...parts.map(({ columns }) => columns)),
});

describe.each(METHODS)("%s", (method, own, lacking) => {
  const run = (...parts) =>
    fit(method, log, merged({ covariates: ["x"], profiles: [{ x: 0.5 }], at: [3] }, own, ...parts));
  const names = Object.keys(CAPABILITIES).filter((name) => !lacking.includes(name));

  test.each(names)("with %s, the idle form of each other capability changes nothing", (name) => {
    const alone = run(CAPABILITIES[name][0]);
    expect(alone.diagnostics[0].converged).toBe(true);
    expect(rowOf(alone, "x").se).toBeLessThan(0.5);
    for (const other of names.filter((each) => each !== name && CAPABILITIES[each][1])) {
      const both = run(CAPABILITIES[other][1], CAPABILITIES[name][0]);
      for (const term of ["x", "cdf"])
        expectClose(columnOf(both, term), columnOf(alone, term), 2e-5);
      if (other !== "weights") expectClose(rowOf(both, "x").se / rowOf(alone, "x").se, 1, 1e-3);
    }
  });
});

test("periods are a covariate that changes, and a cure and a frailty each add to the likelihood", () => {
  const split = log.map((row) => ({
    ...row,
    early: row.time < 2 ? row.x : 0,
    later: row.time < 2 ? 0 : row.x,
  }));
  for (const [method, own] of METHODS.slice(0, 3)) {
    const periods = fit(method, log, {
      ...own,
      covariates: ["x"],
      timeEffect: "step",
      effectPieces: [2],
    });
    const byHand = fit(method, split, {
      ...own,
      covariates: ["early", "later"],
      varying: ["early", "later"],
      contrasts: [{ early: 1, later: -1 }],
    });
    expectAnswer(rowOf(periods, "x", { series: "2 to Inf" }), rowOf(byHand, "later"), 1e-6, 1e-5);
    expectClose(rowOf(periods, "time_effect").p, rowOf(byHand, "contrast").p, 1e-6);
  }
  const run = (...names) =>
    loglik(
      fit(
        "parametric",
        log,
        merged({ model: "ph", covariates: ["x"] }, ...names.map((name) => CAPABILITIES[name][0])),
      ),
    );
  for (const name of ["cure", "frailty", "periods"])
    expect(run("cure", "frailty", "periods")).toBeGreaterThan(run(name));
});

test("a spline with delayed entry, a changing covariate and sampling weights is one job", async () => {
  const { columns, weights, varying, ...options } = merged(
    ...["entry", "varying", "weights"].map((name) => CAPABILITIES[name][0]),
  );
  const finite = log.map(({ never, ...row }) => ({ ...row, never: String(never) }));
  const report = await expectSameWhenSharded(
    "parametric",
    finite,
    { ...options, family: "spline", knots: 1, model: "ph", variance: "bootstrap", replicates: 12 },
    { columns, weights, varying },
  );
  expect(report).toContain("The hazard ratio for z");
});

test("a visit log with an imperfect test has the likelihood written out", () => {
  const noisy = log.map((row, i) => ({
    ...row,
    status: i % 17 === 3 ? 1 - row.status : row.status,
  }));
  const result = fit("parametric", noisy, {
    family: "exponential",
    sensitivity: 0.9,
    specificity: 0.95,
  });
  const total = (rate) =>
    [...new Set(noisy.map(({ id }) => id))].reduce((sum, id) => {
      const rows = noisy.filter((row) => row.id === id);
      const survival = [1, ...rows.map(({ time }) => Math.exp(-rate * time)), 0];
      const tests = (before) =>
        rows.reduce(
          (chance, { status }, k) => chance * (k < before ? [0.95, 0.05] : [0.1, 0.9])[status],
          1,
        );
      return (
        sum +
        Math.log(
          survival
            .slice(1)
            .reduce((chance, after, k) => chance + (survival[k] - after) * tests(k), 0),
        )
      );
    }, 0);
  const { estimate } = rowOf(result, "rate");
  expectClose(
    [loglik(result), total(estimate + 1e-5) - total(estimate - 1e-5)],
    [total(estimate), 0],
    1e-8,
  );
});

test("validation counts widen the limits by the delta method", () => {
  const data = { time: [5, 5], positive: [120, 180], total: [400, 600] };
  const share = (sensitivity) =>
    rowOf(fit("parametric", data, { family: "exponential", sensitivity, at: [5] }), "cdf");
  const [known, counted] = [share(0.8), share({ correct: 80, of: 100 })];
  expectClose([known.estimate, counted.estimate], [0.375, 0.375], 1e-9);
  expectClose(counted.se, Math.hypot(known.se, (0.375 / 0.8) * 0.04), 3e-4);
});

test("with exact times and delayed entry, cox is close to the partial likelihood's answer", () => {
  const rows = clinic(300).map(({ x }, i) => {
    const [entry, event] = [(i % 5) / 4, random.exponential() / Math.exp(0.7 * x)];
    return {
      x,
      start: entry,
      left: entry + Math.min(event, 2),
      right: event < 2 ? entry + event : Infinity,
    };
  });
  const score = (beta) =>
    rows
      .filter(({ right }) => right < Infinity)
      .reduce((sum, { x, right }) => {
        const atRisk = rows.filter(({ start, left }) => start < right && left >= right);
        const mean = (of) =>
          atRisk.reduce((total, row) => total + of(row) * Math.exp(beta * row.x), 0);
        return sum + x - mean((row) => row.x) / mean(() => 1);
      }, 0);
  const { estimate } = rowOf(
    fit("cox", rows, { covariates: ["x"], columns: { entry: "start" } }),
    "x",
  );
  expect([score(estimate - 0.03) > 0, score(estimate + 0.03) < 0]).toEqual([true, true]);
});

test("where everyone enters late, cox puts no risk before the first entry, and says so", () => {
  const rows = clinic(200).map(({ left, right, x }, i) => ({
    x,
    start: 60 + (i % 7) / 100,
    left: 60.1 + left,
    right: 60.1 + right,
  }));
  const run = (given) =>
    fit("cox", rows, { covariates: ["x"], columns: { entry: "start" }, at: [60, 63], given });
  expect(columnOf(run(), "cdf")[0]).toBe(0);
  expectClose(columnOf(run(), "cdf"), columnOf(run(60.05), "cdf"), 1e-12);
  expect(run().warnings.join()).toMatch(/Set given: 60/);
  expect(run(60.05).warnings).toEqual([]);
});

describe.each(["parametric", "piecewise-exponential", "cox", "proportional-odds"])(
  "what a clinician asks of %s",
  (method) => {
    const data = clinic(90);
    const quick = method === "cox" || method === "proportional-odds" ? { replicates: 20 } : {};
    const run = (options, rows = data) =>
      fit(method, rows, { covariates: ["site", "x"], curve: "survival", ...options });

    test("`given` divides the curve by its value there", () => {
      const [first, second] = columnOf(run({ at: [2, 4], profiles: [{}] }), "survival");
      expectClose(
        columnOf(run({ at: [2, 4], given: 2, profiles: [{}] }), "survival"),
        [1, second / first],
        1e-9,
      );
    });

    test("standardised restricted means are the means of the subjects' own", () => {
      const result = run({ ...quick, standardise: "site", rmst: 5, at: [3] });
      const meanAt = (site) =>
        columnOf(
          run({ rmst: 5, interval: "none", profiles: data.map(({ x }) => ({ site, x })) }),
          "rmst",
        ).reduce((a, b) => a + b) / 90;
      const { estimate, lower, upper } = rowOf(result, "rmst_difference", { series: "y vs x" });
      expectClose(
        [estimate, rowOf(result, "rmst_ratio").estimate],
        [meanAt("y") - meanAt("x"), meanAt("y") / meanAt("x")],
        1e-9,
      );
      expect(lower < estimate && estimate < upper).toBe(true);
      const [base, other] = columnOf(result, "survival");
      expectClose(rowOf(result, "survival_difference").estimate, other - base, 1e-12);
    });

    test("a subgroup's effect is that of the nested model, and an empty one is a stated gap", () => {
      const [result, nested] = [
        run({ subgroups: ["arm"] }),
        run({ covariates: ["x", "arm", "arm:site"] }),
      ];
      for (const level of "abc")
        expectAnswer(
          rowOf(result, "site=y", { series: `arm=${level}` }),
          rowOf(nested, `arm=${level}:site=y`),
          1e-5,
          1e-4,
        );
      expectClose(
        rowOf(result, "interaction").statistic,
        rowOf(run({ covariates: ["x", "site*arm"] }), "joint", { series: "site:arm" }).statistic,
        1e-5,
      );
      const gap = run(
        { subgroups: ["arm"] },
        data.map((row) =>
          row.arm === "a" && row.site === "x" ? { ...row, left: 5, right: Infinity } : row,
        ),
      );
      expect([
        gap.diagnostics[0].converged,
        rowOf(gap, "site=y", { series: "arm=a" }).estimate,
      ]).toEqual([true, null]);
      expect(gap.warnings.join()).toMatch(/no effects by "arm"/);
    });
  },
);

test("a cure warns where follow-up is too short, and only there", () => {
  const until = (end) =>
    fit(
      "parametric",
      log.filter(({ time }) => time <= end),
      { cure: [], entry: "first-visit" },
    ).warnings.join();
  expect(until(13)).not.toMatch(/too short/);
  expect(until(3)).toMatch(/too short/);
});

test("doubly-interval under right truncation, with a first event known all but exactly, is parametric", () => {
  const rows = clinic(200)
    .filter(({ right }) => right < 5)
    .map((row, i) => ({ ...row, by: 5 + (i % 3) }));
  const pairs = rows.map(({ left, right, by }) => ({
    left1: 1 - 1e-7,
    right1: 1,
    left2: 1 + left,
    right2: 1 + right,
    by: 1 + by,
  }));
  const options = { family: "lognormal", columns: { truncation: "by" } };
  expectAnswer(
    rowOf(fit("doubly-interval", pairs, options), "quantile"),
    rowOf(fit("parametric", rows, options), "quantile"),
    1e-5,
    1e-4,
  );
});

test.each([
  [{ varying: ["z"], covariates: ["z"] }, /whole past/],
  [{ cure: [], columns: { truncation: "never" } }, /cancels/],
  [{ frailty: "gamma" }, /name none/],
  [{ covariates: ["z"] }, /belongs in `varying`/],
  [
    { frailty: "gamma", weights: "sampling", columns: { cluster: "sex", weight: "w" } },
    /differs within a cluster/,
  ],
  [{ sensitivity: 0.4, specificity: 0.5 }, /says nothing/],
])("%j is refused with its reason", (options, message) =>
  expect(() => fit("parametric", log, options)).toThrow(message),
);

describeShared("against direct maximisation in R", () => {
  const ph = { model: "ph", covariates: ["x", "z"] };

  test.each([
    ["entry", { columns: { entry: "entry" } }],
    ["time-varying", { varying: ["z"] }],
  ])("%s", (kind, keys) => {
    const { data, fits } = referenceModels(kind);
    const run = (method, name, options) =>
      fit(method, data, { covariates: ["x", "z"], ...keys, ...options, ...predicting(fits[name]) });
    expectReference(run("parametric", "weibull", ph), fits.weibull);
    expectReference(
      run("piecewise-exponential", "piecewise", { pieces: fits.piecewise.cuts }),
      fits.piecewise,
    );
    expectReference(run("cox", "cox"), fits.cox);
  });

  test.each([
    ["design", { surveyStratum: "stratum", psu: "cluster" }],
    ["weightsOnly", {}],
  ])("a survey: %s", (name, columns) => {
    const { data, fits } = referenceModels("survey");
    const rows =
      name === "design" ? data : data.map(({ left, right, x, z, w }) => ({ left, right, x, z, w }));
    const result = fit("parametric", rows, {
      ...ph,
      weights: "sampling",
      columns: { weight: "w", ...columns },
      ...predicting(fits[name]),
    });
    expectReference(result, { ...fits[name], loglik: fits[name].loglikWeightsOfMeanOne });
  });

  test.each([
    ["weibull", "weibull"],
    ["constant", "exponential"],
  ])("an imperfect test: %s", (name, family) => {
    const { data, fits } = referenceModels("imperfect-test");
    const test = { censoring: "current-status", sensitivity: 0.9, specificity: 0.95 };
    expectReference(
      fit("parametric", data, {
        family,
        model: "ph",
        covariates: ["x"],
        ...test,
        ...predicting(fits[name]),
      }),
      fits[name],
    );
  });

  test.each([
    ["weibull", ["x", "z"]],
    ["weibullNoCovariates", []],
  ])("a cure: %s", (name, covariates) => {
    const { data, fits } = referenceModels("cure");
    const result = fit("parametric", data, {
      model: "ph",
      covariates,
      cure: covariates,
      ...predicting(fits[name]),
    });
    expectReference(result, fits[name]);
    for (const [term, answer] of Object.entries(fits[name].incidence))
      expectAnswer(rowOf(result, term, { series: "incidence" }), answer);
    expectAnswer(rowOf(result, "cure_fraction"), fits[name].predictions[0].cureFraction);
  });

  test.each(["gamma", "lognormal"])("a %s frailty", (frailty) => {
    const { data, fits } = referenceModels("frailty");
    const result = fit("parametric", data, { ...ph, frailty, ...predicting(fits[frailty]) });
    expectReference(result, fits[frailty]);
    expectAnswer(rowOf(result, "frailty_variance"), fits[frailty].parameters.variance);
  });

  test.each(["gamma", "lognormal"])("right truncation: %s", (family) => {
    const { data, fits } = referenceModels("right-truncation");
    expectReference(
      fit("parametric", data, {
        family,
        columns: { truncation: "truncation" },
        ...predicting(fits[family]),
      }),
      fits[family],
    );
  });

  test("restricted means", () => {
    const { data, fits } = referenceModels("families");
    const result = fit("parametric", data, {
      family: "gamma",
      covariates: ["x", "z"],
      rmst: 6,
      ...predicting(fits.gamma),
    });
    expectAnswer(rowOf(result, "rmst"), fits.gamma.predictions[0].rmst, 1e-7);
  });
});
