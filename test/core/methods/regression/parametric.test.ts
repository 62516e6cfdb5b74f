import { Matrix, inverse } from "ml-matrix";
import { describe, expect, it } from "vitest";
import { fit } from "../../../../core/library.ts";
import { findRoot } from "../../../../core/numeric/optimise/roots.ts";
import { normalCdf } from "../../../../core/numeric/probability/distributions.ts";
import { Random } from "../../../../core/numeric/probability/random.ts";
import { columnOf, expectClose, rowsOf } from "../../../support/results.ts";
import { csv, describeShared, peerFits, sharedData } from "../../../support/shared.ts";

const one = (result, term) => rowsOf(result, term)[0];
const loglik = (result) => result.diagnostics[0].loglik;
const weighted = { columns: { weight: "weight" } };

const random = Random.fromSeed(5);
const mixed = Array.from({ length: 120 }, (_, i) => {
  const [x, arm] = [random.uniform(-1, 1), i % 2];
  const time = 0.3 + 2 * (-Math.log(random.uniform())) ** 0.7 * Math.exp(0.4 * x - 0.3 * arm);
  const [first, second] = [random.uniform(0.5, 2), random.uniform(2, 4)];
  const ends = time < first ? [0, first] : time < second ? [first, second] : [second, Infinity];
  const [left, right] = i % 5 === 0 ? [time, time] : ends;
  return {
    left,
    right,
    x,
    arm,
    start: i % 3 === 0 ? 0 : random.uniform(0, 0.3),
    site: "ab"[Number(i % 7 < 3)],
    pair: i >> 2,
  };
});

describe("parametric, where other software has gone wrong", () => {
  it.each(["weibull", "lognormal", "loglogistic", "gompertz"])(
    "finds no %s maximum where all intervals overlap",
    (family) => {
      const result = fit("parametric", csv("left,right\n2,20\n5,14\n3,Inf\n6,Inf"), { family });
      expect(result.diagnostics[0].converged).toBe(false);
      expect(result.warnings.join()).toMatch(/no finite maximum/);
      expect(result.estimates.every((row) => row.estimate === null)).toBe(true);
    },
  );

  it.each([
    ["weibull", 1.938678, 0.649119, -9.995213],
    ["lognormal", 1.653648, 0.70816, -9.775792],
  ])("reads every spelling of an open end (%s, as survreg)", (family, ...expected) => {
    const result = fit("parametric", csv("left,right\n0,3\n,5\n2,6\n4,4\n3,8\n6,11\n7,Inf\n10,"), {
      family,
    });
    expectClose(
      [one(result, "intercept").estimate, one(result, "scale").estimate, loglik(result)],
      expected,
      1e-6,
    );
  });

  it("counts a row far out in the tail", () => {
    const data = csv("left,right,weight\n0,1,6000\n1,2,3000\n2,3,999\n1000,1001,1");
    const result = fit("parametric", data, { family: "exponential", ...weighted });
    expectClose(
      [one(result, "rate").estimate, loglik(result)],
      [Math.log(1 + 10000 / 5998), -10583.049944],
      1e-6,
    );
    for (const family of ["weibull", "lognormal", "loglogistic", "gompertz"])
      expect(loglik(fit("parametric", data, { family, ...weighted }))).toBeGreaterThan(-10583);
  });

  it.each([
    [0.95, 1.12e-8, 0.98363],
    [0.8, 0.00434, 0.94596],
  ])("keeps limits at level %d between 0 and 1", (level, lower, upper) => {
    const data = csv("left,right,weight\n10,20,1\n30,40,1\n40,50,1\n60,Inf,97");
    const [start, late] = rowsOf(
      fit("parametric", data, { at: [0, 500], curve: "survival", level, ...weighted }),
      "survival",
    );
    expect(start).toMatchObject({ estimate: 1, lower: 1, upper: 1 });
    expectClose([late.estimate, late.upper], [0.577109, upper], 1e-5);
    expectClose(late.lower / lower, 1, 5e-3);
  });

  it.each([
    ["no events", { left: 3, right: Infinity }],
    ["nothing but early events", { left: 0, right: 1 }],
  ])("names an arm with %s", (_, ends) => {
    const data = mixed.map((row) => (row.arm ? { ...row, ...ends } : row));
    for (const family of ["weibull", "lognormal", "gompertz"]) {
      const result = fit("parametric", data, { covariates: ["x", "arm"], family, model: "ph" });
      expect(result.diagnostics[0].converged).toBe(false);
      expect(result.warnings.join()).toMatch(/coefficient of "arm" moves/);
    }
  });

  it("points at times that a model of log time cannot have", () => {
    expect(() => fit("parametric", { left: [1, 0], right: [2, 0] })).toThrow(
      /row 2.*no event by time 0/,
    );
    expect(() => fit("parametric", { left: [1, 1], right: [2, 3], entry: [0, 3] })).toThrow(
      /row 2.*enters at 3/,
    );
  });
});

describe("parametric, against the likelihood written out", () => {
  const SURVIVAL = {
    exponential: (t, [rate]) => Math.exp(-rate * t),
    weibull: (t, [intercept, scale]) => Math.exp(-Math.exp((Math.log(t) - intercept) / scale)),
    lognormal: (t, [intercept, scale]) => normalCdf((intercept - Math.log(t)) / scale),
    loglogistic: (t, [intercept, scale]) => 1 / (1 + Math.exp((Math.log(t) - intercept) / scale)),
    gompertz: (t, [rate, shape]) => Math.exp((-rate * Math.expm1(shape * t)) / shape),
  };
  const TERMS = { exponential: ["rate"], gompertz: ["rate", "shape"] };
  const ACTIONS = {
    aft: (survival, t, ratio) => survival(t / ratio),
    ph: (survival, t, ratio) => survival(t) ** ratio,
    po: (survival, t, ratio) => 1 / (1 + ratio * (1 / survival(t) - 1)),
  };
  const mean = mixed.reduce((total, row) => total + row.x, 0) / mixed.length;
  const data = mixed.map((row) => ({ ...row, x: row.x - mean }));
  const cases = Object.keys(SURVIVAL).flatMap((family) =>
    Object.keys(ACTIONS).map((model) => [family, model]),
  );

  it.each(cases)("%s, %s, with entry, strata and clusters", (family, model) => {
    const options = {
      family,
      model,
      covariates: ["x"],
      profiles: [{ x: 0.5 }],
      at: [1.5],
      quantiles: [0.3],
    };
    const columns = { entry: "start", stratum: "site" };
    const result = fit("parametric", data, { ...options, columns });
    const terms = TERMS[family] ?? ["intercept", "scale"];
    const rows = [
      one(result, "x"),
      ...[0, 1].flatMap((stratum) => terms.map((term) => rowsOf(result, term)[stratum])),
    ];
    const found = rows.map((row) => row.estimate);
    const survivalOf =
      ([coefficient, ...rest], { x, site }) =>
      (t) => {
        const own = rest.slice(site === "a" ? 0 : terms.length);
        return t === Infinity
          ? 0
          : ACTIONS[model]((u) => SURVIVAL[family](u, own), t, Math.exp(coefficient * x));
      };
    const total = (parameters, subjects = data) =>
      subjects.reduce((sum, row) => {
        const [S, { left, right, start }] = [survivalOf(parameters, row), row];
        const chance =
          left === right
            ? (S(left - 1e-4) - S(left + 1e-4)) / 2e-4
            : S(Math.max(left, start)) - S(right);
        return sum + Math.log(chance / S(start));
      }, 0);
    const gradient = (f, at) =>
      at.map((_, j) => {
        const moved = (sign) =>
          f(at.map((value, k) => value + (k === j ? sign * 1e-3 * rows[j].se : 0)));
        return (moved(1) - moved(-1)) / (2e-3 * rows[j].se);
      });
    expectClose(loglik(result), total(found), 1e-5);
    expectClose(
      gradient(total, found).map((slope, j) => slope * rows[j].se),
      found.map(() => 0),
      1e-4,
    );

    const hessian = found.map((_, j) => gradient((at) => -gradient(total, at)[j], found));
    const covariance = inverse(new Matrix(hessian));
    const seOf = (slopes) =>
      Math.sqrt(
        Matrix.rowVector(slopes).mmul(covariance).mmul(Matrix.columnVector(slopes)).get(0, 0),
      );
    expectClose(
      covariance.diag().map((variance, j) => Math.sqrt(variance) / rows[j].se),
      found.map(() => 1),
      1e-3,
    );

    const subject = { x: 0.5, site: "a" };
    const [cdf, quantile] = [one(result, "cdf"), one(result, "quantile")];
    expectClose(
      [cdf.estimate, 0.7],
      [1 - survivalOf(found, subject)(1.5), survivalOf(found, subject)(quantile.estimate)],
      1e-9,
    );
    expectClose(cdf.se / seOf(gradient((at) => survivalOf(at, subject)(1.5), found)), 1, 1e-3);
    const quantileAt = (at) => findRoot((t) => survivalOf(at, subject)(t) - 0.7, 0.01, 20);
    expectClose(quantile.se / seOf(gradient(quantileAt, found)), 1, 1e-3);

    const influences = Array.from({ length: 30 }, (_, pair) => {
      const score = gradient(
        (at) =>
          total(
            at,
            data.filter((row) => row.pair === pair),
          ),
        found,
      );
      return covariance.mmul(Matrix.columnVector(score)).get(0, 0);
    });
    const robust = fit("parametric", data, {
      ...options,
      columns: { ...columns, cluster: "pair" },
    });
    expectClose(one(robust, "x").se / Math.hypot(...influences), 1, 1e-3);
  });

  it.each(Object.keys(SURVIVAL))(
    "%s does not depend on the units of time or covariates",
    (family) => {
      const run = (unit) =>
        fit(
          "parametric",
          mixed.map(({ left, right, x }) => ({
            left: left * unit,
            right: right * unit,
            x: (x + 1000) / unit,
          })),
          { family, covariates: ["x"], at: [unit] },
        );
      for (const unit of [1e-12, 1e9]) {
        expectClose(columnOf(run(unit), "cdf", "upper"), columnOf(run(1), "cdf", "upper"), 1e-8);
        expectClose(one(run(unit), "x").estimate / unit, one(run(1), "x").estimate, 1e-8);
      }
    },
  );

  it("treats a very narrow interval as an exact time", () => {
    const narrow = mixed.map((row) => ({ ...row, right: row.right * (1 + 1e-12) }));
    const [a, b] = [mixed, narrow].map((rows) =>
      one(fit("parametric", rows, { family: "lognormal" }), "scale"),
    );
    expectClose([a.estimate, a.se], [b.estimate, b.se], 1e-8);
  });

  it.each([
    ["weibull", "aft"],
    ["lognormal", "po"],
  ])(
    "gives likelihood ratio tests that are the differences of nested fits (%s, %s)",
    (family, model) => {
      const run = (covariates) =>
        fit("parametric", mixed, { family, model, covariates, inference: "likelihood-ratio" });
      const full = run(["x", "arm"]);
      const twice = (covariates) => 2 * (loglik(full) - loglik(run(covariates)));
      const { statistic, estimate, p } = one(full, "x");
      expectClose(statistic, Math.sign(estimate) * Math.sqrt(twice(["arm"])), 1e-6);
      expectClose(p, 2 * normalCdf(-Math.abs(statistic)), 1e-9);
      expectClose(one(full, "joint").statistic, twice([]), 1e-6);
      const clustered = {
        covariates: ["x"],
        inference: "likelihood-ratio",
        columns: { cluster: "pair" },
      };
      expect(() => fit("parametric", mixed, clustered)).toThrow(/clustered/);
    },
  );

  it("checks the family as numerical scores do, with a covariate and delayed entry", () => {
    const result = fit("parametric", mixed, { covariates: ["x"], columns: { entry: "start" } });
    const found = [0, ...["intercept", "scale", "x"].map((term) => one(result, term).estimate)];
    const subject = ({ left, right, x, start }, [bend, intercept, scale, effect]) => {
      const survival = (time) => {
        const z = (Math.log(time) - intercept - effect * x) / scale;
        return Math.exp(-Math.exp(z + bend * Math.tanh(z / 2) ** 2));
      };
      const margin = left === right ? 1e-4 : 0;
      return Math.log(
        (survival(Math.max(left, start) - margin) - survival(right + margin)) / survival(start),
      );
    };
    const moved = (j, step) => found.map((value, k) => value + step * (j === k));
    const scores = new Matrix(
      mixed.map((row) =>
        found.map((_, j) => (subject(row, moved(j, 1e-4)) - subject(row, moved(j, -1e-4))) / 2e-4),
      ),
    );
    const variance = 1 / inverse(scores.transpose().mmul(scores)).get(0, 0);
    const expected = ((1 - 3 / mixed.length) * scores.sum("column")[0] ** 2) / variance;
    expectClose(one(result, "family_check").statistic / expected, 1, 1e-3);
  });

  it("warns of the wrong family only", () => {
    const left = Array.from({ length: 400 }, (_, i) => Math.floor(8 * -Math.log((i + 0.5) / 400)));
    const warnings = (family) =>
      fit("parametric", { left, right: left.map((time) => time + 1) }, { family }).warnings;
    expect(warnings("weibull")).toEqual([]);
    expect(warnings("lognormal").join()).toMatch(/depart from the lognormal/);
  });
});

describeShared("parametric, against survreg and icenReg", () => {
  const COVARIATES = {
    bcos: ["treatment"],
    hemophilia_hiv: ["dose"],
    ir_diabetes: ["gender"],
    mastitis: ["rear", "parity"],
    mice: ["group"],
    rat_tumor: ["dose", "body_weight", "male"],
    rubella: [],
    hepatitis_a: [],
  };
  it.each(Object.entries(COVARIATES))("%s", (name, covariates) => {
    const data = sharedData(name);
    for (const { dist: family, model, package: peer, results } of peerFits(`${name}.parametric`)) {
      const result = fit("parametric", data, { family, model, covariates });
      const hasMaximum = name !== "rat_tumor" || family === "exponential";
      expect(result.diagnostics[0].converged, `${family} ${model}`).toBe(hasMaximum);
      if (!hasMaximum) continue;
      expectClose(loglik(result), results.logLik, 1e-6);
      const key = ({ term }) => (term === "intercept" ? "(Intercept)" : term.replace("=", ""));
      const shared = result.estimates.filter((row) => key(row) in results.coefficients);
      expect(shared.length).toBeGreaterThanOrEqual(covariates.length + Number(peer === "survival"));
      for (const row of shared) {
        // icenReg models the odds of survival.
        expectClose(
          model === "po" ? -row.estimate : row.estimate,
          results.coefficients[key(row)],
          1e-5,
        );
        expectClose(row.se / results.se[key(row)], 1, peer === "survival" ? 1e-5 : 2e-3);
      }
    }
  });
});
