// Does the first event raise the hazard of the second? The weighted fit of Pantoja Galicia (2007, chapter 3 and 4.8.3).
import { readTwoEvents } from "../../data/shapes/two-events.ts";
import { criticalValue, normalCdf } from "../../numeric/distributions.ts";
import { exp, log } from "../../numeric/math.ts";
import { finiteRange, sum } from "../../numeric/vectors.ts";
import type { Layer } from "../../report/figure.ts";
import type { Finding } from "../../study/results.ts";
import { type Rounds, once } from "../../study/rounds.ts";
import { formatNumber, formatValue } from "../../text.ts";
import { type Fit, defineMethod } from "../method.ts";
import { limitsText, pText, perGroup, rowsOf } from "../presenting.ts";
import { type Spread, cutToWindow, readSurvey, replicateSpread } from "./survey.ts";
import { type Options, type Sample, crudeStart, fitWith, options, sandwichErrors } from "./triggering-fit.ts";
import type { Interval } from "./triggering-likelihood.ts";

function* analyse(sample: Sample, chosen: Options): Rounds<Fit> {
  const { survey, unit, rectangles } = sample;
  const fit = yield* once(() => fitWith(sample, chosen, survey.weight, crudeStart(sample)));
  const routes = {
    robust: () => once(() => sandwichErrors(sample, chosen, fit)),
    bootstrap: () =>
      replicateSpread(survey, { count: chosen.replicates, size: 3 }, (weight) => {
        const refit = fitWith(sample, chosen, weight, fit.parameters);
        return refit.converged ? [...refit.parameters] : null;
      }),
    none: () => once((): Spread => ({ se: [NaN, NaN, NaN], warnings: [] })),
  };
  const { se, warnings } =
    yield* routes[
      fit.converged && chosen.interval !== "none"
        ? (chosen.variance ?? (survey.replicateWeights ? "bootstrap" : "robust"))
        : "none"
    ]();
  if (!fit.converged)
    warnings.push(
      "The likelihood has no clear finite maximum: the data say too little of a hazard or of their ratio, or the hazards are far from constant.",
    );

  const critical = criticalValue(chosen.level);
  const exponentiated = (k: number, divisor: number): Omit<Finding, "term"> => {
    const estimate = exp(fit.parameters[k]) / divisor;
    return {
      estimate,
      se: estimate * se[k],
      lower: estimate * exp(-critical * se[k]),
      upper: estimate * exp(critical * se[k]),
    };
  };
  const beta = fit.parameters[2];
  const statistic = beta / se[2];
  const exactTimes = sum(
    rectangles.map(
      (both, i) =>
        survey.weight[i] *
        both.slice(0, chosen.selection === "interval" ? 1 : 2).filter(([left, right]) => left === right)
          .length,
    ),
  );
  return {
    estimates: [
      { term: "hazard", series: "first", ...exponentiated(0, unit) },
      { term: "hazard", series: "second", ...exponentiated(1, unit) },
      {
        term: "log_hazard_ratio",
        estimate: beta,
        se: se[2],
        lower: beta - critical * se[2],
        upper: beta + critical * se[2],
        statistic,
        p: 2 * normalCdf(-Math.abs(statistic)),
      },
      { term: "hazard_ratio", ...exponentiated(2, 1) },
    ],
    n: rectangles.length,
    loglik: fit.value - exactTimes * log(unit),
    iterations: fit.iterations,
    converged: fit.converged,
    warnings,
  };
}

export const triggering = defineMethod({
  name: "triggering",
  summary: "By how much does the first event raise the hazard of the second, for a time or for ever?",
  description: `Both events have constant hazards from time 0, and the second's is multiplied by a ratio for \`kappa\` after the first. The fit maximises the weighted likelihood of the rectangles. Hazards that change with time, or a frailty that the events share, can pass for triggering. Say with \`selection\` how the sample was drawn.

Weights are survey weights, not frequencies. Standard errors come from \`replicateWeights\`, or else from the sandwich or the Rao-Wu bootstrap of \`cluster\` within \`stratum\`.

Rows: \`hazard\` of the first event, and of the second outside the effect; \`hazard_ratio\`; \`log_hazard_ratio\`, with the Wald test of no triggering.`,
  data: "Two events, and perhaps `weight` with `stratum` and `cluster`, or with replicate weights.",
  citation: "Pantoja Galicia (2007), Interval censoring and longitudinal survey data, chapter 3",
  example: "{ method: triggering, kappa: 0.5, support: [0, 6] }",
  options,
  extendable: true,

  read(input, chosen): Sample {
    const read = readTwoEvents(input);
    const both = [read.first, read.second];
    if (both.some(({ origin }) => origin < 0))
      input.fail("Some times are negative, but the hazards start at 0.", "Shift the times.");
    const remedy = "If the sample includes people without an event, set `selection: none`.";
    const events =
      chosen.selection === "none" ? both : cutToWindow(input, read, chosen.support, remedy).events;
    if (events.some(({ right }) => !right.some((time) => time > 0 && time < Infinity)))
      input.fail(
        "One of the events was never seen after time 0, so its hazard cannot be estimated.",
        "Check the right ends.",
      );
    const unit = chosen.support?.[1] ?? finiteRange(...events.flatMap(({ left, right }) => [left, right]))[1];
    if (chosen.selection !== "none" && !chosen.support)
      input.warn(
        `triggering takes it that only those with both events by ${formatValue(unit)}, the largest time, were sampled. Set \`support\` to the study's window, or \`selection: none\`.`,
      );
    const rectangles = Array.from(read.weight, (_, i) =>
      events.map(({ left, right }): Interval => [Math.max(left[i], 0) / unit, right[i] / unit]),
    );
    return { rectangles, unit, survey: readSurvey(input, read.weight, chosen.replicateWeights) };
  },
  analyse,

  present(fits, { kappa, level: chosenLevel }) {
    const span = kappa ?? 1;
    const layers = fits.flatMap((fit): Layer[] => {
      const [ratio] = rowsOf(fit, "hazard_ratio");
      const [estimate, low, high] = [ratio.estimate ?? NaN, ratio.lower ?? NaN, ratio.upper ?? NaN];
      const [x, y] =
        kappa === undefined
          ? [
              [-0.5, 0, 1],
              [1, estimate, estimate],
            ]
          : [
              [-span / 2, 0, span, 2 * span],
              [1, estimate, 1, 1],
            ];
      const series = fit.group ?? undefined;
      return [
        { mark: "band", series, x: [0, span], low: [low, low], high: [high, high] },
        { mark: "line", series, step: true, x, y },
      ];
    });
    return {
      headline: perGroup(fits, (fit) => {
        const [[ratio], [beta]] = [rowsOf(fit, "hazard_ratio"), rowsOf(fit, "log_hazard_ratio")];
        const when = kappa === undefined ? "After" : `For ${formatValue(kappa)} after`;
        return `${when} the first event, the hazard of the second is ${formatNumber(ratio.estimate)} times its usual level${limitsText(ratio, chosenLevel)}; ${pText(beta)}.`;
      }),
      figures: [
        {
          caption: "The hazard of the second event, as a multiple of its usual level.",
          x: { label: "Time since the first event" },
          y: { label: "Hazard ratio", include: [0, 1] },
          layers,
        },
      ],
    };
  },
});
