import { describe, expect, it } from "vitest";
import { fit } from "../../../../core/library.ts";
import { RepeatedLikelihood } from "../../../../core/methods/regression/repeated-status/likelihood.ts";
import { BSplineBasis } from "../../../../core/numeric/smoothing/bspline.ts";
import { expectSameWhenSharded } from "../../../support/pipeline.ts";
import { columnOf, expectClose, rowsOf } from "../../../support/results.ts";
import { generated } from "../../../support/samples.ts";

const repeated = (rows, options = {}) =>
  fit("repeated-status", rows, { covariates: ["x1"], ...options });
const effect = (result, term = "x1") =>
  rowsOf(result, term).flatMap(({ estimate, se }) => [estimate, se]);
const loglik = (result) => result.diagnostics[0].loglik;

// Each subject as visit:event. The expected values come from a separate implementation; the
// constant rate's also from R's glm.
const tiny = [
  "1:0 2:1 3:0",
  "1.5:1 3:0",
  "0.5:0 2:0 4:1",
  "2.5:0 3.5:1",
  "1:1 2:1 3:0",
  "0.5:0 2.5:1",
  "1.5:1 2:0 4:1",
  "1:0 3:1 3.5:1",
].flatMap((text, id) => {
  const visits = text.split(" ").map((visit) => visit.split(":").map(Number));
  return visits.map(([stop, event], k) => ({
    id,
    start: visits[k - 1]?.[0] ?? 0,
    stop,
    event,
    x1: Number(id > 3),
  }));
});

describe("repeated-status", () => {
  const data = generated("recurrent-answers", { n: 80 });
  const covariates = ["x1", "x2"];
  const result = repeated(data, { covariates });

  it.each([
    [0, [1.018334, 0.656771, -12.337744, 0.69256, -0.964089]],
    [1, [1.071828, 0.70689, -10.882435, 0.745041, -1.016909, -1.771694, 1.632473]],
  ])("matches the worked example of degree %i", (degree, expected) => {
    const [usual, profile] = ["information", "profile"].map((variance) =>
      repeated(tiny, { degree, knots: degree, variance }),
    );
    expectClose(
      [...effect(usual), loglik(usual), effect(profile)[1], ...columnOf(usual, "spline")],
      expected,
      2e-5,
    );
  });

  it("matches the worked example's mean and GEE", () => {
    const linear = repeated(tiny, { degree: 1, knots: 1, at: [2, 4] });
    expectClose(columnOf(linear, "baseline_mean"), [0.507871, 3.413996], 2e-5);
    const constant = repeated(tiny, { degree: 0, knots: 0, profiles: [{ x1: 0 }] });
    expectClose(columnOf(constant, "quantile"), [Math.LN2 * Math.exp(0.964089)], 1e-5);
    const gee = repeated(tiny, { model: "gee" });
    expectClose(
      [...effect(gee, "intercept"), ...effect(gee)],
      [-0.405465, 0.166667, 0.965081, 0.207567],
      1e-5,
    );
  });

  it("has the likelihood of equation 2.3, written out, and its derivatives", () => {
    const column = (name) => Float64Array.from(tiny, (row) => row[name]);
    const [start, stop, event, x] = ["start", "stop", "event", "x1"].map(column);
    const weight = start.map((_, row) => 1 + (row % 3));
    const basis = new BSplineBasis([0, 1.2, 2.7, 4]);
    const likelihood = new RepeatedLikelihood(
      { start, stop, event, weight, covariates: { columns: [x] } },
      basis,
    );
    const parameters = Float64Array.of(0.6, -1, 0.3, -0.8, 0.1, -0.4, 0.5);
    const rate = (time) =>
      Math.exp(basis.at(time).reduce((total, b, k) => total + b * parameters[1 + k], 0));
    const terms = start.map((from, row) => {
      const width = (stop[row] - from) / 2000;
      let mean = 0;
      for (let k = 0.5; k < 2000; k++)
        mean += width * rate(from + k * width) * Math.exp(parameters[0] * x[row]);
      return weight[row] * (event[row] ? Math.log(1 - Math.exp(-mean)) : -mean);
    });
    const here = likelihood.at(parameters);
    expectClose(
      here.value,
      terms.reduce((a, b) => a + b),
      1e-5,
    );
    parameters.forEach((_, j) => {
      const [up, down] = [1e-5, -1e-5].map((step) =>
        likelihood.at(parameters.with(j, parameters[j] + step)),
      );
      expectClose(here.gradient[j], (up.value - down.value) / 2e-5, 1e-7);
      const curvatures = down.gradient.map((slope, k) => (slope - up.gradient[k]) / 2e-5);
      expectClose(here.information.subarray(7 * j, 7 * j + 7), curvatures, 1e-7);
    });
  });

  it("does not depend on units, and counts weights as copies", () => {
    const moved = data.map((row) => ({
      ...row,
      start: row.start * 1e-12,
      stop: row.stop * 1e-12,
      x2: 1e9 + 1e6 * row.x2,
    }));
    expectClose(effect(repeated(moved, { covariates })), effect(result), 1e-6);
    const weighted = data.map((row) => ({ ...row, w: row.id % 3 }));
    const copies = weighted.flatMap((row) =>
      Array.from({ length: row.w }, (_, k) => ({ ...row, id: `${row.id}-${k}` })),
    );
    const options = { covariates, variance: "robust" };
    expectClose(
      effect(repeated(weighted, { ...options, columns: { weight: "w" } })),
      effect(repeated(copies, options)),
      1e-6,
    );
  });

  it("is robust by default, and gives a constant rate the limits of its closed form", () => {
    expectClose(effect(result), effect(repeated(data, { covariates, variance: "robust" })), 1e-12);
    const rows = Array.from({ length: 100 }, (_, id) => ({
      id,
      start: 0,
      stop: 2,
      event: Number(id < 40),
      z: id % 2,
    }));
    const { estimates } = repeated(rows, {
      covariates: ["z"],
      knots: 0,
      degree: 0,
      at: [2],
      quantiles: [0.2],
      profiles: [{ z: 0 }],
    });
    const [mean, quantile] = ["mean", "quantile"].map((name) =>
      estimates.find(({ term }) => term === name),
    );
    const expected = -Math.log(0.6);
    const factor = Math.exp((1.959964 * Math.sqrt(0.4 / 0.6 / 50)) / expected);
    expectClose([mean.lower, mean.upper], [expected / factor, expected * factor], 1e-5);
    expectClose(
      [quantile.lower, quantile.upper],
      [quantile.estimate / factor, quantile.estimate * factor],
      1e-5,
    );
  });

  it("has profile errors that tend to those of the information", () => {
    expectClose(
      effect(repeated(data, { covariates, variance: "profile", step: 0.02 })),
      effect(repeated(data, { covariates, variance: "information" })),
      5e-4,
    );
  });

  it("chooses the sieve of least BIC", () => {
    const bic = (knots, degree) =>
      columnOf(repeated(data, { covariates, knots, degree }), "bic")[0];
    expect(bic("bic", 1)).toBe(Math.min(...[2, 3, 4, 5, 6, 7, 8, 9].map((knots) => bic(knots, 1))));
  });

  it("warns of frailty and of a baseline at its bound, and reports separation", () => {
    const frail = generated("recurrent-answers", { n: 200, frailty: 1 });
    expect(repeated(frail, { covariates }).warnings.join()).toMatch(/more alike/);
    expect(result.warnings.join()).not.toMatch(/more alike/);
    const late = repeated(
      data.map((row) => ({ ...row, event: row.stop > 3 ? 1 : row.event })),
      { covariates },
    );
    expect([late.diagnostics[0].converged, /at its bound/.test(late.warnings.join())]).toEqual([
      true,
      true,
    ]);
    for (const model of ["spline", "gee"]) {
      const separated = repeated(
        data.map((row) => ({ ...row, event: row.event * row.x1 })),
        { covariates, model },
      );
      expect(separated.diagnostics[0].converged).toBe(false);
      expect(separated.warnings.join()).toMatch(/no finite maximum.*"x1"/);
    }
  });

  it("refuses overlaps, empty intervals and answers that are all alike", () => {
    expect(() => repeated([...tiny, { ...tiny[0], start: 2.5, stop: 5 }])).toThrow(
      /row 22.*another interval/,
    );
    expect(() => repeated([...tiny, { ...tiny[0], start: 5, stop: 5 }])).toThrow(
      /not after the start/,
    );
    expect(() => repeated(tiny.map((row) => ({ ...row, event: 1 })))).toThrow(/Every interval/);
  });

  it("refuses options that the model would ignore", () => {
    expect(() => repeated(tiny, { model: "gee", knots: 5 })).toThrow(
      /`knots` has no effect with model: gee/,
    );
    expect(() => repeated(tiny, { step: 2 })).toThrow(/`step` has no effect/);
  });

  it("is the same when sharded", () =>
    expectSameWhenSharded("repeated-status", data, { covariates }));
});
