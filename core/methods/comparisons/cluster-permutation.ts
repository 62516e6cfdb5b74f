// Does a cluster's group bear on its measurements, whatever their number and correlation? One row is taken from each
// cluster, the statistic is averaged over all such resamples, and the clusters' labels are permuted.
// Follmann and Fay (2010).
import * as z from "zod";
import { cos, sin } from "../../numeric/math.ts";
import type { Figure } from "../../report/figure.ts";
import { choiceOf, oneOrMany } from "../../schema.ts";
import { formatNumber } from "../../text.ts";
import { type GroupFit, defineMethod } from "../method.ts";
import { alternative, replicateCount } from "../options.ts";
import { pText, perGroup } from "../presenting.ts";
import { type ClusterSample, readClusterSample } from "./cluster-sample.ts";
import { clusterMeans } from "./cluster-scores.ts";
import { CLUSTER_STATISTICS } from "./cluster-statistics.ts";
import { testClusters } from "./cluster-tests.ts";
import { trend, twoSided } from "./reading-groups.ts";

const MOST_DOTS = 2000;

const options = z.strictObject({
  model: z
    .enum(["groups", "paired", "angles"])
    .optional()
    .describe(
      "By default `paired` with a `condition` column, `angles` with an `angle` column, else `groups`.",
    ),
  scores: choiceOf(CLUSTER_STATISTICS)
    .optional()
    .describe("The statistic: by default `mean`, or `t` with covariates."),
  covariates: oneOrMany(z.string())
    .default([])
    .describe("Columns to adjust for. Only with `t` may they vary within a cluster."),
  inference: z
    .enum(["exact", "permutation", "normal", "datta-satten"])
    .optional()
    .describe("By default `exact` where the permutations are few enough, else `permutation`."),
  resampling: z
    .enum(["exhaustive", "six-tens", "fixed", "first"])
    .optional()
    .describe(
      "Average over all resamples (the default where feasible), over as many as the 6-tens rule asks, or over `innerReplicates` of them; or take each cluster's first row.",
    ),
  average: z
    .enum(["statistics", "ranks"])
    .default("statistics")
    .describe("`ranks` ranks the permutations within each resample, so that no one resample can dominate."),
  alternative,
  twoSided,
  trend,
  replicates: replicateCount(1999, "How many permutations or rotations."),
  innerReplicates: z
    .int()
    .min(1)
    .max(1_000_000)
    .default(10_000)
    .describe("Resamples for each permutation: the most under `six-tens`, their number under `fixed`."),
});

export type ClusterOptions = z.output<typeof options>;

interface Detail extends Pick<ClusterSample, "model" | "scores"> {
  levels: string[];
  signed: boolean;
  route: string;
  figure: Figure;
}

export const clusterPermutation = defineMethod({
  name: "cluster-permutation",
  summary: "Do groups of clusters differ, with any number of correlated measurements in each?",
  description: `Within-cluster resampling permutation tests for uncensored measurements. Each cluster counts once, however
many rows it has, and nothing is assumed of their correlation. The null hypothesis is that neither a cluster's size nor its
measurements depend on its group.

\`model: groups\` compares groups, or tests for a trend in a numeric one. The \`scores\` \`mean\` and \`wilcoxon\` have closed
forms, take several groups and strata, and are adjusted for covariates of the cluster by least squares. \`median\` and \`t\`
(Freedman and Lane's regression test, which is only approximate with covariates) are averaged by resampling.
\`model: paired\` compares two conditions within clusters by flipping signs; \`inference: exact\` reaches 44 clusters.
\`model: angles\` is Rayleigh's test that directions, in radians, are uniform. For comparison there are \`resampling: first\`,
which wastes data, \`resampling: fixed\`, which is conservative with few resamples, and \`inference: datta-satten\`, which is
asymptotic.

Rows: \`cluster_permutation\`, whose \`series\` names the statistic. With a closed form, \`estimate\` is the second group's
mean score less the first's (for a trend the slope, for pairs the mean difference) and \`statistic\` is that over its
permutation standard deviation, or for several groups a chi-square on \`df\`. Otherwise \`statistic\` is the average over
resamples. Where each permutation has its own resamples, \`unresolved\` is the share that they left in doubt, and
\`resampling_error\` the part of one tail's Monte Carlo error that more of them would remove.`,
  data: "`cluster`, `value` and `group`, optionally `stratum`; or `cluster`, `value` and `condition`; or `cluster` and `angle`.",
  citation: "Follmann and Fay (2010); Datta and Satten (2005)",
  example:
    "{ method: cluster-permutation, columns: { cluster: patient, group: arm, value: load }, scores: wilcoxon }",
  options,
  read: readClusterSample,

  *analyse(sample, options) {
    const { model, scores, groups, doses } = sample;
    const { test, route, rows = [], least = 0 } = yield* testClusters(sample, options);
    const smallest = Math.min(
      1,
      least * (doses && options.alternative === "two-sided" && options.twoSided === "doubled" ? 2 : 1),
    );
    const asymptotic = options.inference === "normal" || options.inference === "datta-satten";
    const n = model === "paired" ? sample.strata.length : sample.clusters.rows.length;
    const warnings = [
      smallest > 0.05 + 1e-9 &&
        `With so few clusters the p-value cannot fall below ${formatNumber(smallest, 2)}.`,
      asymptotic &&
        n < 20 &&
        "With fewer than 20 clusters the normal approximation is rough. Leave out `inference`.",
      test.p === undefined &&
        "The estimated variance is 0, so the test has no p-value. Leave out `inference`.",
    ].filter((warning) => typeof warning === "string");
    const series = model === "angles" ? "rayleigh" : scores;
    const detail = (): Detail => ({
      model,
      scores,
      levels: groups.levels,
      signed: doses !== undefined,
      route,
      figure: figureOf(sample),
    });
    return { estimates: [{ term: "cluster_permutation", series, ...test }, ...rows], warnings, detail, n };
  },

  present: (fits, options) => ({
    headline: perGroup(fits, (fit) => verdict(fit, options)),
    figures: fits.map(({ group, detail }) => ({ ...detail.figure, title: group ?? undefined })),
  }),
});

function verdict(
  { estimates: [row], diagnostics, detail }: GroupFit<Detail>,
  { alternative }: ClusterOptions,
): string {
  const { model, levels, scores, signed, route } = detail;
  const clusters = `${diagnostics.n} clusters`;
  if (model === "angles")
    return `Test that the directions of ${clusters} are uniform: ${pText(row)} (${route}).`;
  if (!signed)
    return `Test of any difference between ${levels.length} groups of ${clusters}: ${pText(row)} (${scores} scores, ${route}).`;
  const what = levels.length === 2 ? `"${levels[1]}" against "${levels[0]}"` : "a trend over the groups";
  const measure = `${levels.length === 2 ? "difference" : "slope"} in ${scores === "wilcoxon" ? "mean rank" : "means"}`;
  const size = row.estimate === null ? `${scores} statistic` : `${measure} ${formatNumber(row.estimate)}`;
  const sides = alternative === "two-sided" ? alternative : `one-sided, ${alternative}`;
  return `Test of ${what} ${model === "paired" ? "within" : "over"} ${clusters}: ${pText(row)} (${sides}; ${size}; ${route}).`;
}

function figureOf({ model, values, clusters, groups }: ClusterSample): Figure {
  const shown = clusters.rows.slice(0, MOST_DOTS);
  const means = (of: Float64Array): number[] => Array.from(clusterMeans(of, { rows: shown }));
  const part = shown.length < clusters.rows.length ? " Only the first clusters are shown." : "";
  const size = shown.map((rows) => rows.length);
  if (model === "angles") {
    return {
      caption: `Each cluster's mean direction. Under the null hypothesis the dots favour no side of the centre.${part}`,
      x: { label: "Mean cosine", include: [-1, 1] },
      y: { label: "Mean sine", include: [-1, 1] },
      layers: [
        {
          mark: "dots",
          x: means(values.map((angle) => cos(angle))),
          y: means(values.map((angle) => sin(angle))),
          size,
        },
        { mark: "rule", x: 0 },
        { mark: "rule", y: 0 },
      ],
    };
  }
  const y = means(values);
  if (model === "paired") {
    const [first, second] = [0, 1].map((code) => y.filter((_, cluster) => cluster % 2 === code));
    const ends = [Math.min(...y), Math.max(...y)];
    return {
      caption: `Each cluster's mean under the two conditions. On the line they are equal.${part}`,
      x: { label: groups.levels[0] },
      y: { label: groups.levels[1] },
      layers: [
        { mark: "line", x: ends, y: ends },
        { mark: "dots", x: first, y: second },
      ],
    };
  }
  const named = groups.levels.length <= 20;
  const places = shown
    .map((_, cluster) => groups.codes[cluster])
    .map((code) => (named ? code : (groups.values?.[code] ?? code + 1)));
  return {
    caption: `Each cluster's mean. Larger dots have more measurements, but count no more.${part}`,
    x: { label: "Mean of the cluster" },
    y: { label: "Group", categories: named ? groups.levels : undefined },
    layers: [{ mark: "dots", x: y, y: places, size }],
  };
}
