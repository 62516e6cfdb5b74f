import { expect, test } from "vitest";
import { normalP } from "../../../core/inference/p-values.ts";
import { criticalValue } from "../../../core/numeric/probability/distributions.ts";
import { toEstimate } from "../../../core/results/rows.ts";
import { measuresOf } from "../../../core/simulation/measures/measures.ts";
import { targetFinder } from "../../../core/simulation/measures/scoring.ts";
import { mergeTallies, tallyTrials } from "../../../core/simulation/measures/tally.ts";
import { expectClose } from "../../support/results.ts";
import { describeShared, peerFits, sharedData } from "../../support/shared.ts";

/** The measures of replicates that each have these rows, tallied in blocks of four. */
function measure(replicates, truth = () => 0.5) {
  const attempts = replicates.map((rows) => ({
    estimates: rows.map((row) => toEstimate("m", null, { term: "slope", ...row })),
    warnings: [],
  }));
  const blocks = Array.from({ length: Math.ceil(attempts.length / 4) }, (_, i) =>
    attempts.slice(4 * i, 4 * i + 4),
  );
  const judge = { targetOf: targetFinder(truth), critical: criticalValue(0.95), alpha: 0.05 };
  const { quantities } = blocks
    .map(
      (block) =>
        tallyTrials(
          block.map((attempt) => [attempt]),
          [judge],
          0,
        )[0],
    )
    .reduce(mergeTallies);
  return Object.fromEntries(
    [...quantities.values()]
      .flatMap(({ observed }) => measuresOf(observed))
      .map((row) => [row.measure, row]),
  );
}

test("a missing standard error costs no estimate, and each measure says how many replicates it used", () => {
  const found = measure(
    [[0.42, 0.1], [0.55, 0.12], [0.61], [0.47, 0.09], [], [0.75, 0.11]].map(([estimate, se]) => [
      { estimate, se },
    ]),
  );
  const triple = ({ value, mcse, replicates }) => [value, mcse, replicates];
  expectClose(triple(found.bias), [0.06, 0.057619, 5], 1e-6);
  expectClose(triple(found.relative_bias), [0.12, 0.115239, 5], 1e-6);
  expectClose(triple(found.coverage), [0.75, 0.216506, 4], 1e-6);
  expectClose(found.empirical_se.value, 0.128841, 1e-6);
});

test("a curve's integrated squared error, and the width of its own limits", () => {
  const curve = (error) =>
    [0, 1, 3].map((at) => ({ term: "cdf", at, estimate: at + error, lower: 0, upper: 2 }));
  const found = measure([curve(1), curve(2)], ({ at }) => at);
  expect([found.mise.value, found.width.value]).toEqual([(3 + 12) / 2, 2]);
});

describeShared("against rsimsum", () => {
  test.each(["CC", "MI_LOGT", "MI_T"])("%s", (method) => {
    const rows = sharedData("misim").filter((row) => row.method === method);
    const found = measure(
      rows.map(({ estimate, se }) => [
        { estimate: +estimate, se: +se, p: normalP(estimate / se, "two-sided") },
      ]),
    );
    const peer = peerFits("misim.performance")[0].results[method];
    const names = {
      bias: "bias",
      relative_bias: "rbias",
      empirical_se: "empse",
      model_se: "modelse",
      mse: "mse",
      coverage: "cover",
      rejection: "power",
    };
    for (const [ours, theirs] of Object.entries(names))
      expectClose(
        [found[ours].value, found[ours].mcse],
        [peer[theirs].value, peer[theirs].mcse],
        1e-9,
      );
  });
});
