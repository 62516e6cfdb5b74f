// From a sample of clusters to p = the share of arrangements of the labels whose statistic,
// averaged over resamples, is at least the observed one (Follmann and Fay 2010, section 3.1): by a
// closed form where there is one, else by resampling.
import { type Tails, monteCarloP, monteCarloTest, normalP } from "../../../inference/p-values.ts";
import {
  type TestResult,
  codingOf,
  groupSizes,
  labelsOf,
} from "../../../inference/permutation/linear-statistic.ts";
import { PermutationTest } from "../../../inference/permutation/permutation.ts";
import { cos, exp, sin, square } from "../../../numeric/math.ts";
import { dot, pick, sum } from "../../../numeric/vectors.ts";
import { refuse } from "../../../results/errors.ts";
import type { Finding } from "../../../results/rows.ts";
import { recordDraws } from "../../../rounds/record.ts";
import { type Rounds, once } from "../../../rounds/rounds.ts";
import type { ClusterOptions } from "./options.ts";
import { type ClusterSample, hasClosedForm } from "./sample.ts";
import { clusterMeans, dattaSatten, expectedRanks, residuals } from "./scores.ts";
import {
  CLUSTER_STATISTICS,
  type ClusterStatistic,
  logArrangements,
  otherArrangements,
  rayleigh,
  roundingOf,
} from "./statistics.ts";
import {
  averageOverResamples,
  countResamples,
  meanStatistic,
  sequentialResampling,
} from "./within-cluster.ts";

/**
 * Up to so many permutations, the default is to use them all. A signed sum meets in the middle, so
 * it can take more.
 */
const USUALLY_EXACT = { signed: 7e10, unsigned: 1e5, resampled: 5e4 };
/** In values read: what the default does exhaustively, and what may be asked for. */
const WORK = { usual: 2e8, most: 2e10 };
const MOST_STORED = 2e7;

export interface ClusterResult {
  test: TestResult;
  /** How the p-value was reached, for the headline. */
  route: string;
  rows?: Finding[];
  /** The least p-value that so few clusters allow in one tail. */
  least?: number;
}

export function testClusters(
  sample: ClusterSample,
  options: ClusterOptions,
): Rounds<ClusterResult> {
  if (options.resampling === "first") sample = firstRows(sample);
  if (sample.model === "angles") return testAngles(sample, options);
  if (hasClosedForm(sample.scores, options)) return testScores(sample, options);
  const doses = pick(sample.doses!, sample.groups.codes);
  return testByResampling(CLUSTER_STATISTICS[sample.scores]({ ...sample, doses }), sample, options);
}

function firstRows(sample: ClusterSample): ClusterSample {
  const rows = sample.clusters.rows.map(([first]) => first);
  return {
    ...sample,
    values: pick(sample.values, rows),
    covariates: sample.covariates.map((column) => pick(column, rows)),
    clusters: { rows: rows.map((_, cluster) => [cluster]), codes: Int32Array.from(rows.keys()) },
  };
}

function* testScores(sample: ClusterSample, options: ClusterOptions): Rounds<ClusterResult> {
  const { values, clusters, groups, doses, covariates } = sample;
  const n = clusters.rows.length;
  const plain =
    sample.scores === "wilcoxon" ? expectedRanks(values, clusters) : clusterMeans(values, clusters);
  const columns = covariates.map((column) => clusterMeans(column, clusters));
  const scores = columns.length > 0 ? residuals(plain, columns) : plain;
  const ones = (length: number): Float64Array => new Float64Array(length).fill(1);
  const coding = codingOf(groupSizes(groups.codes, ones(n), groups.levels.length), doses);
  const strata = sample.strata.map((own) => ({
    labels: labelsOf(new Int32Array(pick(groups.codes, own)), ones(own.length), coding),
    scores: pick(scores, own),
  }));
  const test = new PermutationTest(
    strata,
    coding,
    4 * roundingOf(sample.scores === "wilcoxon" ? plain : values),
  );
  const doseSquares = sum(strata.map(({ labels }) => dot(labels.value.map(square), labels.sizes)));
  const observed = {
    statistic: test.statistic,
    df: test.df,
    estimate: doses && test.sums[0] / doseSquares,
  };

  if (options.inference === "datta-satten") {
    const { centred, variance } = dattaSatten(values, clusters, Float64Array.from(groups.codes));
    const statistic = variance > 1e-24 ? centred / Math.sqrt(variance) : undefined;
    const p =
      statistic === undefined
        ? test.informative
          ? undefined
          : 1
        : normalP(statistic, options.alternative);
    return { test: { ...observed, statistic, p }, route: "Datta and Satten's variance" };
  }
  if (options.inference === "normal")
    return {
      test: { ...observed, ...test.normal(options.alternative) },
      route: "permutation variance",
    };

  const count = exp(sum(strata.map(({ labels }) => logArrangements(labels.group))));
  const few = count <= (doses ? USUALLY_EXACT.signed : USUALLY_EXACT.unsigned);
  if (options.inference === "exact" || (options.inference === undefined && few)) {
    const p = yield* once(() => test.exact(options) ?? null);
    if (p) return { test: { ...observed, ...p }, route: "all permutations", least: 1 / count };
    if (options.inference === "exact")
      refuse(
        "There are too many permutations for an exact p-value.",
        "Use inference: permutation.",
      );
  }
  const p = yield* test.monteCarlo(options.replicates, options, recordDraws("statistic"));
  return {
    test: { ...observed, ...p },
    route: `${options.replicates} permutations`,
    least: 1 / count,
  };
}

function* testAngles(sample: ClusterSample, options: ClusterOptions): Rounds<ClusterResult> {
  const { values, clusters } = sample;
  const n = clusters.rows.length;
  const [x, y] = [values.map((angle) => cos(angle)), values.map((angle) => sin(angle))];
  if (!hasClosedForm("mean", options))
    return yield* testByResampling(rayleigh(x, y, n), sample, {
      ...options,
      alternative: "greater",
      inference: "permutation",
    });
  const { observed, draw, on, tie } = rayleigh(
    clusterMeans(x, clusters),
    clusterMeans(y, clusters),
    n,
  );
  const of = on(Int32Array.from(clusters.rows.keys()));
  const statistic = of(observed);
  const tails: Tails = (drawn) => [0, Number(drawn >= statistic - tie)];
  const p = yield* monteCarloTest(
    options.replicates,
    () => (random) => of(draw(random)),
    tails,
    "greater",
  );
  return { test: { statistic, ...p }, route: `${options.replicates} rotations` };
}

function* testByResampling(
  statistic: ClusterStatistic,
  { clusters: { rows }, model }: ClusterSample,
  options: ClusterOptions,
): Rounds<ClusterResult> {
  const { alternative, inference, replicates, innerReplicates: resamples } = options;
  const ranks = options.average === "ranks";
  const total =
    model === "angles" ? Infinity : Math.round(exp(logArrangements(statistic.observed)));
  const least = 1 / total;
  const affordable = (arrangements: number, work: number): boolean =>
    countResamples(rows) * arrangements * rows.length <= work;
  const exact =
    inference === undefined
      ? total <= USUALLY_EXACT.resampled && affordable(total, WORK.usual)
      : inference === "exact";
  const arrangements = exact ? total : replicates + 1;
  const otherwise = ranks || exact ? "fixed" : "six-tens";
  const storable = arrangements * rows.length <= MOST_STORED;
  const resampling =
    options.resampling ??
    (affordable(arrangements, WORK.usual) && storable ? "exhaustive" : otherwise);

  if (resampling === "six-tens" && (ranks || inference === "exact"))
    refuse(
      "The 6-tens rule takes random permutations one at a time, so it cannot rank them or use them all.",
      "Leave out `resampling`.",
    );
  if (resampling === "six-tens" || (resampling === "fixed" && !ranks && inference !== "exact")) {
    const settings = {
      count: replicates,
      resamples,
      fixed: resampling === "fixed",
      tail: alternative,
    };
    const { unresolved, resamplingError, ...p } = yield* sequentialResampling(
      statistic,
      rows,
      settings,
    );
    const mean = yield* once((random) =>
      meanStatistic(statistic, rows, Math.max(resamples, 10_000), random),
    );
    return {
      test: { statistic: mean, ...p },
      route: `${replicates} draws, ${settings.fixed ? "" : "up to "}${resamples} resamples each`,
      rows: [
        { term: "unresolved", estimate: unresolved },
        { term: "resampling_error", estimate: resamplingError },
      ],
      least,
    };
  }

  if (!storable)
    refuse(
      "There are too many permutations to hold at once.",
      "Use inference: permutation with fewer `replicates`.",
    );
  if (resampling !== "fixed" && !affordable(arrangements, WORK.most))
    refuse("There are too many resamples to use them all.", "Leave out `resampling`.");
  const others = exact
    ? otherArrangements(statistic.observed)
    : yield* once((random) => Array.from({ length: replicates }, () => statistic.draw(random)));
  const settings = { ranks, resamples: resampling === "fixed" ? resamples : undefined };
  const { observed, atMost, atLeast } = yield* averageOverResamples(
    statistic,
    rows,
    others,
    settings,
  );
  // The observed arrangement counts once, among all of them as among random ones.
  const { p, mcse } = monteCarloP(atMost, atLeast, others.length, alternative);
  return {
    test: { statistic: observed, p, mcse: exact ? undefined : mcse },
    route: `${exact ? "all permutations" : `${replicates} draws`}, ${settings.resamples ?? "all"} resamples`,
    least,
  };
}
