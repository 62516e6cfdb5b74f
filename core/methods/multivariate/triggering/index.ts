// Does the first event raise the hazard of the second? The weighted fit of Pantoja Galicia (2007,
// chapter 3 and 4.8.3).
import * as z from "zod";
import { readTwoEvents } from "../../../data/shapes/two-events.ts";
import type { Bootstrap } from "../../../inference/bootstrap.ts";
import { fromLogarithm } from "../../../inference/limits.ts";
import { waldRow } from "../../../model/inference/coefficients.ts";
import { waldInterval } from "../../../model/options.ts";
import { log } from "../../../numeric/math.ts";
import type { Maximum } from "../../../numeric/optimise/newton.ts";
import { dot, finiteRange } from "../../../numeric/vectors.ts";
import { level, replicateCount, support } from "../../../options/common.ts";
import type { Layer } from "../../../results/figure.ts";
import type { Fit, GroupFit } from "../../../results/fit.ts";
import { limitsText, pText, perGroup, rowsOf } from "../../../results/presenting.ts";
import { type Rounds, once } from "../../../rounds/rounds.ts";
import { formatNumber, formatValue } from "../../../text.ts";
import { defineMethod } from "../../method.ts";
import { cutToWindow, readSurvey, replicateErrors, replicateWeights } from "../survey.ts";
import { type Sample, crudeStart, fitWith, sandwichErrors } from "./fit.ts";
import type { Interval } from "./likelihood.ts";

const NO_MAXIMUM =
  "The likelihood has no clear finite maximum: the data say too little of a hazard or of their ratio, or the hazards are far from constant.";

const options = z
  .strictObject({
    kappa: z
      .number()
      .positive()
      .optional()
      .describe("How long the first event's effect lasts; by default for ever."),
    selection: z
      .enum(["window", "none", "interval"])
      .default("window")
      .describe(
        "`window`: only those with both events in `support` were sampled. `none`: the sample is unselected, and events may be unseen. `interval`: the likelihood as the thesis prints it, which also conditions on the second event's interval.",
      ),
    support: support.describe(
      "The window [0, a] in which both events had to lie; by default to the largest time.",
    ),
    interval: waldInterval,
    variance: z
      .enum(["robust", "bootstrap"])
      .optional()
      .describe(
        "By default `bootstrap` if there are `replicateWeights`, else `robust`, the sandwich.",
      ),
    replicateWeights,
    replicates: replicateCount(
      500,
      "Rao-Wu resamples, for `bootstrap` without `replicateWeights`.",
    ),
    level,
  })
  .refine(
    (given) => !given.support || given.support[0] === 0,
    "The window of `support` starts at 0",
  )
  .refine(
    (given) => !given.support || given.selection !== "none",
    "`selection: none` has no window, so leave `support` out",
  )
  .refine(
    (given) => !given.replicateWeights || given.variance !== "robust",
    "`variance: robust` does not use `replicateWeights`",
  );

type Options = z.output<typeof options>;

export const triggering = defineMethod({
  name: "triggering",
  summary:
    "By how much does the first event raise the hazard of the second, for a time or for ever?",
  data: "Two events, and perhaps `weight` with `stratum` and `cluster`, or with replicate weights.",
  citation: "Pantoja Galicia (2007), Interval censoring and longitudinal survey data, chapter 3",
  example: "{ method: triggering, kappa: 0.5, support: [0, 6] }",
  options,
  estimands: () => ({ coefficients: "triggering" }),
  extendable: true,

  read(input, options): Sample {
    const read = readTwoEvents(input);
    const both = [read.first, read.second];
    if (both.some(({ origin }) => origin < 0))
      input.fail("Some times are negative, but the hazards start at 0.", "Shift the times.");
    const remedy = "If the sample includes people without an event, set `selection: none`.";
    const events =
      options.selection === "none"
        ? both
        : cutToWindow(input, read, options.support, remedy).events;
    if (events.some(({ right }) => !right.some((time) => time > 0 && time < Infinity)))
      input.fail(
        "One of the events was never seen after time 0, so its hazard cannot be estimated.",
        "Check the right ends.",
      );
    const unit =
      options.support?.[1] ?? finiteRange(...events.flatMap(({ left, right }) => [left, right]))[1];
    if (options.selection !== "none" && !options.support)
      input.warn(
        `triggering takes it that only those with both events by ${formatValue(unit)}, the largest time, were sampled. Set \`support\` to the study's window, or \`selection: none\`.`,
      );
    const rectangles = Array.from(read.weight, (_, i) =>
      events.map(({ left, right }): Interval => [Math.max(left[i], 0) / unit, right[i] / unit]),
    );
    return { rectangles, unit, survey: readSurvey(input, read.weight, options.replicateWeights) };
  },
  analyse,

  present: (fits, options) => ({
    headline: perGroup(fits, (fit) => sentenceOf(fit, options)),
    figures: [
      {
        caption: "The hazard of the second event, as a multiple of its usual level.",
        x: { label: "Time since the first event" },
        y: { label: "Hazard ratio", include: [0, 1] },
        layers: fits.flatMap((fit) => effectLayers(fit, options)),
      },
    ],
  }),
});

function* analyse(sample: Sample, options: Options): Rounds<Fit> {
  const { survey, unit, rectangles } = sample;
  const { level, selection } = options;
  const fit = yield* once(() => fitWith(sample, options, survey.weight, crudeStart(sample)));
  const { summary: se = [NaN, NaN, NaN], warnings } = yield* standardErrors(sample, options, fit);
  const [first, second, effect] = fit.parameters;
  // An exact time enters by its density, which is in the fit's unit of time unless the selection
  // cancels it.
  const densities = rectangles.map(
    (both) =>
      both.slice(0, selection === "interval" ? 1 : 2).filter(([left, right]) => left === right)
        .length,
  );
  return {
    estimates: [
      { term: "hazard", series: "first", ...fromLogarithm(first - log(unit), se[0], level) },
      { term: "hazard", series: "second", ...fromLogarithm(second - log(unit), se[1], level) },
      waldRow("log_hazard_ratio", effect, se[2], level),
      { term: "hazard_ratio", ...fromLogarithm(effect, se[2], level) },
    ],
    n: rectangles.length,
    loglik: fit.value - dot(densities, survey.weight) * log(unit),
    iterations: fit.iterations,
    converged: fit.converged,
    warnings,
  };
}

function* standardErrors(
  sample: Sample,
  options: Options,
  fit: Maximum,
): Rounds<Bootstrap<number[]>> {
  const { interval, variance = sample.survey.replicateWeights ? "bootstrap" : "robust" } = options;
  if (!fit.converged) return { warnings: [NO_MAXIMUM] };
  if (interval === "none") return { warnings: [] };
  if (variance === "robust")
    return { summary: yield* once(() => sandwichErrors(sample, options, fit)), warnings: [] };
  return yield* replicateErrors(sample.survey, options.replicates, (weight) => {
    const refit = fitWith(sample, options, weight, fit.parameters);
    return refit.converged ? refit.parameters : undefined;
  });
}

function sentenceOf(fit: GroupFit, { kappa, level }: Options): string {
  const [[ratio], [test]] = [rowsOf(fit, "hazard_ratio"), rowsOf(fit, "log_hazard_ratio")];
  const when = kappa === undefined ? "After" : `For ${formatValue(kappa)} after`;
  return `${when} the first event, the hazard of the second is ${formatNumber(ratio.estimate)} times its usual level${limitsText(ratio, level)}; ${pText(test)}.`;
}

function effectLayers(fit: GroupFit, { kappa }: Options): Layer[] {
  const [row] = rowsOf(fit, "hazard_ratio");
  const [ratio, low, high] = [row.estimate ?? NaN, row.lower ?? NaN, row.upper ?? NaN];
  const series = fit.group ?? undefined;
  const steps =
    kappa === undefined
      ? { x: [-0.5, 0, 1], y: [1, ratio, ratio] }
      : { x: [-kappa / 2, 0, kappa, 2 * kappa], y: [1, ratio, 1, 1] };
  return [
    { mark: "band", series, x: [0, kappa ?? 1], low: [low, low], high: [high, high] },
    { mark: "line", series, step: true, ...steps },
  ];
}
