import { expect, test } from "vitest";
import { oneStepCdf } from "../../../core/designs/papers/regression/one-step.ts";
import { fit, simulate } from "../../../core/library.ts";
import { columnOf, expectClose, rowsOf } from "../../support/results.ts";
import { generated } from "../../support/samples.ts";

const rows = generated("uniform-visits", { n: 60 });
const [left, right] = ["left", "right"].map((end) => Float64Array.from(rows, (row) => row[end]));
const visits = [...left, ...right]
  .filter((time) => time > 0 && time < Infinity)
  .sort((a, b) => a - b);

test("is the max-min slope of the diagram in Huang and Wellner's equations 2.3 to 2.5", () => {
  const F = (time) => Math.min(Math.max(time, 0) / 10, 1);
  const upTo = (time, term) =>
    rows.reduce((total, { left, right }) => {
      const chance = F(right) - F(left);
      const [atLeft, atRight] = [left > 0 && left <= time, right <= time];
      return (
        total + (atLeft ? term(left, -1 / chance) : 0) + (atRight ? term(right, 1 / chance) : 0)
      );
    }, 0);
  const G = [0, ...visits].map((time) => upTo(time, (_, score) => score ** 2));
  const V = [0, ...visits].map((time) => upTo(time, (end, score) => score + F(end) * score ** 2));
  const points = [...G.keys()];
  const least = (i, j) =>
    Math.min(...points.slice(i + 1).map((k) => (V[k] - V[j]) / (G[k] - G[j])));
  const slopes = visits.map((_, i) => Math.max(...points.slice(0, i + 1).map((j) => least(i, j))));
  const expected = slopes.map((slope) => Math.min(Math.max(slope, 0), 1));
  expectClose(visits.map(oneStepCdf({ left, right }, F)), expected, 1e-10);
});

test("stays at the NPMLE if it starts there, as proposition 2.1 says", () => {
  const result = fit("npmle", rows, { interval: "none" });
  const npmle = (time) =>
    rowsOf(result, "mass").reduce(
      (total, { to, estimate }) => total + (to <= time ? estimate : 0),
      0,
    );
  expect(columnOf(result, "mass").length).toBeGreaterThan(4);
  expectClose(visits.map(oneStepCdf({ left, right }, npmle)), visits.map(npmle), 1e-8);
});

test.each(["cdf", "survival"])("a study of the %s finds it near the NPMLE", (curve) => {
  const { performance } = simulate({
    design: "uniform-visits",
    replicates: 40,
    methods: [{ method: "npmle", interval: "none", at: 4, curve, quantiles: [] }],
  });
  const valueOf = (name) => performance.find(({ measure }) => measure === name).value;
  expectClose(valueOf("one_step_mse") / valueOf("mse"), 1, 0.3);
  expect(valueOf("one_step_distance")).toBeLessThan(valueOf("mse") / 4);
});
