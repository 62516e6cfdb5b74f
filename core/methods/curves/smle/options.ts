import * as z from "zod";
import type { Input } from "../../../data/input.ts";
import { isShare } from "../../../npmle/smooth/smle-curve.ts";
import { accuracyOptions } from "../../../options/accuracy.ts";
import { at, level, replicateCount, support } from "../../../options/common.ts";
import { choiceOf } from "../../../options/schema.ts";
import { type SmoothSample, isCurrentStatus, smoothCurve } from "../smoothing.ts";

export interface Rule {
  /** The constant is found for each point by resampling; otherwise it is the support's length. */
  local: boolean;
  undersmoothed: boolean;
  divisor?: number;
}

const RULES = {
  adaptive: { local: false, undersmoothed: true },
  undersmoothed: { local: false, undersmoothed: true },
  "rule-of-thumb": { local: false, undersmoothed: false },
  local: { local: true, undersmoothed: true },
  "local-mse": { local: true, undersmoothed: false },
  "local-third": { local: true, undersmoothed: false, divisor: 3 },
} satisfies Record<string, Rule>;

/** The papers' limits and corrections of bias go with a bandwidth that is the same everywhere. */
function asksForPapers({ interval, bias }: Options): boolean {
  return (interval !== "auto" && interval !== "none") || bias !== "none";
}

export function bandwidthOf(options: Options): NonNullable<Options["bandwidth"]> {
  return options.bandwidth ?? (asksForPapers(options) ? "undersmoothed" : "adaptive");
}

export function ruleOf(options: Options): Rule | undefined {
  const bandwidth = bandwidthOf(options);
  return typeof bandwidth === "string" ? RULES[bandwidth] : undefined;
}

export const options = z.strictObject({
  at: at.describe("Where the curve is reported; by default at 100 points across the support."),
  support,
  curve: smoothCurve,
  bandwidth: z
    .union([z.number().positive(), choiceOf(RULES)], "Give a positive number or the name of a rule")
    .optional()
    .describe(
      "A number, or a rule. The default is `adaptive`, which follows the curve; or `undersmoothed` if `bias` or one of the papers' kinds of `interval` is set. With W the support's length and c a constant found for each point by `search`: `undersmoothed` W n^(-1/4), `rule-of-thumb` W n^(-1/5), `local` c n^(-1/4) (the paper's), `local-mse` c n^(-1/5), `local-third` c n^(-1/5) / 3. A density or hazard has no local rules, and takes W n^(-1/6) and W n^(-1/7).",
    ),
  boundary: z
    .enum(["corrected", "none"])
    .default("corrected")
    .describe("`none` smooths across the ends of the support, for when they are not known."),
  search: z
    .strictObject({
      replicates: replicateCount(1000),
      resampling: z.enum(["subsample", "smooth"]).default("subsample"),
      resampleSize: z.int().min(1).max(1_000_000).optional(),
      pilot: z.number().positive().default(2),
      largest: z.number().positive().default(2.5),
    })
    .prefault({})
    .describe(
      "For the local rules and the estimates of bias: how many draws (`replicates`); whether their `resampling` is a `subsample` of `resampleSize` subjects or a `smooth` redraw of each status from the pilot; the constant of the `pilot` and the `largest` candidate for c, both in units of W.",
    ),
  interval: z
    .enum(["auto", "bootstrap", "smooth-bootstrap", "wald", "none"])
    .default("auto")
    .describe(
      "`auto` gives the limits of the adaptive bandwidth, and `bootstrap` with any other. `bootstrap` resamples subjects; `smooth-bootstrap` keeps the visits and draws each status from the smoothed estimate; `wald` is the estimate plus and minus a multiple of its standard error.",
    ),
  variance: z
    .enum(["residual", "plug-in", "bootstrap"])
    .optional()
    .describe(
      "For `wald`: from the residuals (the default for current status data), the limiting formula, or resamples of subjects (the only one for other data).",
    ),
  bias: z
    .union([z.enum(["none", "subsampling", "direct"]), z.array(z.number())])
    .default("none")
    .describe(
      "A bias to take off the distribution function and its limits: estimated by `subsampling`, or by the `direct` formula from the estimated slope of the density. A list gives that slope at each point of `at`, where it is known.",
    ),
  ...accuracyOptions,
  level,
  replicates: replicateCount(1000),
});

export type Options = z.output<typeof options>;

/** Refuses options that the data or the curve have no use for. */
export function checkOptions(input: Input, sample: SmoothSample, options: Options): void {
  const { curve, interval, variance, bias, at } = options;
  const forCdf = [
    ruleOf(options)?.local && `bandwidth: ${options.bandwidth}`,
    bias !== "none" && "A correction of bias",
  ].find(Boolean);
  const forStatus = [
    forCdf,
    interval === "smooth-bootstrap" && "interval: smooth-bootstrap",
    variance && variance !== "bootstrap" && `variance: ${variance}`,
  ].find(Boolean);
  if (options.bandwidth === "adaptive" && asksForPapers(options))
    input.fail(
      "bandwidth: adaptive has its own limits, which allow for bias.",
      "Leave out `interval` and `bias`, or choose another `bandwidth`.",
    );
  if (forCdf && !isShare(curve))
    input.fail(`${forCdf} is not defined for a ${curve}.`, "Leave it out.");
  if (forStatus && !isCurrentStatus(sample) && (sample.survey ?? sample.accuracy))
    input.fail(
      `${forStatus} takes each status as true and each subject as independent, so it does not hold for sampling weights or an imperfect test.`,
      "Leave it out.",
    );
  if (forStatus && !isCurrentStatus(sample))
    input.fail(
      `${forStatus} needs current status data, but some intervals have two ends.`,
      "Leave it out.",
    );
  if (variance && interval !== "wald")
    input.fail("`variance` is for Wald intervals.", "Set interval: wald, or leave it out.");
  if (Array.isArray(bias) && bias.length !== at?.length)
    input.fail(
      "A list in `bias` needs one slope for each point of `at`.",
      "Give both, of one length.",
    );
}
