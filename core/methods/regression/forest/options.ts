import * as z from "zod";
import { covariates, profiles, reference } from "../../../model/options.ts";
import { at, support } from "../../../options/common.ts";
import { choiceOf } from "../../../options/schema.ts";
import { ERRORS } from "./curves.ts";
import { LEAVES } from "./fit.ts";
import { SPLIT_RULES } from "./splits.ts";

export const forestOptions = z
  .strictObject({
    covariates: covariates
      .optional()
      .describe("The columns to predict from; only a design can supply them itself."),
    reference,
    newData: z
      .string()
      .min(1)
      .optional()
      .describe(
        "A second file, relative to the job file, whose rows get a curve each. `series` is its column `id`, or else `row 1`, `row 2`, …. The library takes the data themselves.",
      ),
    profiles,
    at,
    support: support.describe(
      "[0, the end of the study]; by default to the largest time. Later events count as right-censored.",
    ),
    trees: z.int().min(1).max(10_000).default(300).describe("Trees in a forest."),
    recursions: z
      .int()
      .min(1)
      .max(100)
      .default(10)
      .describe("How many forests are grown, each on the one before."),
    keep: z
      .enum(["best", "last", "all"])
      .default("best")
      .describe(
        "Which forest predicts: the one with the least out-of-bag error, or the last. `all` adds the others' curves to the best's, with the recursion in `at2`.",
      ),
    split: choiceOf(SPLIT_RULES)
      .default("wilcoxon")
      .describe(
        "The two-sample statistic that picks cuts: the generalized rank sum (GWRS) or logrank (GLR), or a difference of mean scores (SWRS, SLR).",
      ),
    leaves: choiceOf(LEAVES)
      .default("quasi-honest")
      .describe(
        "A leaf's curve is the NPMLE of its rows; or, `exploitative`, the mean of their conditional curves, which suits weak signals.",
      ),
    leafSize: z.int().min(1).default(6).describe("The fewest rows in a leaf."),
    splitCovariates: z
      .int()
      .min(1)
      .optional()
      .describe("Columns tried at a node; by default the square root of their number, rounded up."),
    cuts: z
      .enum(["random", "all"])
      .default("random")
      .describe("Try one random cut of each column, or every cut."),
    subsample: z
      .number()
      .gt(0)
      .max(1)
      .default(0.95)
      .describe("The share of the rows that a tree draws."),
    replace: z.boolean().default(false).describe("Draw them with replacement."),
    bandwidth: z
      .union([z.number().min(0), z.enum(["narrow", "wide"])])
      .default("narrow")
      .describe(
        "`narrow` is IQR n^(-1/5) / 2 and `wide` is IQR leafSize^(-1/5), from the marginal curve; 0 does not smooth.",
      ),
    start: z
      .enum(["smle", "npmle"])
      .default("smle")
      .describe(
        "The marginal curve that the first forest is grown on: the smoothed NPMLE, or the plain one.",
      ),
    tailCorrection: z
      .boolean()
      .default(false)
      .describe("Give an NPMLE an exponential tail whenever one of its rows is right-censored."),
    replicates: z
      .int()
      .min(0)
      .max(1000)
      .default(10)
      .describe("Permutations of each covariate for its importance; 0 skips that."),
    error: choiceOf(ERRORS)
      .default("known")
      .describe(
        "The prediction error whose rise is the importance: over the times at which a subject's state is `known` (IMSE1), or against its `conditional` curve (IMSE2).",
      ),
  })
  .refine(({ support: range }) => !range || range[0] === 0, "A forest's `support` starts at 0")
  .refine(
    (options) => options.newData === undefined || options.profiles === undefined,
    "Give `newData` or `profiles`, not both",
  );

export type ForestOptions = z.output<typeof forestOptions>;
