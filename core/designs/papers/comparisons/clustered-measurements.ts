import * as z from "zod";
import { choiceOf } from "../../../options/schema.ts";
import { defineDesign } from "../../design.ts";

/** From a cluster's place in its group and its standardized effect. */
const SIZES = {
  rectangular: (): number => 5,
  triangular: (place: number): number => place + 1,
  informative: (_: number, shared: number): number => (shared > 0 ? 10 : 1),
};

export const clusteredMeasurements = defineDesign({
  name: "clustered-measurements",
  summary:
    "Two groups of clusters, with normal measurements that share a cluster effect. Columns: cluster, group, value.",
  citation: "Follmann and Fay (2010)",
  parameters: z.strictObject({
    n: z.int().min(1).max(2000).default(15).describe("Clusters per group."),
    sizes: choiceOf(SIZES)
      .default("rectangular")
      .describe(
        "Rows a cluster: 5; 1 to n in each group; or 10 where the cluster's effect is positive and else 1.",
      ),
    effect: z.number().default(0).describe("What the second group adds to the mean."),
    betweenSd: z
      .number()
      .min(0)
      .default(1)
      .describe("The standard deviation of the cluster effects."),
    withinSd: z.number().min(0).default(1).describe("The standard deviation within a cluster."),
  }),

  generate({ n, sizes, effect, betweenSd, withinSd }, random) {
    const [cluster, group, value]: number[][] = [[], [], []];
    for (let i = 0; i < 2 * n; i++) {
      const [arm, shared] = [Number(i >= n), random.normal()];
      for (let rows = SIZES[sizes](i % n, shared); rows > 0; rows--) {
        cluster.push(i + 1);
        group.push(arm);
        value.push(random.normal(effect * arm + betweenSd * shared, withinSd));
      }
    }
    return { cluster, group, value };
  },

  underNull: (parameters) => ({ ...parameters, effect: 0 }),
  isNull: ({ effect }) => effect === 0,

  truth: ({ effect }, { term, series }) =>
    term === "cluster_permutation" && series === "mean" ? effect : undefined,
});
