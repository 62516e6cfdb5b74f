// What cluster-permutation reads in each of its models, and the choices that each model cannot
// take.
import { rowsByLevel } from "../../../data/factor.ts";
import type { Factor, Input } from "../../../data/input.ts";
import { ANGLE, CONDITION, GROUP, STRATUM, VALUE } from "../../../data/roles.ts";
import { type Clusters, perCluster, readClusters } from "../../../data/shapes/clustered.ts";
import { readGroups } from "../../../data/shapes/groups.ts";
import { readCovariates } from "../../../model/terms/covariates.ts";
import { dot, pick, sum } from "../../../numeric/vectors.ts";
import { listOf, plural } from "../../../text.ts";
import { MOST_STRATIFIED_GROUPS, mixedStrata, readDoses } from "../reading-groups.ts";
import type { ClusterOptions } from "./options.ts";
import { residuals } from "./scores.ts";

export interface ClusterSample {
  model: "groups" | "paired" | "angles";
  scores: NonNullable<ClusterOptions["scores"]>;
  values: Float64Array;
  /** In the paired model, each cluster under each condition. */
  clusters: Clusters;
  /** One code a cluster. */
  groups: Factor;
  doses?: number[];
  /** The clusters of each stratum. */
  strata: number[][];
  covariates: Float64Array[];
}

/** Whether the choices leave one score a cluster, which needs no resampling. */
export function hasClosedForm(
  scores: ClusterSample["scores"],
  { resampling, average }: ClusterOptions,
): boolean {
  const linear = scores === "mean" || scores === "wilcoxon";
  return linear && average === "statistics" && resampling !== "six-tens" && resampling !== "fixed";
}

function readBetweenClusters(input: Input, options: ClusterOptions): ClusterSample {
  const values = input.numbers(VALUE);
  const clusters = readClusters(input);
  const groups = perCluster(
    input,
    GROUP,
    readGroups(input),
    clusters,
    "Correct it; or if each cluster has both, set model: paired.",
  );
  const strata = input.has(STRATUM)
    ? rowsByLevel(
        perCluster(
          input,
          STRATUM,
          input.factor(STRATUM),
          clusters,
          "A cluster must lie in one stratum.",
        ),
      )
    : [Array.from(clusters.rows.keys())];
  const covariates = options.covariates.length > 0 ? readCovariates(input, options).columns : [];
  const usual =
    options.inference === "datta-satten" ? "wilcoxon" : covariates.length > 0 ? "t" : "mean";
  const doses = readDoses(input, groups, options);
  const sample = {
    model: "groups",
    scores: options.scores ?? usual,
    values,
    clusters,
    groups,
    doses,
    strata,
    covariates,
  } as const;
  checkChoices(input, sample, options);
  if (covariates.length > 0) checkCovariates(input, sample);
  return sample;
}

function checkChoices(
  input: Input,
  { scores, groups, doses, strata, covariates }: ClusterSample,
  options: ClusterOptions,
): void {
  const closed = hasClosedForm(scores, options);
  const plain = "Use scores: mean or wilcoxon, and leave out `resampling` and `average`.";
  if (!closed && !doses)
    input.fail("This statistic compares two groups, or tests for a trend.", plain);
  if (!closed && strata.length > 1) input.fail("This statistic cannot take strata.", plain);
  if (!closed && options.inference === "normal")
    input.fail("This statistic has no normal approximation.", plain);
  if (!closed && options.twoSided === "absolute")
    input.fail("This statistic has no twoSided: absolute.", plain);
  if (!doses && strata.length > 1 && groups.levels.length > MOST_STRATIFIED_GROUPS)
    input.fail(
      `With strata the test compares up to ${MOST_STRATIFIED_GROUPS} groups.`,
      "Merge groups.",
    );
  mixedStrata(input, strata, groups);
  const simple = groups.levels.length === 2 && strata.length === 1 && covariates.length === 0;
  if (scores === "median" && !simple)
    input.fail("Medians compare two groups, without covariates.", "Use scores: mean or t.");
  if (
    options.inference === "datta-satten" &&
    !(simple && closed && scores === "wilcoxon" && options.resampling !== "first")
  )
    input.fail(
      "The Datta-Satten test compares the ranks of two groups, without strata or covariates.",
      "Leave out `inference`.",
    );
}

function checkCovariates(
  input: Input,
  { scores, clusters, groups, doses, covariates }: ClusterSample,
): void {
  const varies = (column: Float64Array): boolean =>
    clusters.rows.some((rows) => rows.some((row) => column[row] !== column[rows[0]]));
  if (scores !== "t" && covariates.some(varies))
    input.fail(
      `A covariate varies within a cluster, which scores: ${scores} cannot adjust for.`,
      "Use scores: t.",
    );
  if (clusters.rows.length < covariates.length + 3)
    input.fail(
      `${plural(clusters.rows.length, "cluster")} are too few for ${plural(covariates.length, "covariate")}.`,
      "Adjust for fewer.",
    );
  if (!doses) return;
  const dose = pick(pick(doses, groups.codes), clusters.codes);
  const [centred, rest] = [[], covariates].map((columns) => residuals(dose, columns));
  if (dot(rest, rest) <= 1e-14 * dot(centred, centred))
    input.fail(
      "The covariates determine the group, so its effect cannot be told from theirs.",
      "Leave out the covariate that does.",
    );
}

/**
 * Flipping the sign of a cluster's difference is permuting its two conditions, so each cluster
 * becomes a stratum.
 */
function readPaired(input: Input, options: ClusterOptions): ClusterSample {
  refuseOptions(input, options, "paired", {
    inference: options.inference === "datta-satten",
    average: options.average !== "statistics",
    resampling: (options.resampling ?? "exhaustive") !== "exhaustive",
  });
  const source = input.has(CONDITION) ? CONDITION : GROUP;
  const conditions = input.factor(source);
  if (conditions.levels.length !== 2)
    input.fail(
      `A paired test needs two conditions, but the column "${input.columnOf(source)}" holds ${listOf(conditions.levels)}.`,
      "Keep the rows of two.",
    );
  const values = input.numbers(VALUE);
  const split = readClusters(input).rows.map((rows) =>
    [0, 1].map((code) => rows.filter((row) => conditions.codes[row] === code)),
  );
  const pairs = split.filter((pair) => pair.every((rows) => rows.length > 0));
  if (pairs.length === 0)
    input.fail(
      "No cluster has both conditions.",
      "To compare clusters with each other, set model: groups.",
    );
  if (pairs.length < split.length)
    input.warn(
      `The test leaves out ${plural(split.length - pairs.length, "cluster")} with only one condition.`,
    );
  const rows = pairs.flat();
  const codes = new Int32Array(values.length).fill(-1);
  rows.forEach((own, cluster) => own.forEach((row) => (codes[row] = cluster)));
  return {
    model: "paired",
    scores: "mean",
    values,
    clusters: { rows, codes },
    groups: {
      levels: conditions.levels,
      codes: Int32Array.from(rows.keys(), (cluster) => cluster % 2),
    },
    doses: [0, 1],
    strata: pairs.map((_, pair) => [2 * pair, 2 * pair + 1]),
    covariates: [],
  };
}

function readAngles(input: Input, options: ClusterOptions): ClusterSample {
  refuseOptions(input, options, "angles", {
    inference: (options.inference ?? "permutation") !== "permutation",
    alternative: options.alternative === "less",
  });
  const source = input.has(ANGLE) ? ANGLE : VALUE;
  const values = input.numbers(source);
  input.require(
    source,
    (row) => Math.abs(values[row]) <= 2 * Math.PI + 0.02,
    (cell) => `The angle ${cell} is more than a full turn.`,
    "Give angles in radians: multiply degrees by pi / 180, or hours by pi / 12.",
  );
  const clusters = readClusters(input);
  const groups = { levels: ["all"], codes: new Int32Array(clusters.rows.length) };
  return { model: "angles", scores: "mean", values, clusters, groups, strata: [], covariates: [] };
}

/**
 * `unusual` says which options have a value that the model cannot take, besides those that only
 * `groups` can.
 */
function refuseOptions(
  input: Input,
  options: ClusterOptions,
  model: string,
  unusual: Record<string, boolean>,
): void {
  const refused = Object.entries({
    scores: (options.scores ?? "mean") !== "mean",
    covariates: options.covariates.length > 0,
    ...unusual,
  }).find(([, isRefused]) => isRefused);
  if (refused)
    input.fail(
      `The model "${model}" cannot take that value of \`${refused[0]}\`.`,
      "Leave it out.",
    );
}

const MODELS = { groups: readBetweenClusters, paired: readPaired, angles: readAngles };

export function readClusterSample(input: Input, options: ClusterOptions): ClusterSample {
  const usual = input.has(ANGLE) ? "angles" : input.has(CONDITION) ? "paired" : "groups";
  if (options.model === undefined && usual !== "groups" && input.has(GROUP))
    input.fail(
      `The columns suit both model: groups and model: ${usual}.`,
      "Say which with `model`.",
    );
  const sample = MODELS[options.model ?? usual](input, options);
  if (!Number.isFinite(sum(sample.values.map((value) => value * value))))
    input.fail("The values are too large to square.", "Use another unit.");
  return sample;
}
