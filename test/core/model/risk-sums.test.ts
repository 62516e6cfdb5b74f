import { expect, test } from "vitest";
import { directSums } from "../../../core/model/additive/risk-set.ts";
import { seriesSums } from "../../../core/model/additive/series.ts";
import { sweep } from "../../../core/model/additive/sweep.ts";
import { Random } from "../../../core/numeric/probability/random.ts";
import { tabulate } from "../../../core/numeric/vectors.ts";

const N = 300;

// From intensities that are all equal to those that overflow a double many times over.
test.each([
  [0, 0],
  [1, 0],
  [1, 1e-12],
  [1, 0.3],
  [20, 3],
  [500, 0.01],
  [500, 200],
])("the series gives the direct sums, with levels of sd %s and trends of sd %s", (level, trend) => {
  const random = Random.fromSeed(1);
  const line = (a, b) => ({
    level: tabulate(N, () => a * random.normal()),
    trend: tabulate(N, () => b * random.normal()),
  });
  const stretches = Array.from({ length: N }, (_, subject) => {
    const start = random.bernoulli(0.3) ? 0 : random.uniform(0, 8);
    const stop = Math.ceil(50 * (start + random.exponential())) / 50;
    const visited = random.bernoulli(0.8);
    const pattern = random.integer(N);
    return { subject, pattern, start, stop, visited, eventFree: visited, closed: false };
  });
  const stage = {
    byStart: stretches.toSorted((a, b) => a.start - b.start),
    byStop: stretches.toSorted((a, b) => a.stop - b.stop),
    weight: tabulate(N, () => 1 + random.integer(3)),
  };
  const regressors = [line(1, 0), line(0, 1), line(1, 1)];
  const intensity = { counted: "visited", predictor: line(level, trend), regressors };

  const [direct, series] = [directSums, seriesSums].map((sums) => {
    const residuals = stretches.map(() => new Float64Array(regressors.length));
    const { value, gradient, information } = sweep(stage, intensity, { residuals }, sums);
    return [value, ...gradient, ...information, ...residuals.flatMap((own) => [...own])];
  });
  const errors = direct.map((value, k) => Math.abs(series[k] - value) / (1 + Math.abs(value)));
  expect(Math.max(...errors)).toBeLessThan(1e-9);
});
