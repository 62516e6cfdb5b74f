import * as z from "zod";
import { alternative, replicateCount } from "../../../options/common.ts";
import { choiceOf, oneOrMany } from "../../../options/schema.ts";
import { trend, twoSided } from "../reading-groups.ts";
import { CLUSTER_STATISTICS } from "./statistics.ts";

export const options = z.strictObject({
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
    .describe(
      "`ranks` ranks the permutations within each resample, so that no one resample can dominate.",
    ),
  alternative,
  twoSided,
  trend,
  replicates: replicateCount(1999, "How many permutations or rotations."),
  innerReplicates: z
    .int()
    .min(1)
    .max(1_000_000)
    .default(10_000)
    .describe(
      "Resamples for each permutation: the most under `six-tens`, their number under `fixed`.",
    ),
});

export type ClusterOptions = z.output<typeof options>;
