// Does a cluster's group bear on its measurements, whatever their number and correlation? One row
// is taken from each cluster, the statistic is averaged over all such resamples, and the clusters'
// labels are permuted. Follmann and Fay (2010).
import { cos, sin } from "../../../numeric/math.ts";

import type { Figure } from "../../../results/figure.ts";
import type { GroupFit } from "../../../results/fit.ts";
import { pText, perGroup } from "../../../results/presenting.ts";
import { formatNumber } from "../../../text.ts";
import { defineMethod } from "../../method.ts";
import { type ClusterOptions, options } from "./options.ts";
import { type ClusterSample, readClusterSample } from "./sample.ts";
import { clusterMeans } from "./scores.ts";
import { testClusters } from "./tests.ts";

const MOST_DOTS = 2000;

interface Detail extends Pick<ClusterSample, "model" | "scores"> {
  levels: string[];
  signed: boolean;
  route: string;
  figure: Figure;
}

export const clusterPermutation = defineMethod({
  name: "cluster-permutation",
  summary: "Do groups of clusters differ, with any number of correlated measurements in each?",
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
      least *
        (doses && options.alternative === "two-sided" && options.twoSided === "doubled" ? 2 : 1),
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
    return {
      estimates: [{ term: "cluster_permutation", series, ...test }, ...rows],
      warnings,
      detail,
      n,
    };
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
  const what =
    levels.length === 2 ? `"${levels[1]}" against "${levels[0]}"` : "a trend over the groups";
  const measure = `${levels.length === 2 ? "difference" : "slope"} in ${scores === "wilcoxon" ? "mean rank" : "means"}`;
  const size =
    row.estimate === null ? `${scores} statistic` : `${measure} ${formatNumber(row.estimate)}`;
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
