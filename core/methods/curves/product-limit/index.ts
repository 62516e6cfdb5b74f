// A closed-form curve from one examination each, when some of the event times are known exactly.
// Assumes that event, examination and whether a time is known are independent. Patilea and Rolin
// (2006).
import * as z from "zod";
import type { Input } from "../../../data/input.ts";
import { CAUSE } from "../../../data/roles.ts";
import {
  type GroupedCounts,
  countsOfIntervals,
  findGroupedCounts,
  poolCounts,
  subjectsIn,
} from "../../../data/shapes/grouped-counts.ts";
import { readIntervals } from "../../../data/shapes/intervals.ts";
import { SHARES, fewResamplesWarnings, waldLimits, within } from "../../../inference/limits.ts";
import { square } from "../../../numeric/math.ts";
import { criticalValue } from "../../../numeric/probability/distributions.ts";
import { countAtMost } from "../../../numeric/sort.ts";
import { sum } from "../../../numeric/vectors.ts";
import { at, curve, level, optionalReplicates, refuseUnused } from "../../../options/common.ts";
import { choiceOf } from "../../../options/schema.ts";
import { asCurve, presentCurve, thinned } from "../../../results/presenting.ts";
import type { Finding } from "../../../results/rows.ts";
import type { Rounds } from "../../../rounds/rounds.ts";
import { formatLevel, formatValue, listOf, plural } from "../../../text.ts";
import { defineMethod } from "../../method.ts";
import {
  type Request,
  type Resampled,
  type Series,
  bandLimits,
  pointwiseLimits,
  wilsonAt,
} from "./bootstrap.ts";
import {
  type RecallCounts,
  cumulativeHazard,
  misfit,
  productCurve,
  riskSets,
  standardErrors,
} from "./fit.ts";

const REPLICATES = 2000;
const MOST_CAUSES = 50;
/** Well above a normal quantile, as the misfit's variance leaves out that of the curve. */
const SUSPECT_MISFIT = 5;
const FEW_EVENTS = 10;
/**
 * Measured: with about 80 exact times the bootstrap falls short of its level, and with 400 it does
 * not.
 */
const FEW_EXACT = 200;

/** The paper's Models 1 and 2. The second is the first with time running backwards. */
const MODELS = {
  recall: {
    waiting: "rightCensored",
    untimed: "leftCensored",
    product: "survival",
    hazard: "cumulative_hazard",
    arrange: (counts: Float64Array) => counts,
    step: (times: Float64Array, time: number) => countAtMost(times, time),
    beyond: (time: number, edge: number) => time > edge,
  },
  "follow-up": {
    waiting: "leftCensored",
    untimed: "rightCensored",
    product: "cdf",
    hazard: "cumulative_reverse_hazard",
    arrange: (counts: Float64Array) => counts.slice().reverse(),
    step: (times: Float64Array, time: number) => times.length - countAtMost(times, time),
    beyond: (time: number, edge: number) => time < edge,
  },
} as const;

type Resampling = (counts: RecallCounts, series: Series[], request: Request) => Rounds<Resampled>;

const RESAMPLING: Partial<Record<string, Resampling>> = {
  bootstrap: pointwiseLimits,
  band: (counts, series, request) => bandLimits(counts, series, request, "curve"),
  "studentized-band": (counts, series, request) => bandLimits(counts, series, request, "se"),
  "wilson-band": (counts, series, request) => bandLimits(counts, series, request, "se", wilsonAt),
};

const options = z.strictObject({
  model: choiceOf(MODELS).describe(
    "`recall` (the paper's Model 1): some past events are recalled. `follow-up` (Model 2): some future events are waited for.",
  ),
  at: at.describe(
    "Where the curve is reported; by default at each time in the data (at most 500 of them with interval: bootstrap).",
  ),
  curve,
  estimator: z
    .enum(["product-limit", "kaplan-meier"])
    .default("product-limit")
    .describe(
      "`kaplan-meier` leaves out the left-censored rows (`follow-up`: the right-censored). It is biased, and only for comparison.",
    ),
  interval: z
    .enum(["wilson", "wilson-band", "bootstrap", "band", "studentized-band", "wald", "none"])
    .optional()
    .describe(
      "`wilson` (the default), `bootstrap` (basic; the default if `replicates` is set) and `wald` are pointwise. The bands hold at all times up to the last of `at` (`follow-up`: from the first); `band` is in proportion to the product, `studentized-band` to its standard error, and `wilson-band` corrects that for the ends.",
    ),
  level,
  replicates: optionalReplicates.describe(`How many resamples; by default ${REPLICATES}.`),
});

type Options = z.output<typeof options>;

function withDefaults(
  chosen: Options,
): Options & Required<Pick<Options, "interval" | "replicates">> {
  const { replicates, interval = replicates ? "bootstrap" : "wilson" } = chosen;
  return { ...chosen, interval, replicates: replicates ?? REPLICATES };
}

interface Sample extends GroupedCounts {
  causes: { name: string; events: Float64Array }[];
}

export const productLimit = defineMethod({
  name: "product-limit",
  summary: "A closed-form curve from current status data in which some event times are known.",
  data: "Grouped counts (time, exact, leftCensored, rightCensored); or time with a status of exact, left or right, or with a code (0 exact, 1 right-censored, 2 left-censored); or intervals of those kinds; cause; weights.",
  citation: "Patilea and Rolin (2006)",
  example: "{ method: product-limit, model: recall, curve: survival }",
  options,
  extendable: true,

  read: readSample,

  *analyse(sample, chosen) {
    const options = withDefaults(chosen);
    const model = MODELS[options.model];
    const untimed = sum(sample[model.untimed]);
    const counts: RecallCounts = {
      exact: model.arrange(sample.exact),
      waiting: model.arrange(sample[model.waiting]),
      untimed: options.estimator === "kaplan-meier" ? 0 : untimed,
    };
    const sets = riskSets(counts);
    const series = [{ name: null, events: sample.exact }, ...sample.causes].map((cause): Series => {
      const events = model.arrange(cause.events);
      return {
        name: cause.name,
        events,
        curve: productCurve(events, sets),
        se: standardErrors(counts, events, sets),
      };
    });

    const lastAtRisk = model.arrange(sample.time)[sets.atRisk.findLastIndex((size) => size > 0)];
    const isUnknown = (time: number): boolean =>
      model.beyond(time, lastAtRisk) && series[0].curve.at(-1)! > 0;
    const known = Array.from(sample.time).filter((time) => !isUnknown(time));
    const at = options.at ?? (options.interval === "bootstrap" ? thinned(known) : known);
    const steps = at.map((time) => model.step(sample.time, time));
    const resampling = RESAMPLING[options.interval];
    const resampled = resampling && (yield* resampling(counts, series, { ...options, steps }));

    const curves = series.flatMap(({ name, curve, se }, own) =>
      steps.map((step, i): Finding => {
        const limits =
          options.interval === "wald"
            ? waldLimits(curve[step], se[step], options.level)
            : options.interval === "wilson"
              ? wilsonAt(series[own], step, criticalValue(options.level), 0.5)
              : resampled?.summary?.[own][i];
        const row = { series: name, at: at[i], estimate: curve[step], se: se[step] };
        return asCurve(
          options.curve,
          limits && se[step] > 0 ? { ...row, ...within(limits, SHARES) } : row,
          model.product,
        );
      }),
    );
    const hazards = series.flatMap(({ name, events }) => {
      const hazard = cumulativeHazard(events, sets);
      return steps.map((step, i) => ({
        term: model.hazard,
        series: name,
        at: at[i],
        estimate: hazard[step],
      }));
    });
    const timed = sum(sample.exact);
    const share = timed / (timed + untimed);
    const shareRow = {
      term: "exact_share",
      estimate: share,
      se: Math.sqrt((share * (1 - share)) / (timed + untimed)),
    };

    const warnings = resampled
      ? [...resampled.warnings, ...fewResamplesWarnings(options.replicates, options.level)]
      : [];
    if (resampled && options.interval !== "wilson-band" && timed < FEW_EXACT) {
      warnings.push(
        `With only ${plural(timed, "exact time")} the bootstrap covers less often than stated: in simulations with 80, 95% limits covered 91% to 94% of the time and bands 87% to 90%. Prefer interval: wilson or wilson-band.`,
      );
    }
    if (at.some(isUnknown)) {
      warnings.push(
        `Nobody is at risk at ${listOf(at.filter(isUnknown).map(formatValue))}, so the data do not determine the curve there; it is carried on from ${formatValue(lastAtRisk)}.`,
      );
    }
    const thin = at.filter((_, i) => isThin(series[0], steps[i]));
    if (!/^(none|wilson)/.test(options.interval) && thin.length > 0) {
      warnings.push(
        `At ${listOf(thin.map(formatValue), 3)} the curve rests on the equivalent of fewer than ${FEW_EVENTS} subjects on one side, and the limits cover less often than stated.`,
      );
    }
    if (counts.untimed < untimed) {
      warnings.push(
        `The Kaplan-Meier estimate leaves out ${plural(untimed, "censored subject")}, and is biased.`,
      );
    } else if (misfit(counts, model.arrange(sample[model.untimed]), sets) > SUSPECT_MISFIT) {
      warnings.push(
        `The censored rows disagree with the fitted curve. Check that model: ${options.model} matches the sampling, and that a time's being known does not depend on it; doubly-censored assumes less.`,
      );
    }
    return { estimates: [...curves, ...hazards, shareRow], warnings, n: subjectsIn(sample) };
  },

  present(fits, chosen) {
    const { curve, level, interval, model, estimator } = withDefaults(chosen);
    const limits = interval.endsWith("band")
      ? `a simultaneous ${formatLevel(level)} band`
      : `pointwise ${formatLevel(level)} intervals`;
    const name = estimator === "kaplan-meier" ? "Kaplan-Meier" : "product-limit";
    const caption = `The ${name} estimate under the ${model} model${interval === "none" ? "" : `, with ${limits}`}.`;
    return presentCurve(fits, { curve, level }, caption, true);
  },
});

/**
 * Whether a binomial share with this standard error would count few subjects on its smaller side.
 */
function isThin({ curve, se }: Series, step: number): boolean {
  const subjects = (curve[step] * (1 - curve[step])) / square(se[step]);
  return subjects * Math.min(curve[step], 1 - curve[step]) < FEW_EVENTS;
}

function readSample(input: Input, chosen: Options): Sample {
  const { interval, replicates } = withDefaults(chosen);
  if ((interval === "wald" || interval === "wilson") && replicates !== REPLICATES)
    refuseUnused(options, chosen, ["replicates"], `interval: ${interval}`);
  const rows = findGroupedCounts(input) ?? countsOfIntervals(input, readIntervals(input));
  const exactRows = Array.from(rows.exact.keys()).filter((row) => rows.exact[row] > 0);
  if (exactRows.length === 0)
    input.fail(
      "No event time is exact, so these are plain current status data.",
      "Use npmle or smle.",
    );
  const { pooled, slot } = poolCounts(rows);
  if (!input.has(CAUSE)) return { ...pooled, causes: [] };

  input.select(exactRows);
  const { levels, codes } = input.factor(CAUSE);
  if (levels.length > MOST_CAUSES)
    input.fail(`There are ${levels.length} causes.`, `Merge them into at most ${MOST_CAUSES}.`);
  const causes = levels.map((name) => ({ name, events: new Float64Array(pooled.time.length) }));
  exactRows.forEach((row, i) => (causes[codes[i]].events[slot[row]] += rows.exact[row]));
  return { ...pooled, causes };
}
