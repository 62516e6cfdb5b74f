import { Matrix, solve } from "ml-matrix";
import { expect, test } from "vitest";
import { fit } from "../../../../core/library.ts";
import { ROUTES } from "../../../../core/methods/comparisons/logrank/routes.ts";
import { normalCdf, normalQuantile } from "../../../../core/numeric/probability/distributions.ts";
import { expectSameWhenSharded } from "../../../support/pipeline.ts";
import { columnOf, expectClose, rowsOf } from "../../../support/results.ts";
import { generated } from "../../../support/samples.ts";
import { describeShared, sharedData } from "../../../support/shared.ts";

const logrank = (rows, options = {}) => rowsOf(fit("logrank", rows, options), "logrank")[0];
const tiny = {
  left: [2, 5, 1, 1, 9, 8, 10],
  right: [3, 6, 7, 7, 12, 10, 13],
  group: [0, 0, 1, 1, 0, 1, 0],
};
const trial = generated("two-arm-visits", {
  n: 30,
  nTreated: 12,
  unequalVisits: true,
  hazardRatio: 1.5,
});
const threeArms = trial.map((row, i) => ({ ...row, group: "abc"[i % 3], stratum: i % 2 }));
const quick = { replicates: 99, innerReplicates: 49 };

test("seven subjects, worked by formula", () => {
  const exact = logrank(tiny, { inference: "exact", alternative: "greater" });
  expectClose([exact.estimate, exact.se ** 2, exact.p], [59 / 70, 0.87102, 8 / 35], 1e-6);
  const variances = ["sun", "wilcoxon"].map(
    (scores) => logrank(tiny, { inference: "score", scores }).se ** 2,
  );
  expectClose(variances, [0.718152, 0.451531], 1e-6);
});

test("the score test with normal scores has the curvature of the probit likelihood", () => {
  const counts = { time: [1, 1], positive: [6, 14], total: [30, 25], group: [0, 1] };
  const loglik = (cut, effect) =>
    [0, 1].reduce((total, g) => {
      const share = normalCdf(cut + g * effect);
      return (
        total +
        counts.positive[g] * Math.log(share) +
        (counts.total[g] - counts.positive[g]) * Math.log(1 - share)
      );
    }, 0);
  const h = 1e-4;
  const at = (a, b) => loglik(normalQuantile(20 / 55) + a * h, b * h);
  const second = (a, b) => (at(a, b) - 2 * at(0, 0) + at(-a, -b)) / (h * h);
  const mixed = (second(1, 1) - second(1, -1)) / 4;
  const { estimate, se } = logrank(counts, { inference: "score", scores: "normal" });
  expectClose(
    [estimate, se ** 2],
    [(at(0, 1) - at(0, -1)) / (2 * h), mixed ** 2 / second(1, 0) - second(0, 1)],
    1e-4,
  );
});

test("stratified right-censored data agree with survival::survdiff", () => {
  const rows = Array.from({ length: 60 }, (_, i) => ({
    time: 1 + ((i * 7) % 13) + (i % 3),
    status: i % 5 !== 0,
    group: "abc"[i % 3],
    stratum: i % 2,
  }));
  const chiSquare = (scores) =>
    logrank(rows, { censoring: "right", inference: "midpoint", scores }).statistic;
  expectClose([chiSquare("sun"), chiSquare("wilcoxon")], [2.57025373722, 0.981042691286], 1e-9);
  expectClose(
    columnOf(fit("logrank", rows, { censoring: "right" }), "score"),
    [3.49083804043, 1.18380816099, -4.67464620142],
    1e-8,
  );
});

test.each(["normal", "score", "wsr-normal", "right-end"])(
  "%s: strata add their sums and variances",
  (inference) => {
    const rows = trial.map((row, i) => ({ ...row, stratum: i % 2 }));
    const [whole, first, second] = [
      rows,
      ...[0, 1].map((s) => trial.filter((_, i) => i % 2 === s)),
    ].map((each) => logrank(each, { inference }));
    expectClose(
      [whole.estimate, whole.se ** 2],
      [first.estimate + second.estimate, first.se ** 2 + second.se ** 2],
      1e-9,
    );
  },
);

test.each([[trial], [threeArms]])(
  "many imputations approach the closed form of wsr-normal",
  (rows) => {
    const { p, mcse } = logrank(rows, { inference: "wsr-normal", replicates: 4000 });
    expect(mcse).toBeLessThan(0.02);
    expectClose(p, logrank(rows, { inference: "wsr-normal" }).p, 4 * mcse);
  },
);

test.each(["wsr-hly", "wsr-permutation"])(
  "%s: the Monte Carlo error is the spread over seeds",
  (inference) => {
    const rows = Array.from({ length: 40 }, (_, seed) =>
      logrank(trial, { inference, ...quick, seed }),
    );
    const mean = (value) => rows.reduce((total, row) => total + value(row), 0) / rows.length;
    const centre = mean(({ p }) => p);
    expectClose(Math.sqrt(mean(({ p }) => (p - centre) ** 2)) / mean(({ mcse }) => mcse), 1, 0.35);
  },
);

test.each(Object.keys(ROUTES))(
  "%s: any unit of time, labels swapped, no information",
  (inference) => {
    const options = { inference, ...quick };
    const row = logrank(trial, options);
    const scaled = trial.map(({ left, right, group }) => ({
      left: left * 1e-12,
      right: right * 1e-12,
      group,
    }));
    expectClose(logrank(scaled, options).p, row.p, 1e-9);
    const swapped = trial.map((each) => ({ ...each, group: each.group === "control" ? "z" : "a" }));
    expectClose(logrank(swapped, options).statistic, -row.statistic, 1e-9);
    expect(logrank({ left: [1, 1, 1], right: [2, 2, 2], group: [..."abb"] }, options).p).toBe(1);
    expect(logrank({ left: [1, 1, 1], right: [2, 2, 2], group: [..."abc"] }, options).p).toBe(1);
  },
);

test("pairs are tested by themselves, and adjusted", () => {
  const result = fit("logrank", threeArms, { pairwise: true });
  expect(columnOf(result, "pairwise", "series")).toEqual(["b vs a", "c vs a", "c vs b"]);
  const alone = [..."cba"].map((without) =>
    logrank(threeArms.filter(({ group }) => group !== without)),
  );
  expectClose(
    columnOf(result, "unadjusted", "statistic"),
    alone.map((row) => row.statistic),
    1e-12,
  );
  const least = Math.min(...alone.map(({ p }) => p));
  expectClose(Math.min(...columnOf(result, "pairwise", "p")), Math.min(1, 3 * least), 1e-12);
});

test("says what is wrong", () => {
  expect(fit("logrank", trial, { inference: "midpoint" }).warnings.join()).toContain(
    "not a valid test",
  );
  expect(() => logrank(trial.map((row) => ({ ...row, stratum: row.group })))).toThrow(
    "nothing to compare",
  );
  const many = Array.from({ length: 900 }, (_, i) => ({
    left: i + 1,
    right: i + 1,
    group: "abc"[i % 3],
  }));
  expect(() => logrank(many, { inference: "exact" })).toThrow("too many permutations");
});

test.each(["exact", "wsr-hly", "wsr-permutation"])(
  "%s runs sharded, with pairs",
  async (inference) => {
    const report = await expectSameWhenSharded("logrank", threeArms.slice(0, 15), {
      inference,
      pairwise: true,
      ...quick,
    });
    expect(report).toContain("Holm");
  },
);

/** The score test of proportional odds of the discrete hazards, from differences of the log-likelihood. */
function slowSunScoreTest(rows, h) {
  const cells = rowsOf(fit("npmle", rows, { interval: "none" }), "mass");
  const levels = [...new Set(rows.map(({ group }) => group))];
  const tail = (k) => cells.slice(k).reduce((total, cell) => total + cell.estimate, 0);
  const logits = cells.slice(0, -1).map((cell, k) => Math.log(cell.estimate / tail(k + 1)));
  const start = [...logits, ...levels.slice(1).map(() => 0)];
  const passed = (time) => cells.filter(({ to }) => to <= time).length;
  const spans = rows.map((row) => [levels.indexOf(row.group), passed(row.left), passed(row.right)]);
  const chances = (at) => {
    const curves = [0, ...at.slice(logits.length)].map((effect) => {
      let share = 1;
      return [1, ...logits.map((_, k) => (share /= 1 + Math.exp(at[k] + effect))), 0];
    });
    return spans.map(([g, from, to]) => curves[g][from] - curves[g][to]);
  };
  // Measured from the start, so that the differences do not drown in the rounding of a large sum.
  const before = chances(start);
  const loglik = (at) =>
    chances(at).reduce((total, chance, i) => total + Math.log(chance / before[i]), 0);
  const moved = (i, a, j, b) =>
    loglik(start.map((value, k) => value + h * (a * (k === i) + b * (k === j))));
  const score = start.map((_, i) => (moved(i, 1, i, 0) - moved(i, -1, i, 0)) / (2 * h));
  const information = start.map((_, i) =>
    start.map(
      (_, j) =>
        (moved(i, 1, j, -1) + moved(i, -1, j, 1) - moved(i, 1, j, 1) - moved(i, -1, j, -1)) /
        (4 * h * h),
    ),
  );
  return solve(new Matrix(information), Matrix.columnVector(score)).dot(Matrix.columnVector(score));
}

function expectSlowSun(rows) {
  const extrapolated = (4 * slowSunScoreTest(rows, 0.01) - slowSunScoreTest(rows, 0.02)) / 3;
  expectClose(logrank(rows, { inference: "score" }).statistic / extrapolated, 1, 2e-6);
}

test("Sun's score test of three groups is that of the likelihood", () => {
  expectSlowSun(threeArms.map(({ left, right, group }) => ({ left, right, group })));
});

describeShared("the mastitis data", () => {
  test("Sun's score test is that of the likelihood", () => {
    const number = (cell) => Number(cell.replace("Inf", "Infinity"));
    expectSlowSun(
      sharedData("mastitis").map((row) => ({
        left: number(row.left),
        right: number(row.right),
        group: row.parity,
      })),
    );
  });
});
