// The pairs of capabilities that the statistics forbids, and why. Every other pair works.
// docs/choosing.md lists these from here.
import type { Input } from "../data/input.ts";
import { uncertainShares } from "../inference/validation.ts";
import type { CohortOptions } from "./options.ts";

/** What the data bring, beside the options. */
type Found = Partial<
  Record<"entry" | "truncation" | "tests" | "clusters" | "survey" | "varying", unknown>
>;

export const CAPABILITIES = {
  "delayed entry": (_, { entry }) => entry,
  "right truncation": (_, { truncation }) => truncation,
  "`varying`": (_, { varying }) => varying,
  "`timeEffect`": ({ timeEffect }) => timeEffect === "step",
  "sampling weights": (_, { survey }) => survey,
  "clusters without a frailty": ({ frailty }, { clusters }) => clusters && !frailty,
  "an imperfect test": (_, { tests }) => tests,
  "validation counts": (options) => uncertainShares(options).length > 0,
  "`cure`": ({ cure }) => cure,
  "`frailty`": ({ frailty }) => frailty,
  "`standardise`": ({ standardise }) => standardise,
  "`subgroups`": ({ subgroups }) => subgroups,
  "`profiles`": ({ profiles }) => profiles,
  "`contrasts`": ({ contrasts }) => contrasts,
  "time or odds ratios": ({ model, covariates }) =>
    covariates.length > 0 && (model === "aft" || model === "po"),
  "likelihood ratios": ({ inference, interval }) =>
    inference === "likelihood-ratio" || interval === "likelihood-ratio",
  "score tests": ({ inference }) => inference === "score",
  "a model-based variance": ({ variance = "robust" }) =>
    variance !== "robust" && variance !== "bootstrap",
} satisfies Record<string, (options: CohortOptions, found: Found) => unknown>;

type Capability = keyof typeof CAPABILITIES;

const HAZARD_ONLY =
  "Only a hazard responds to a covariate's present value: a time or odds ratio would depend on its whole past.";
const HAZARDS = "Use model: ph, cox or piecewise-exponential.";
const WALD = "Use Wald limits and tests.";
const BY_PERIOD = "With a coefficient for each period, a covariate has no one effect.";

export const FORBIDDEN: [Capability, Capability, why: string, remedy: string][] = [
  ["`varying`", "time or odds ratios", HAZARD_ONLY, HAZARDS],
  ["`timeEffect`", "time or odds ratios", HAZARD_ONLY, HAZARDS],
  [
    "`cure`",
    "right truncation",
    "Only subjects who had the event are in the data, so the cured share cancels from the likelihood.",
    "Leave out `cure`.",
  ],
  [
    "`standardise`",
    "`varying`",
    "The course of a subject's covariates after its event is not known, so there is nothing to average over.",
    "Use `profiles`.",
  ],
  [
    "`standardise`",
    "`profiles`",
    "Each says whose curves are reported.",
    "Give each an entry of `methods`.",
  ],
  [
    "`subgroups`",
    "`timeEffect`",
    BY_PERIOD,
    "Repeat the analysis within the subgroups, with `by`.",
  ],
  ["`contrasts`", "`timeEffect`", BY_PERIOD, "Leave one of them out."],
  [
    "likelihood ratios",
    "clusters without a frailty",
    "A likelihood ratio treats subjects as independent, but these are clustered.",
    "Use Wald limits, and inference: wald or score.",
  ],
  [
    "likelihood ratios",
    "sampling weights",
    "A weighted likelihood's ratio has no chi-square law.",
    "Use Wald limits, and inference: wald or score.",
  ],
  [
    "a model-based variance",
    "sampling weights",
    "It would count a weight as so many subjects.",
    "Leave out `variance`, or use the bootstrap.",
  ],
  ["likelihood ratios", "validation counts", "They take the test's accuracy as known.", WALD],
  ["score tests", "validation counts", "They take the test's accuracy as known.", WALD],
];

export function checkCombination(input: Input, options: CohortOptions, found: Found): void {
  const has = (name: Capability): boolean => Boolean(CAPABILITIES[name](options, found));
  for (const [first, second, why, remedy] of FORBIDDEN)
    if (has(first) && has(second))
      input.refuse(`A model cannot have both ${first} and ${second}. ${why}`, remedy);
  const { frailty, timeEffect, effectPieces, given, rmst, covariates, subgroups } = options;
  if (frailty && !found.clusters)
    input.refuse(
      "A frailty is shared within clusters, but the data name none.",
      "Map them with columns: { cluster: … }.",
    );
  if ((timeEffect === "step") !== (effectPieces !== undefined))
    input.refuse("timeEffect: step and `effectPieces` go together.", "Set both or neither.");
  if (covariates.length === 0 && (effectPieces || subgroups || found.varying))
    input.refuse(
      "`timeEffect`, `subgroups` and `varying` are about covariates, and there are none.",
      "Give `covariates`.",
    );
  if (rmst! <= given!) input.refuse("The horizon `rmst` must lie after `given`.", "Raise it.");
}
