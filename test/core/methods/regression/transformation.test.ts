import { describe, expect, it } from "vitest";
import { findDesign } from "../../../../core/designs/registry.ts";
import { fit } from "../../../../core/library.ts";
import { Random } from "../../../../core/numeric/probability/random.ts";
import { scenarioOf } from "../../../../core/simulation/scenarios.ts";
import { generateTable } from "../../../../core/simulation/trial.ts";
import { columnOf, expectClose, rowsOf } from "../../../support/results.ts";
import { generated } from "../../../support/samples.ts";
import { describeShared, peerFits, sharedData } from "../../../support/shared.ts";

const one = (result, term) => rowsOf(result, term)[0];
const loglik = (result) => result.diagnostics[0].loglik;
const METHODS = ["cox", "proportional-odds"];
const covariates = ["x1", "x2"];
const data = generated("transformation-model", { n: 150 });
const summary = (result) =>
  covariates.flatMap((term) => [one(result, term).estimate, one(result, term).se]);

describe.each(METHODS)("%s", (method) => {
  const link = method === "cox" ? (p) => Math.log(-Math.log(1 - p)) : (p) => Math.log(p / (1 - p));
  const plain = fit(method, data, { covariates });

  it("is binomial regression where all are seen at one time", () => {
    const table = { time: [1, 1], positive: [12, 33], total: [40, 50], arm: ["a", "b"] };
    const variance = (p, n) => (((link(p + 1e-6) - link(p - 1e-6)) / 2e-6) ** 2 * p * (1 - p)) / n;
    const expected = [link(0.66) - link(0.3), Math.sqrt(variance(0.3, 40) + variance(0.66, 50))];
    for (const kind of ["information", "robust", "plug-in", "plug-in-independent"]) {
      const result = fit(method, table, { covariates: ["arm"], variance: kind, at: [1] });
      expectClose([one(result, "arm=b").estimate, one(result, "arm=b").se], expected, 1e-6);
      expectClose(
        [...columnOf(result, "cdf"), one(result, "baseline_cdf").estimate],
        [0.3, 0.66, 0.3],
        1e-6,
      );
    }
  });

  it("is unchanged by an increasing map of time, and follows the covariates' units", () => {
    const mapped = data.map(({ left, right, x1, x2 }) => ({
      left: 1e9 * left ** 3,
      right: 1e9 * right ** 3,
      x1: x1 * 1e-9,
      x2: 1e6 + x2,
    }));
    const [b1, se1, ...rest] = summary(fit(method, mapped, { covariates }));
    expectClose([b1 * 1e-9, se1 * 1e-9, ...rest], summary(plain), 1e-6);
  });

  it("takes weights, strata and clusters for what they are", () => {
    const copies = [0, 1].flatMap((copy) =>
      data.map((row, id) => ({
        ...row,
        left: row.left * (1 + copy),
        right: row.right * (1 + copy),
        copy,
        id,
      })),
    );
    const halved = summary(plain).map((value, k) => (k % 2 ? value * Math.SQRT1_2 : value));
    expectClose(
      summary(
        fit(
          method,
          data.map((row) => ({ ...row, w: 2 })),
          { covariates, columns: { weight: "w" } },
        ),
      ),
      halved,
      1e-6,
    );
    expectClose(
      summary(fit(method, copies, { covariates, columns: { stratum: "copy" } })),
      halved,
      1e-6,
    );
    const clustered = fit(method, copies, {
      covariates,
      columns: { stratum: "copy", cluster: "id" },
    });
    expectClose(
      summary(clustered),
      summary(fit(method, data, { covariates, variance: "robust" })),
      1e-6,
    );
  });

  it("has a robust variance that is the sum of squared influences", () => {
    const few = data.slice(0, 50);
    const estimateWith = (heavier, w) =>
      one(
        fit(
          method,
          few.map((row, i) => ({ ...row, w: i === heavier ? w : 1 })),
          { covariates, columns: { weight: "w" } },
        ),
        "x2",
      ).estimate;
    const influences = few.map((_, i) => (estimateWith(i, 1.002) - estimateWith(i, 0.998)) / 0.004);
    expectClose(
      one(fit(method, few, { covariates, variance: "robust" }), "x2").se /
        Math.hypot(...influences),
      1,
      5e-3,
    );
  });

  it("gives like errors by the profile and the bootstrap", () => {
    const ratio = (variance) =>
      one(fit(method, data, { covariates, variance, replicates: 100 }), "x1").se /
      one(plain, "x1").se;
    expectClose(ratio("profile"), 1, 0.02);
    expectClose(ratio("bootstrap"), 1.1, 0.25);
  });

  it("has bootstrap limits for a curve that are binomial where all are seen at one time", () => {
    const table = { time: [1, 1], positive: [120, 330], total: [400, 500], arm: ["a", "b"] };
    const options = {
      covariates: ["arm"],
      variance: "bootstrap",
      at: [0, 1, 2],
      curve: "survival",
    };
    const result = fit(method, table, { ...options, replicates: 400 });
    const rows = rowsOf(result, "survival");
    [
      [0.7, 400],
      [0.34, 500],
    ].forEach(([share, n], arm) => {
      const [start, visit, later] = rows.slice(3 * arm);
      const margin = 1.96 * Math.sqrt((share * (1 - share)) / n);
      expectClose([visit.lower, visit.upper], [share - margin, share + margin], 0.2 * margin);
      expect(start.lower).toBeNull();
      // After the visit, any number of the rest may have had the event.
      expect([later.lower, later.upper]).toEqual([0, visit.upper]);
    });
    expect(rowsOf(result, "quantile")).toMatchObject([
      { lower: 1, upper: Infinity },
      { lower: 0, upper: 1 },
    ]);
    expect(result.warnings.join()).toMatch(/limits of curves and quantiles are rough/);
    const atSteps = fit(method, table, {
      ...options,
      replicates: 400,
      at: undefined,
      profiles: [{ arm: "a" }],
    });
    expect(rowsOf(atSteps, "survival")).toEqual([rows[1]]);
  });

  it("leaves a curve open if resamples miss its stratum", () => {
    const rows = data.map((row, i) => ({ ...row, stratum: i === 0 ? "lone" : "rest" }));
    const options = { covariates, variance: "bootstrap", replicates: 40, profiles: [{}], at: [1] };
    const [lone, rest] = rowsOf(fit(method, rows, options), "cdf");
    expect([lone.lower, lone.upper]).toEqual([0, 1]);
    expectClose([rest.lower, rest.upper], [rest.estimate, rest.estimate], 0.25);
  });

  it("has a contrast that is a change of reference", () => {
    const arms = data.map((row, i) => ({ ...row, arm: "abc"[i % 3] }));
    const contrast = one(
      fit(method, arms, { covariates: ["arm"], contrasts: [{ "arm=c": 1, "arm=b": -1 }] }),
      "contrast",
    );
    const direct = one(
      fit(method, arms, { covariates: ["arm"], reference: { arm: "b" } }),
      "arm=c",
    );
    expect(contrast.series).toBe("arm=c - arm=b");
    expectClose([contrast.estimate, contrast.se], [direct.estimate, direct.se], 1e-6);
  });

  it.each([
    ["no events", (row) => (row.x1 ? { ...row, left: 1, right: Infinity } : row)],
    ["nothing but early events", (row) => (row.x1 ? { ...row, left: 0, right: 1 } : row)],
    [
      "all events after the other's",
      (row, i) => ({ ...row, left: (i % 9) + 20 * row.x1, right: (i % 9) + 20 * row.x1 + 2 }),
    ],
  ])("names an arm with %s", (_, change) => {
    const result = fit(method, data.map(change), { covariates });
    expect(result.diagnostics[0].converged).toBe(false);
    expect(result.warnings.join()).toMatch(/coefficient of "x1" moves/);
    expect(one(result, "x1").estimate).toBeNull();
  });

  it("does not converge where all intervals overlap", () => {
    const result = fit(
      method,
      { left: [2, 5, 3], right: [20, 14, Infinity], x: [1, 2, 4] },
      { covariates: ["x"] },
    );
    expect(result.diagnostics[0]).toMatchObject({ converged: false, loglik: 0 });
  });

  it("fits thousands of exact times among intervals, with errors that match the profile's", () => {
    const random = Random.fromSeed(2);
    const rows = Array.from({ length: 3000 }, (_, i) => {
      const x = random.uniform(-1, 1);
      const time = Math.exp(link(random.uniform()) - x);
      const [left, right] =
        i % 2 ? [time, time] : [Math.floor(time * 20) / 20, Math.ceil(time * 20) / 20];
      return { left, right, x };
    });
    const [row, profiled] = ["information", "profile"].map((variance) =>
      one(fit(method, rows, { covariates: ["x"], variance }), "x"),
    );
    expectClose(row.estimate, 1, 3 * row.se);
    expectClose(row.se / profiled.se, 1, 1e-3);
  });

  it("warns of curves that cross", () => {
    const crossing = generated("transformation-model", { n: 400, effects: [0, 0] }).map((row) =>
      row.x1 ? { ...row, left: row.left ** 0.3, right: row.right ** 0.3 } : row,
    );
    expect(fit(method, crossing, { covariates }).warnings.join()).toMatch(
      /contradict proportional/,
    );
    expect(plain.warnings.join()).not.toMatch(/contradict/);
  });
});

it("converges where rounding splits a flat stretch of the baseline", () => {
  const design = findDesign("transformation-model");
  for (const replicate of [203, 1072, 1253, 1772]) {
    const table = generateTable(design, scenarioOf(design, {}), 1, replicate);
    const columns = Object.fromEntries(table.names.map((name) => [name, table.column(name)]));
    expect(fit("cox", columns, { covariates }).diagnostics[0].iterations).toBeLessThan(30);
  }
});

describeShared("cox and proportional-odds on real data", () => {
  it.each([
    ["bcos", ["treatment"]],
    ["hemophilia_hiv", ["dose"]],
    ["ir_diabetes", ["gender"]],
    ["mastitis", ["rear", "parity"]],
    ["mice", ["group"]],
    ["rat_tumor", ["dose", "body_weight", "male"]],
  ])("agree with icenReg on %s", (name, covariates) => {
    for (const { model, results } of peerFits(`${name}.semiparametric`)) {
      const result = fit(METHODS[Number(model === "po")], sharedData(name), { covariates });
      const expected = Object.values(results.coefficients).map((value) =>
        model === "po" ? -value : value,
      );
      expect(loglik(result)).toBeGreaterThan(results.logLik - 1e-8);
      expectClose(loglik(result), results.logLik, 1e-6);
      expectClose(
        result.estimates.slice(0, expected.length).map((row) => row.estimate),
        expected,
        1e-4,
      );
    }
  });

  // From a separate implementation with dense matrices: the two standard errors, the likelihood
  // ratio limits and the score statistic.
  it.each([
    ["bcos", "treatment", "cox", [0.2899, 0.29, 0.238, 1.38, 7.875]],
    ["bcos", "treatment", "proportional-odds", [0.408, 0.4081, 0.113, 1.718, 4.95]],
    ["ir_diabetes", "gender", "cox", [0.0783, 0.0783, -0.293, 0.014, 3.216]],
    ["mice", "group", "cox", [0.424, 0.3895, -0.159, 1.367, 2.541]],
    ["mice", "group", "proportional-odds", [0.5694, 0.5695, -0.233, 1.976, 2.543]],
  ])("make inference on %s by %s with %s", (name, covariate, method, expected) => {
    const run = (options) =>
      fit(method, sharedData(name), { covariates: [covariate], ...options }).estimates[0];
    const { se, lower, upper, statistic } = run({
      interval: "likelihood-ratio",
      inference: "score",
    });
    expectClose(
      [se, run({ variance: "profile" }).se, lower, upper, statistic ** 2],
      expected,
      6e-4,
    );
  });

  it("give icenReg's likelihood ratio and baseline", () => {
    const [{ results }] = peerFits("bcos.semiparametric");
    const rows = sharedData("bcos").map((row) => ({
      ...row,
      x: Number(row.treatment === "RadChem"),
    }));
    const at = results.baseline.right.slice(0, -1);
    const result = fit("cox", rows, {
      covariates: ["x"],
      inference: "likelihood-ratio",
      profiles: [{}],
      at,
    });
    expectClose(one(result, "x").statistic ** 2, 2 * (results.logLik - results.nullLogLik), 1e-6);
    const cdf = at.map((_, k) => results.baseline.mass.slice(0, k + 1).reduce((a, b) => a + b));
    expectClose(columnOf(result, "cdf"), cdf, 1e-4);
  });

  it.each([
    ["cox", [0.372, 0.254]],
    ["proportional-odds", [0.536, 0.389]],
  ])("give the plug-in errors of %s for the mice", (method, expected) => {
    const se = (variance) =>
      fit(method, sharedData("mice"), { covariates: ["group"], variance }).estimates[0].se;
    expectClose([se("plug-in"), se("plug-in-independent")], expected, 1e-3);
  });
});
