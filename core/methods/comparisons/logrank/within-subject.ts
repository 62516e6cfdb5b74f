// Within-subject resampling (Fay and Shih 2012, section 4.2): each subject's event is drawn from
// the pooled NPMLE inside its interval, again and again. The estimate is never refitted.
// Over the imputations j,
//
//   U = the mean of U_j,     V = the mean of V_j less the sample variance of U_j.
import { type PValue, monteCarloP } from "../../../inference/p-values.ts";
import {
  type Coding,
  type Labels,
  type LinearStatistic,
  type TestResult,
  addScatter,
  emptyStatistic,
} from "../../../inference/permutation/linear-statistic.ts";
import {
  PermutationTest,
  type ScoredStratum,
  type Sides,
} from "../../../inference/permutation/permutation.ts";
import { requireCounts, rowsOfSubjects } from "../../../inference/resample.ts";
import { square } from "../../../numeric/math.ts";
import { noMoments, observe, standardErrorOfMean } from "../../../numeric/probability/moments.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import { countAtMost } from "../../../numeric/sort.ts";
import { addScaled, dot, pick, sum, tabulate, tailSums } from "../../../numeric/vectors.ts";
import { refuse } from "../../../results/errors.ts";
import { collect } from "../../../rounds/folds.ts";
import { type Rounds, replicates } from "../../../rounds/rounds.ts";
import { addLogrank } from "./classical.ts";
import { type ScoreFamily, type TimeWeight, cellScores, survivalOf } from "./rank-scores.ts";
import type { FittedStratum } from "./strata.ts";

const MOST_SUBJECTS = 2_000_000;
const JACKKNIFE_GROUPS = 20;

/** One row a subject, with the cell that was drawn for it and that cell's score. */
export type ImputedStratum = ScoredStratum & { cells: Float64Array };
export type Imputer = (random: Random) => ImputedStratum[];

export function imputer(strata: FittedStratum[], family: ScoreFamily): Imputer {
  if (sum(strata.map(({ labels }) => sum(labels.sizes))) > MOST_SUBJECTS)
    refuse(
      "There are too many subjects to impute an event time for each.",
      "Use inference: wsr-normal without `replicates`, or inference: normal.",
    );
  const imputers = strata.map(({ labels: rowLabels, coverage: { first, end }, mass }) => {
    requireCounts(rowLabels.weight);
    const rows = rowsOfSubjects(rowLabels.weight);
    const weight = new Float64Array(rows.length).fill(1);
    const labels: Labels = { ...rowLabels, weight, group: rows.map((row) => rowLabels.group[row]) };
    const rising = survivalOf(mass).map((share) => -share);
    const scores = cellScores(mass, family);
    return (random: Random): ImputedStratum => {
      const cells = tabulate(rows.length, (subject) => {
        const [from, to] = [first[rows[subject]], end[rows[subject]]];
        if (to === from + 1) return from;
        return Math.min(countAtMost(rising, random.uniform(rising[from], rising[to])), to) - 1;
      });
      return { labels, cells, scores: pick(scores, cells) };
    };
  });
  return (random) => imputers.map((impute) => impute(random));
}

/** The ordinary logrank statistic of the drawn cells (Huang, Lee and Yu 2008). */
export function logrankOfCells(
  strata: ImputedStratum[],
  coding: Coding,
  timeWeight: TimeWeight,
): LinearStatistic {
  const statistic = emptyStatistic(coding);
  for (const { cells, labels } of strata)
    addLogrank(statistic, { time: cells, event: labels.weight }, labels, timeWeight);
  return statistic;
}

/**
 * The mean variance LESS the variance between imputations: each imputation has more noise than the
 * data.
 */
function combine(draws: LinearStatistic[], coding: Coding): LinearStatistic {
  const { sums, variance } = emptyStatistic(coding);
  for (const draw of draws) addScaled(sums, 1 / draws.length, draw.sums);
  for (const draw of draws) {
    addScaled(variance, 1 / draws.length, draw.variance);
    for (let a = 0; a < sums.length; a++) {
      const deviation = (draw.sums[a] - sums[a]) / (draws.length - 1);
      for (let b = 0; b < sums.length; b++)
        variance[a * sums.length + b] -= deviation * (draw.sums[b] - sums[b]);
    }
  }
  return { sums, variance };
}

/**
 * Combines a statistic over imputations. The Monte Carlo error is a jackknife over groups of them.
 */
export function combinedTest(
  count: number,
  draw: (random: Random) => LinearStatistic,
  coding: Coding,
  refer: (statistic: LinearStatistic) => TestResult,
): Rounds<TestResult> {
  const finish = (draws: LinearStatistic[]): TestResult => {
    const result = refer(combine(draws, coding));
    if (result.p === undefined) return result;
    const groups = Math.min(JACKKNIFE_GROUPS, count);
    const spread = noMoments();
    for (let group = 0; group < groups; group++) {
      const others = draws.filter((_, i) => i % groups !== group);
      observe(spread, refer(combine(others, coding)).p ?? NaN);
    }
    return { ...result, mcse: (groups - 1) * standardErrorOfMean(spread) };
  };
  return replicates(count, draw, collect(finish));
}

/** What `combinedTest` of the permutation variance tends to with ever more imputations. */
export function limitingVariance(
  strata: FittedStratum[],
  coding: Coding,
  family: ScoreFamily,
): Float64Array {
  const { variance } = emptyStatistic(coding);
  for (const { labels, coverage, mass, scores } of strata) {
    if (labels.sizes.length < 2) continue;
    const survival = survivalOf(mass);
    const squares = tailSums(
      cellScores(mass, family).map((score, cell) => mass[cell] * square(score)),
    );
    const within = new Float64Array(labels.sizes.length);
    scores.forEach((score, i) => {
      const [from, to] = [coverage.first[i], coverage.end[i]];
      const meanSquare = (squares[from] - squares[to]) / (survival[from] - survival[to]);
      within[labels.group[i]] += labels.weight[i] * (meanSquare - square(score));
    });
    const n = sum(labels.sizes);
    const spread = dot(scores.map(square), labels.weight) / (n - 1) + sum(within) / n;
    const amounts = labels.sizes.map((size, group) => size * spread - within[group]);
    addScatter(variance, coding.axes, labels, amounts);
  }
  return variance;
}

/**
 * Fresh permutations for each imputation, all counted together. `tail` is that of the test on the
 * subjects' scores.
 */
export function permutedImputations(
  [imputations, permutations]: [number, number],
  impute: Imputer,
  coding: Coding,
  sides: Sides,
  tail: Sides["alternative"],
): Rounds<PValue> {
  const draw = (random: Random): number[] =>
    new PermutationTest(impute(random), coding).countTails(permutations, sides, random);
  const finish = (draws: number[][]): PValue => {
    const [atMost, atLeast] = [0, 1].map((side) => sum(draws.map((counts) => counts[side])));
    const { p, mcse } = monteCarloP(atMost, atLeast, imputations * permutations, tail);
    // Permutations of one imputation are not independent draws, so the error comes from the spread
    // between imputations.
    const side = tail === "less" || (tail === "two-sided" && atMost < atLeast) ? 0 : 1;
    const shares = noMoments();
    for (const counts of draws) observe(shares, counts[side] / permutations);
    return {
      p,
      mcse: Math.max(mcse, (tail === "two-sided" ? 2 : 1) * standardErrorOfMean(shares)),
    };
  };
  return replicates(imputations, draw, collect(finish), { blockSize: 25 });
}
