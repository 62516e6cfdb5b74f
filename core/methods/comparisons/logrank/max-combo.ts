// The max-combo test (Lin and others 2020): the most extreme Z of four Fleming-Harrington weights,
// referred to their joint normal law. A statistic is linear in its weight, so
//
//   cov(U_a, U_b) = (var U_(a + b) - var U_a - var U_b) / 2,
//
// and as the weight (0,0) is the sum of (1,0) and (0,1), the four span three dimensions.
import type { TestResult } from "../../../inference/permutation/linear-statistic.ts";
import { square } from "../../../numeric/math.ts";
import { normalMaximumTail } from "../../../numeric/probability/normal-maximum.ts";
import { dot } from "../../../numeric/vectors.ts";
import type { Alternative } from "../../../options/common.ts";
import type { Finding } from "../../../results/rows.ts";
import type { Rounds } from "../../../rounds/rounds.ts";
import { type TimeWeight, flemingHarrington } from "./rank-scores.ts";

const BASIS = [flemingHarrington(1, 0), flemingHarrington(0, 1), flemingHarrington(1, 1)];

export function* maxCombo(
  test: (weight: TimeWeight) => Rounds<TestResult>,
  alternative: Alternative,
): Rounds<{ result: TestResult; components: Finding[] }> {
  const testWith = (...basis: number[]): Rounds<TestResult> =>
    test((share) => basis.reduce((total, k) => total + BASIS[k](share), 0));
  const variance = ({ se = 0 }: TestResult): number => square(se);

  // Each statistic as a combination of three independent normals: the rows of a Cholesky factor.
  const tests: TestResult[] = [];
  const loadings: number[][] = [];
  for (const a of BASIS.keys()) {
    tests.push(yield* testWith(a));
    const row = [0, 0, 0];
    for (let b = 0; b < a; b++) {
      const both = variance(yield* testWith(a, b));
      const rest = (both - variance(tests[a]) - variance(tests[b])) / 2 - dot(row, loadings[b]);
      row[b] = square(loadings[b][b]) > 1e-10 * variance(tests[b]) ? rest / loadings[b][b] : 0;
    }
    row[a] = Math.sqrt(Math.max(0, variance(tests[a]) - dot(row, row)));
    loadings.push(row);
  }
  tests.unshift(yield* testWith(0, 1));
  loadings.unshift(loadings[0].map((value, k) => value + loadings[1][k]));

  const components = ["0,0", "1,0", "0,1", "1,1"].map((exponents, k) => {
    const { estimate, se, statistic } = tests[k];
    return { term: "component", series: `FH(${exponents})`, estimate, se, statistic };
  });
  // Where all events share one interval, the late weights are 0 and say nothing.
  const informative = [...tests.keys()].filter((k) => tests[k].se);
  if (informative.length === 0 || tests.some(({ p }) => p === undefined))
    return { result: tests.find(({ p }) => p === undefined) ?? tests[0], components };

  const signs = { less: [-1], greater: [1], "two-sided": [-1, 1] }[alternative];
  const extremity = (k: number): number =>
    Math.max(...signs.map((sign) => sign * tests[k].statistic!));
  const best = informative.reduce((most, k) => (extremity(k) > extremity(most) ? k : most));
  const directions = informative.flatMap((k) =>
    signs.map((sign) => loadings[k].map((value) => (sign * value) / tests[k].se!)),
  );
  const p = normalMaximumTail(directions, extremity(best));
  return { result: { ...tests[best], p }, components };
}
