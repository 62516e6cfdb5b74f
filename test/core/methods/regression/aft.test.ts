import { describe, expect, it } from "vitest";
import { fit } from "../../../../core/library.ts";
import { columnOf, expectClose, rowsOf } from "../../../support/results.ts";
import { generated } from "../../../support/samples.ts";
import { describeShared, sharedData } from "../../../support/shared.ts";

const loglik = (result) => result.diagnostics[0].loglik;
const data = generated("transformation-model", { n: 100, visits: 1, effects: [1, -1] });

describe("aft", () => {
  const covariates = ["x1", "x2"];
  const result = fit("aft", data, {
    covariates,
    profiles: [
      { x1: 0, x2: 0 },
      { x1: 1, x2: 0 },
    ],
  });
  const [b1, b2] = covariates.map((term) => columnOf(result, term)[0]);
  const profile = (c1, c2) => {
    const residuals = data.map(({ left, right, x1, x2 }) => ({
      left: left / Math.exp(c1 * x1 + c2 * x2),
      right: right / Math.exp(c1 * x1 + c2 * x2),
    }));
    return loglik(fit("npmle", residuals, { interval: "none" }));
  };

  it("reports the NPMLE's likelihood of its residuals, which no point of a grid beats", () => {
    expectClose(loglik(result), profile(b1, b2), 1e-8);
    for (let c1 = -2; c1 <= 0; c1 += 0.2)
      for (let c2 = 0; c2 <= 2; c2 += 0.2)
        expect(profile(c1, c2)).toBeLessThan(loglik(result) + 1e-8);
  });

  it("stretches the median by the time ratio", () => {
    const [reference, treated] = columnOf(result, "quantile", "to");
    expectClose(treated / reference, rowsOf(result, "time_ratio")[0].estimate, 1e-10);
  });

  it("does not depend on the unit of time", () => {
    const scaled = data.map((row) => ({
      ...row,
      left: row.left * 1e-12,
      right: row.right * 1e-12,
    }));
    const [a, b] = [data, scaled].map((rows) =>
      columnOf(fit("aft", rows, { covariates: ["x2"] }), "x2"),
    );
    expectClose(a, b, 1e-6);
  });

  it("gives bootstrap limits by default", () => {
    const { estimates, warnings } = fit("aft", data, {
      covariates: ["x2"],
      replicates: 10,
    });
    expect(estimates[0].se).toBeGreaterThan(0.05);
    expect(estimates[0].lower).toBeLessThan(estimates[0].estimate);
    expect(warnings.join()).not.toMatch(/heuristic/);
  });

  it("names an arm with no events, and refuses exact times", () => {
    const none = fit(
      "aft",
      data.map((row) => (row.x1 ? { ...row, left: 1, right: Infinity } : row)),
      { covariates: ["x1"] },
    );
    expect(none.diagnostics[0].converged).toBe(false);
    expect(none.warnings.join()).toMatch(/coefficient of "x1" moves/);
    expect(() =>
      fit("aft", { left: [1, 2], right: [3, 2], x: [0, 1] }, { covariates: ["x"] }),
    ).toThrow(/row 2.*exact/);
  });
});

describeShared("aft on real data", () => {
  it("finds the plateau that a grid of step 0.001 finds for the mice", () => {
    const result = fit("aft", sharedData("mice"), { covariates: ["group"] });
    expectClose(loglik(result), -75.92528, 1e-5);
    expectClose(columnOf(result, "group=ge"), [-0.174], 1e-3);
  });
});
