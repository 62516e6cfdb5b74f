// Survival on a grid of ages when some events precede the watch and others outlast it, with its
// covariance. Assumes that the window of observation is independent of the event time. Turnbull
// (1974).
import * as z from "zod";
import { findGroupedCounts, poolCounts } from "../../../data/shapes/grouped-counts.ts";
import { readIntervals } from "../../../data/shapes/intervals.ts";
import type { Bootstrap } from "../../../inference/bootstrap.ts";
import { fewResamplesWarnings } from "../../../inference/limits.ts";
import { countAtMost } from "../../../numeric/sort.ts";
import { sum, tabulate } from "../../../numeric/vectors.ts";
import { at, curve, level, refuseUnused, replicateCount } from "../../../options/common.ts";
import { choiceOf } from "../../../options/schema.ts";
import { refuse } from "../../../results/errors.ts";
import { asCurve, presentCurve, thinned } from "../../../results/presenting.ts";
import type { Finding } from "../../../results/rows.ts";
import { once } from "../../../rounds/rounds.ts";
import { formatLevel, formatNumber, plural } from "../../../text.ts";
import { defineMethod } from "../../method.ts";
import { linearContrast, waldTest } from "./covariance.ts";
import {
  LOSS_TIMINGS,
  type PeriodFit,
  type Periods,
  STARTS,
  adjustedEvents,
  likelihoodMaximiser,
  logLikelihood,
  periodsOfCounts,
  periodsOfIntervals,
  selfConsistent,
} from "./fit.ts";
import { type Uncertainty, informationLimits, percentileLimits } from "./limits.ts";
import { doubtfulTimes, sparsePeriods } from "./warnings.ts";

const MOST_JOINT_TIMES = 200;
const TRACED_ITERATIONS = 20;

const options = z.strictObject({
  at: at.describe(
    "Where the curve is reported; by default at each age of the grid (at most 500 of them with a bootstrap).",
  ),
  curve,
  losses: choiceOf(LOSS_TIMINGS)
    .default("start")
    .describe(
      "When, in the period after their last age, the right-censored left: at its `start` (maximum likelihood), at its `end`, `half` at each, or at a rate that keeps pace with the events (`joint-risk`).",
    ),
  interval: z
    .enum(["wald", "log-log", "bootstrap", "none"])
    .optional()
    .describe(
      "By default `log-log`; but `bootstrap` (percentile) for the other timings of losses, which have no information matrix.",
    ),
  level,
  replicates: replicateCount(1000),
  covariance: z
    .boolean()
    .optional()
    .describe("Report the covariance matrix; by default for up to 20 times."),
  hypothesis: z
    .array(z.number().min(0).max(1))
    .optional()
    .describe("Values of the curve at the reported times, for a Wald test."),
  contrasts: z
    .array(z.array(z.number()))
    .max(100)
    .optional()
    .describe(
      "Lists of multiples of the curve at the reported times, whose sums are estimated, as in `[[1, -1]]`.",
    ),
  start: choiceOf(STARTS)
    .optional()
    .describe(
      "Asks for the self-consistent iteration from this start. `product-limit` is the paper's, and can miss the maximum.",
    ),
  tolerance: z
    .number()
    .positive()
    .default(1e-10)
    .describe("The self-consistent iteration stops at a smaller change; the paper has 0.001."),
  maxIterations: z
    .int()
    .min(1)
    .default(10_000)
    .describe("The self-consistent iteration gives up, and says so, after this many."),
  trace: z
    .boolean()
    .default(false)
    .describe(
      `Run the self-consistent iteration, and report its first ${TRACED_ITERATIONS} steps as series.`,
    ),
});

type Options = z.output<typeof options>;

export const doublyCensored = defineMethod({
  name: "doubly-censored",
  summary: "A life table from exact, left-censored and right-censored counts, with its covariance.",
  data: "Grouped counts (time, exact, leftCensored, rightCensored); or time with a status of exact, left or right; or intervals; weights.",
  citation: "Turnbull (1974)",
  example: "{ method: doubly-censored, curve: survival, losses: half }",
  options,
  extendable: true,

  read(input) {
    const counts = findGroupedCounts(input);
    const periods = counts
      ? periodsOfCounts(poolCounts(counts).pooled)
      : periodsOfIntervals(readIntervals(input));
    if (periods.ages.length === 0)
      input.fail("No row has a finite time.", "Check the time columns.");
    return periods;
  },

  *analyse(periods, options) {
    const interval = options.interval ?? (options.losses === "start" ? "log-log" : "bootstrap");
    const ages = Array.from(periods.ages);
    const at = options.at ?? (interval === "bootstrap" ? thinned(ages) : ages);
    const steps = at.map((time) => countAtMost(ages, time));
    const showCovariance = options.covariance ?? (interval !== "none" && at.length <= 20);
    const joint =
      showCovariance || options.hypothesis !== undefined || options.contrasts !== undefined;
    checkRequest(options, interval, at.length, joint);

    const { survival, trace, warnings, ...diagnostics } = yield* once(() =>
      fitPeriods(periods, options),
    );
    const request = { at, steps, level: options.level, joint };
    const { summary: uncertainty, warnings: failures = [] }: Partial<Bootstrap<Uncertainty>> =
      interval === "bootstrap"
        ? yield* percentileLimits(periods, refitter(periods, options), options.replicates, request)
        : {
            summary:
              interval === "none"
                ? undefined
                : informationLimits(periods, survival, interval, request),
          };

    const curveRows = at.map((time, i) =>
      asCurve(
        options.curve,
        { at: time, estimate: survival[steps[i]], ...uncertainty?.points[i] },
        "survival",
      ),
    );
    const estimates: Finding[] = [
      ...curveRows,
      ...eventRows(periods, adjustedEvents(periods, survival), at),
    ];
    const covariance = uncertainty?.covariance;
    if (covariance) {
      const values = tabulate(at.length, (i) => curveRows[i].estimate!);
      if (options.hypothesis) estimates.push(waldTest(values, options.hypothesis, covariance));
      for (const multiples of options.contrasts ?? [])
        estimates.push(linearContrast(values, multiples, covariance, options.level));
      if (showCovariance) estimates.push(...covarianceRows(at, covariance));
    }

    return {
      estimates: [...estimates, ...trace],
      warnings: [
        ...warnings,
        ...doubtfulTimes(periods, survival, at),
        ...(uncertainty ? sparsePeriods(periods, survival) : []),
        ...(interval === "bootstrap"
          ? fewResamplesWarnings(options.replicates, options.level)
          : []),
        ...failures,
      ],
      n: sum(periods.weight),
      ...diagnostics,
    };
  },

  present(fits, { curve, level, interval }) {
    const band = interval === "none" ? "" : `, with pointwise ${formatLevel(level)} intervals`;
    const caption = `The estimate at each age${band}. The data do not say when within a period its events came.`;
    return presentCurve(fits, { curve, level }, caption, true);
  },
});

function checkRequest(chosen: Options, interval: string, times: number, joint: boolean): void {
  const { losses, hypothesis, contrasts = [], start, trace } = chosen;
  if (losses === "start" && !start && !trace)
    refuseUnused(
      options,
      chosen,
      ["tolerance", "maxIterations"],
      "the direct fit; `start` asks for the iteration",
    );
  if (interval === "wald" || interval === "log-log") {
    if (losses !== "start")
      refuse(`With losses: ${losses} there is no information matrix.`, "Use interval: bootstrap.");
    refuseUnused(options, chosen, ["replicates"], `interval: ${interval}`);
  }
  if (joint && interval === "none")
    refuse("A covariance, test or contrast needs standard errors.", "Leave out interval: none.");
  if (joint && times > MOST_JOINT_TIMES)
    refuse(
      `${times} times are too many for a covariance matrix.`,
      `Choose at most ${MOST_JOINT_TIMES} with \`at\`.`,
    );
  for (const values of [hypothesis, ...contrasts]) {
    if (values && values.length !== times)
      refuse(
        `${values === hypothesis ? "`hypothesis`" : "A list in `contrasts`"} has ${plural(values.length, "value")} for ${plural(times, "time")}.`,
        "Give one for each time of `at`.",
      );
  }
}

function refitter(periods: Periods, options: Options): (weight: Float64Array) => PeriodFit {
  if (options.losses === "start") return likelihoodMaximiser(periods);
  return (weight) => selfConsistent({ ...periods, weight }, { ...options, start: "decreasing" });
}

function fitPeriods(
  periods: Periods,
  options: Options,
): PeriodFit & { loglik?: number; trace: Finding[]; warnings: string[] } {
  const trace: Finding[] = [];
  const maximum =
    options.losses === "start" ? likelihoodMaximiser(periods)(periods.weight) : undefined;
  if (maximum && !options.start && !options.trace)
    return { ...maximum, loglik: logLikelihood(periods, maximum.survival), trace, warnings: [] };

  const at = options.at ?? Array.from(periods.ages);
  const record = (iteration: number, survival: Float64Array, events?: Float64Array): void => {
    if (!options.trace || iteration > TRACED_ITERATIONS) return;
    const rows = at.map((time) =>
      asCurve(
        options.curve,
        { at: time, estimate: survival[countAtMost(periods.ages, time)] },
        "survival",
      ),
    );
    for (const row of [...rows, ...(events ? eventRows(periods, events, at) : [])])
      trace.push({ ...row, series: `iteration ${iteration}` });
  };
  const fitted = selfConsistent(
    periods,
    { ...options, start: options.start ?? "decreasing" },
    record,
  );
  const warnings = fitted.converged
    ? []
    : ["The iteration was still moving at its limit. Raise maxIterations."];
  if (!maximum) return { ...fitted, trace, warnings };

  const loglik = logLikelihood(periods, fitted.survival);
  const shortfall = logLikelihood(periods, maximum.survival) - loglik;
  if (shortfall < 0.01) return { ...fitted, loglik, trace, warnings };
  warnings.push(
    `The iteration ended ${formatNumber(shortfall)} below the maximum log-likelihood. Leave out \`start\` and \`trace\`.`,
  );
  return { ...fitted, converged: false, loglik, trace, warnings };
}

function eventRows({ ages }: Periods, events: Float64Array, at: number[]): Finding[] {
  return at.flatMap((time) => {
    const period = countAtMost(ages, time) - 1;
    return ages[period] === time
      ? [{ term: "adjusted_events", at: time, estimate: events[period] }]
      : [];
  });
}

function covarianceRows(at: number[], covariance: Float64Array): Finding[] {
  return at.flatMap((time, i) =>
    at.map((other, j) => ({
      term: "covariance",
      at: time,
      at2: other,
      estimate: covariance[i * at.length + j],
    })),
  );
}
