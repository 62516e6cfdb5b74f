import { expect, test } from "vitest";
import { fit } from "../../../../core/library.ts";
import { expectSameWhenSharded } from "../../../support/pipeline.ts";
import { columnOf, expectClose, rowsOf } from "../../../support/results.ts";
import { generated } from "../../../support/samples.ts";
import { describeShared, peerFits, sharedData } from "../../../support/shared.ts";

const logrank = (rows, options = {}) => rowsOf(fit("logrank", rows, options), "logrank")[0];
const unevenVisits = {
  left: [0, 2, 2, 4, 6, 0, 4, 4, 8, 8],
  right: [2, 4, 4, 6, 8, 4, 8, 8, null, null],
  group: [..."aaaaabbbbb"],
};

test.each([
  ["sun", 1.935897, 1.44139, 0.10686],
  ["finkelstein", 2.375676, 2.142274, 0.104564],
])("one arm seen more often, %s scores, worked by formula", (scores, earlyInFirst, variance, p) => {
  const row = logrank(unevenVisits, { scores });
  expectClose([row.estimate, row.se ** 2, row.p], [-earlyInFirst, variance, p], 1e-6);
  expect(row.series).toBe(scores);
  const drawn = logrank(unevenVisits, { scores, inference: "permutation", replicates: 40_000 });
  expectClose(drawn.p, 36 / 252, 4 * drawn.mcse);
});

test("`greater` means earlier events in the second group", () => {
  expectClose(logrank(unevenVisits, { alternative: "less" }).p, 0.10686 / 2, 1e-6);
  expect(
    logrank(unevenVisits, { alternative: "greater", inference: "permutation" }).p,
  ).toBeGreaterThan(0.9);
});

test("with right-censored data Sun's statistic is observed minus expected", () => {
  const row = logrank(
    { time: [1, 2, 3, 4], status: [1, 1, 0, 1], group: [..."baba"] },
    { censoring: "right" },
  );
  expectClose(row.estimate, 1 - (2 / 4 + 1 / 3 + 0), 1e-9);
});

test("weights are repeated rows, and grouped rows keep their groups", () => {
  const grouped = {
    time: [1, 2, 1, 2, 2],
    positive: [1, 3, 0, 2, 1],
    total: [4, 4, 3, 5, 1],
    group: [..."aabbc"],
  };
  const subjects = grouped.time.flatMap((time, i) =>
    Array.from({ length: grouped.total[i] }, (_, k) => ({
      time,
      positive: k < grouped.positive[i],
      group: grouped.group[i],
    })),
  );
  expectClose(logrank(grouped).statistic, logrank(subjects).statistic, 1e-12);
  expect(logrank(grouped, { inference: "permutation" }).p).toBe(
    logrank(subjects, { inference: "permutation" }).p,
  );
});

test("permuting three groups agrees with the chi-square in a large sample", () => {
  const rows = generated("two-arm-visits", { n: 150 }).map((row, i) => ({
    ...row,
    group: "abbc"[i % 4],
  }));
  expectClose(logrank(rows, { inference: "permutation" }).p, logrank(rows).p, 0.025);
});

test("equal scores give p = 1, and a drawn p-value is never 0", () => {
  expect(logrank({ left: [1, 1], right: [2, 2], group: ["a", "b"] }).p).toBe(1);
  expect(
    logrank(generated("two-arm-visits", { hazardRatio: 20 }), {
      inference: "permutation",
      replicates: 99,
    }).p,
  ).toBe(0.02);
});

test("runs sharded", async () => {
  expect(
    await expectSameWhenSharded("logrank", generated("two-arm-visits"), {
      inference: "permutation",
      replicates: 999,
    }),
  ).toContain("Sun scores");
});

describeShared("against R's interval", () => {
  const SCORES = { logrank1: "sun", logrank2: "finkelstein", wmw: "wilcoxon" };

  test.each(["bcos", "hemophilia_hiv", "ir_diabetes", "mastitis", "mice", "rat_tumor"])(
    "%s",
    (name) => {
      for (const { test: route, scores, group, subset, results } of peerFits(`${name}.logrank`)) {
        const rows = sharedData(name).filter(
          (_, i) => subset === "all" || i < 8 || (i >= 46 && i < 54),
        );
        const options = { scores: SCORES[scores], columns: { group } };
        if (route === "exact.mc") {
          const { p, mcse } = logrank(rows, {
            ...options,
            inference: "permutation",
            replicates: 99_999,
          });
          expectClose(p, results.p, 4 * Math.SQRT2 * mcse);
        }
        if (route === "exact.ce")
          expectClose(logrank(rows, { ...options, inference: "exact" }).p, results.p, 1e-9);
        // On the mice the package's information matrix is singular. Its fit to the mastitis data stopped short, which
        // moves Sun's test in the fourth digit: logrank-routes.test.ts checks that one against the likelihood.
        if (
          route === "scoretest" &&
          name !== "mice" &&
          (results.pooledConverged || scores !== "logrank1")
        ) {
          const { statistic, df } = logrank(rows, { ...options, inference: "score" });
          expectClose((df ? statistic : statistic ** 2) / results.statistic["Chi Square"], 1, 2e-5);
        }
        if (route !== "pclt") continue;
        const result = fit("logrank", rows, { ...options, inference: "normal" });
        const [row] = rowsOf(result, "logrank");
        expectClose(row.p, results.p, results.pooledConverged ? 1e-6 : 1e-5);
        if (row.df) {
          expectClose(row.statistic / results.statistic["Chi Square"], 1, 1e-5);
          expectClose(
            columnOf(result, "score"),
            columnOf(result, "score", "series").map((level) => results.U[level]),
            2e-4,
          );
          continue;
        }
        // The package signs two groups by the one that it lists first, and a trend as we do.
        const levels = Object.keys(results.U);
        expectClose(
          row.statistic,
          (levels.length === 2 && levels[0] < levels[1] ? -1 : 1) * results.statistic.Z,
          1e-6,
        );
      }
    },
  );

  test("Fay and Shih's bladder tumours", () => {
    const [sun, wilcoxon] = ["sun", "wilcoxon"].map((scores) =>
      logrank(sharedData("fay-shih-bladder"), { scores }),
    );
    expectClose([sun.p, wilcoxon.p], [0.165, 0.22], 5e-4);
    expectClose(sun.estimate, -4.49, 5e-3);
  });

  // The paper swaps its two right-end values; these are survival::survdiff's.
  test.each([
    ["score", {}, [0.162, 0.213], 5e-4],
    ["right-end", {}, [0.217477, 0.33677], 1e-6],
    ["wsr-hly", {}, [0.168, 0.223], 0.015],
    ["wsr-normal", { replicates: 999 }, [0.165, 0.222], 0.015],
    // Three standard errors of the difference of two runs.
    ["wsr-permutation", { innerReplicates: 99 }, [0.224, 0.263], 0.025],
  ])("the bladder tumours by %s", (inference, options, published, tolerance) => {
    const rows = sharedData("fay-shih-bladder");
    const found = ["sun", "wilcoxon"].map(
      (scores) => logrank(rows, { scores, inference, ...options }).p,
    );
    expectClose(found, published, tolerance);
  });
});
