import { describe, expect, it } from "vitest";
import { fit } from "../../../../core/library.ts";
import { columnOf, expectClose, rowsOf } from "../../../support/results.ts";
import { generated } from "../../../support/samples.ts";
import { csv, describeShared, sharedData } from "../../../support/shared.ts";

const loglik = (result) => result.diagnostics[0].loglik;
const parameters = (result, column = "estimate") =>
  ["log_odds", "log_odds_slope"].map((term) => columnOf(result, term, column)[0]);
const data = generated("successive-events", {
  n: 60,
  missed: 0.8,
  logOdds: -1.5,
  shape: 0.9,
  separated: false,
});

describe("doubly-interval", () => {
  it("reduces each type of row as the paper does", () => {
    const rows = csv(
      "v_left,v_right,w_left,w_right\n0,2,6,8\n1,3,10,Inf\n2,2,4,7\n3,5,13,13\n1,1,12,Inf\n4,4,7,7",
    );
    const result = fit("doubly-interval", rows, { model: "midpoint" });
    expectClose(
      [...parameters(result), ...parameters(result, "se"), loglik(result)],
      [-4.721293, 2.423827, 2.070641, 1.036284, -10.523723],
      1e-6,
    );
    expect(columnOf(result, "subjects")).toEqual([1, 1, 2, 1, 1]);
    const reduced = { left: [6, 8, 2, 8, 11, 3], right: [6, Infinity, 5, 10, Infinity, 3] };
    expectClose(
      loglik(fit("parametric", reduced, { family: "loglogistic" })),
      loglik(result),
      1e-10,
    );
  });

  it("maximises the likelihood as a fine midpoint rule gives it, with its curvature", () => {
    const total = ([lambda, gamma]) => {
      const F = (t) => (t > 0 ? 1 / (1 + Math.exp(-lambda) * t ** -gamma) : 0);
      const chance = ({ left1, right1, left2, right2 }) => {
        const t = left2 - left1;
        if (left2 === right2)
          return left1 === right1
            ? (gamma / t) * F(t) * (1 - F(t))
            : (F(t) - F(left2 - right1)) / (right1 - left1);
        let mean = 0;
        for (let k = 0.5; k < 4000; k++) {
          const start = left1 + ((right1 - left1) * k) / 4000;
          mean += (F(right2 - start) - F(left2 - start)) / 4000;
        }
        return mean;
      };
      return data.reduce((sum, row) => sum + Math.log(chance(row)), 0);
    };
    const result = fit("doubly-interval", data);
    const [[lambda, gamma], h] = [parameters(result), 1e-3];
    const at = (a, b) => total([lambda + a * h, gamma + b * h]);
    const [centre, east, west, north, south] = [at(0, 0), at(1, 0), at(-1, 0), at(0, 1), at(0, -1)];
    expectClose(loglik(result), centre, 1e-5);
    expectClose([(east - west) / (2 * h), (north - south) / (2 * h)], [0, 0], 1e-3);
    const [aa, bb] = [2 * centre - east - west, 2 * centre - north - south];
    const ab = (2 * centre - at(1, 1) - at(-1, -1) - aa - bb) / 2;
    expectClose(
      parameters(result, "se"),
      [bb, aa].map((other) => h * Math.sqrt(other / (aa * bb - ab * ab))),
      1e-4,
    );
  });

  it.each([1e-12, 1e9])("follows a shift of time, and a unit of %d", (unit) => {
    const moved = data.map((row) =>
      Object.fromEntries(Object.entries(row).map(([key, time]) => [key, (time + 7) * unit])),
    );
    const [a, b] = [
      fit("doubly-interval", data, { at: [5] }),
      fit("doubly-interval", moved, { at: [5 * unit] }),
    ];
    expectClose(columnOf(b, "cdf", "upper"), columnOf(a, "cdf", "upper"), 1e-7);
  });

  it("refuses midpoints for two events in one interval, unless told to drop them", () => {
    expect(() => fit("doubly-interval", data, { model: "midpoint" })).toThrow(
      /row \d+.*0 or less.*model: likelihood/,
    );
    const { warnings } = fit("doubly-interval", data, { model: "midpoint", unusable: "drop" });
    expect(warnings.join()).toMatch(/leaves out \d+ rows with no duration.*standard errors ignore/);
  });
});

describeShared("doubly-interval on the AIDS cohort", () => {
  it("leaves out those never infected only on request", () => {
    const rows = sharedData("aids_cohort");
    const columns = {
      left1: "hiv_left",
      right1: "hiv_right",
      left2: "aids_left",
      right2: "aids_right",
    };
    expect(() => fit("doubly-interval", rows, { columns })).toThrow(/row 1.*never seen/);
    const result = fit("doubly-interval", rows, {
      columns,
      unusable: "drop",
      covariates: ["treatment"],
    });
    expect(result.diagnostics[0]).toMatchObject({
      converged: true,
      n: rows.filter((row) => row.hiv_right !== "Inf").length,
    });
    expect(rowsOf(result, "time_ratio")).toHaveLength(1);
  });
});
