// The time from a first event to a second, when both are known only to lie between visits. Assumes a parametric
// family, and that the duration is independent of the first event's time and of the visits. Loh et al. (2017).
import * as z from "zod";
import { cached } from "../../../collections.ts";
import type { Input } from "../../../data/input.ts";
import { LEFT1, RIGHT1, RIGHT2, TRUNCATION } from "../../../data/roles.ts";
import { resolutionOf } from "../../../data/shapes/resolution.ts";
import { readTwoEvents } from "../../../data/shapes/two-events.ts";
import type { Family } from "../../../laws/families/family.ts";
import { loglogistic } from "../../../laws/families/log-linear.ts";
import { logClock } from "../../../model/baselines/log-clock.ts";
import { type Cohort, withPredictors } from "../../../model/cohort.ts";
import type { Model, ModelFit, Review } from "../../../model/fit.ts";
import { maximumLikelihood } from "../../../model/likelihood/maximum.ts";
import {
  type EventPair,
  PAIR_TYPES,
  averagedOverStart,
  byMidpoints,
  durationsOf,
  typeOf,
  widest,
} from "../../../model/observations/two-windows.ts";
import type { Observations } from "../../../model/observations/windows.ts";
import {
  inferenceOptions,
  optionalCovariates,
  profiles,
  questionOptions,
  reference,
  refuseIdleReplicates,
} from "../../../model/options.ts";
import { FAMILIES } from "../../../model/parametric/families.ts";
import { ParametricLikelihood } from "../../../model/parametric/fit.ts";
import {
  checkFamily,
  familyOf,
  knots,
  parametricModel,
  presentParametric,
} from "../../../model/parametric/model.ts";
import { analyseRegression } from "../../../model/regression.ts";
import { dot, pick, sum } from "../../../numeric/vectors.ts";
import { at, curve, quantiles } from "../../../options/common.ts";
import { choiceOf } from "../../../options/schema.ts";
import { formatNumber, formatValue, plural } from "../../../text.ts";
import { defineMethod } from "../../method.ts";

const MOST_NODES = 256;

const options = z.strictObject({
  model: z
    .enum(["likelihood", "midpoint"])
    .default("likelihood")
    .describe(
      "`likelihood` averages over the first event's interval; `midpoint` imputes where both events are in intervals.",
    ),
  family: choiceOf(FAMILIES).default("loglogistic").describe("The law of the duration."),
  knots,
  unusable: z
    .enum(["error", "drop"])
    .default("error")
    .describe("What to do with a row that has no first event, or no duration above 0."),
  covariates: optionalCovariates,
  reference,
  profiles,
  at: at.describe(
    "Where the curve is reported; by default at 20 points up to the longest duration.",
  ),
  curve,
  quantiles,
  ...inferenceOptions,
  ...questionOptions,
});

export const doublyInterval = defineMethod({
  name: "doubly-interval",
  summary: "The time between two events that are both interval-censored.",
  data: "Two events: `left1, right1, left2, right2`; covariates; weights; `truncation`, `stratum`, `cluster`.",
  citation: "Loh, Arasan, Midi and Abu Bakar (2017); Reich et al. (2009)",
  example: "{ method: doubly-interval, family: weibull, quantiles: [0.5, 0.95] }",
  options,
  extendable: true,

  read(input, options) {
    checkFamily(input, options);
    refuseIdleReplicates(options);
    const { pairs, weight } = readPairs(input, options);
    const bounds = durationsOf(pairs.map(widest));
    const left = bounds.left.map((time) => time || -Infinity);
    const intervals = { left, right: bounds.right, weight, origin: 0, closed: false };
    const truncation = input.isMapped(TRUNCATION) ? readTruncation(input, pairs) : undefined;
    const cut = pairs.map((pair, i) => ({
      ...pair,
      right2: Math.min(pair.right2, truncation?.[i] ?? Infinity),
    }));
    return { ...withPredictors(input, options, { ...intervals, truncation }, false), pairs: cut };
  },

  analyse: (sample, options) =>
    analyseRegression((own) => modelOf(own, sample.pairs, options), sample, options),

  present: (fits, options) =>
    presentParametric(fits, { ...options, model: "aft" }, "time between the events"),
});

function readPairs(
  input: Input,
  { model, unusable }: z.output<typeof options>,
): { pairs: EventPair[]; weight: Float64Array } {
  input.needNoOrigin(RIGHT1);
  const { first, second, weight } = readTwoEvents(input);
  const origin = Math.min(first.origin, second.origin);
  const pairs = Array.from(weight, (_, i) => {
    const left1 = Math.max(first.left[i], first.origin);
    const left2 = Math.max(second.left[i], second.origin);
    return {
      left1,
      right1: first.right[i],
      left2: left2 > -Infinity ? left2 : Math.max(left1, origin),
      right2: second.right[i],
    };
  });
  const [column, starts] = [input.columnOf(LEFT1), input.labels(LEFT1)];
  const hasOrigin = !input.record.dated || input.reading.origin !== undefined;
  const earliest = `the earliest that it could be, as in derive: { ${column}: 'if(missing(${column}), ${input.record.dated ? '"2020-01-31"' : 0}, ${column})' }`;
  input.require(
    LEFT1,
    (i) =>
      pairs[i].left1 > -Infinity &&
      (hasOrigin || starts[i] !== null || pairs[i].right1 === Infinity),
    () => "The first event needs an earliest time.",
    `Give ${earliest}.`,
  );
  const open = starts.filter((start, i) => start === null && pairs[i].right1 < Infinity);
  if (open.length > 0)
    input.doubt(
      `In ${plural(open.length, "row")} the first event has no earliest time, and is taken to be equally likely at any time since ${input.reading.origin ?? "time 0"}. The answer depends on that. Give ${earliest}.`,
    );
  input.require(
    RIGHT2,
    (i) => pairs[i].right2 >= pairs[i].left1 || pairs[i].right1 === Infinity,
    (cell, i) =>
      `The second event came by ${cell}, but the first not before ${formatValue(pairs[i].left1)}.`,
    "Correct the row.",
  );

  const started = (i: number): boolean => pairs[i].right1 < Infinity;
  const lasts = (i: number): boolean =>
    (model === "midpoint" ? byMidpoints : widest)(pairs[i])[1] > 0;
  const drop = "set unusable: drop";
  if (unusable === "error") {
    input.require(
      RIGHT1,
      started,
      () => "The first event was never seen, so the row says nothing of the duration.",
      `Remove such rows, or ${drop}.`,
    );
    const remedy =
      model === "midpoint"
        ? "Use model: likelihood, which allows both events in one interval"
        : "If a time stands for its whole day, set resolution: day. Otherwise correct the row";
    input.require(
      RIGHT2,
      lasts,
      () => "The duration comes to 0 or less.",
      `${remedy}; to leave it out, which makes durations look longer, ${drop}.`,
    );
  }
  const begun = [...pairs.keys()].filter(started);
  const kept = begun.filter(lasts);
  if (kept.length === 0)
    input.fail(
      "No row has a first event and a duration above 0.",
      "Check that the two events' columns are not swapped.",
    );
  if (begun.length < pairs.length)
    input.warn(
      `doubly-interval leaves out ${plural(pairs.length - begun.length, "row")} without a first event.`,
    );
  if (kept.length < begun.length)
    input.warn(
      `doubly-interval leaves out ${plural(begun.length - kept.length, "row")} with no duration above 0, which makes durations look longer.`,
    );
  input.select(kept);
  return { pairs: kept.map((i) => pairs[i]), weight: pick(weight, kept) };
}

/** The time by which a second event had to come to be reported, on the clock of the events. */
function readTruncation(input: Input, pairs: EventPair[]): Float64Array {
  const truncation = input.numbers(TRUNCATION, Infinity).map((time) => time + resolutionOf(input));
  input.require(
    TRUNCATION,
    (i) =>
      truncation[i] > pairs[i].left1 &&
      (truncation[i] > pairs[i].left2 || truncation[i] === pairs[i].right2),
    (cell) =>
      `The row is in the data because its second event came by ${cell}, but that came later.`,
    "Correct the row.",
  );
  return truncation;
}

function modelOf(sample: Cohort, pairs: EventPair[], chosen: z.output<typeof options>): Model {
  const { weight, truncation } = sample;
  const reported =
    truncation && pairs.map((pair, i) => ({ ...pair, left2: pair.left1, right2: truncation[i] }));
  const byMidpoint = (): Observations => ({
    ...durationsOf(pairs.map(byMidpoints)),
    included:
      reported &&
      durationsOf(
        reported.map(({ left1, right1, right2 }) => [
          0,
          right2 - (left1 + Math.min(right1, right2)) / 2,
        ]),
      ),
  });
  const averaged = (nodes: number): Observations => ({
    ...averagedOverStart(pairs, nodes),
    included: reported && averagedOverStart(reported, nodes),
  });
  const clock = logClock(
    chosen.model === "midpoint" ? byMidpoint() : averagedOverStart(pairs, 1),
    weight,
  );
  const family = withLogOdds(familyOf(sample, chosen, "aft", clock).family);
  const likelihoodOf = (durations: Observations): ParametricLikelihood =>
    new ParametricLikelihood({ ...sample, ...durations }, family, "aft", clock);
  const model = parametricModel(likelihoodOf(byMidpoint()), sample, chosen);
  const types = pairs.map(typeOf);
  const subjects = PAIR_TYPES.map((series) => ({
    term: "subjects",
    series,
    estimate: sum(weight.filter((_, i) => types[i] === series)),
  }));
  const review = (fit: ModelFit): Review => {
    const own = model.review(fit);
    if (chosen.model === "midpoint") own.warnings!.push(...widthWarning(pairs, weight));
    return { ...own, afterPredictions: subjects };
  };
  const fit =
    chosen.model === "midpoint" ? model.fit : averagedFit((nodes) => likelihoodOf(averaged(nodes)));
  return { ...model, fit, review };
}

/** Doubles the quadrature's nodes until that no longer changes the log-likelihood. */
function averagedFit(likelihoodOf: (nodes: number) => ParametricLikelihood): Model["fit"] {
  const made = new Map<number, ParametricLikelihood>();
  const withNodes = (nodes: number): ParametricLikelihood =>
    cached(made, nodes, () => likelihoodOf(nodes));
  return (resample) => {
    const { weight } = resample ?? withNodes(8).data;
    for (let nodes = 8, near = resample?.near.parameters; ; nodes *= 2) {
      const fit = near ? maximumLikelihood(withNodes(nodes), weight, near) : withNodes(nodes).fit();
      near = fit.converged ? fit.point.parameters : resample?.near.parameters;
      if (!fit.converged && nodes >= 32) return fit;
      const finer =
        near && fit.converged ? withNodes(2 * nodes).derivatives(near, weight) : undefined;
      if (finer && Math.abs(finer.value - fit.loglik) < 1e-8 * sum(weight)) {
        // Where durations may all be 0, the quadrature's first node makes a maximum that a finer one moves.
        const [covariance, size] = [fit.covariance()!, finer.gradient.length];
        const moves = (j: number): boolean =>
          !(Math.abs(dot(covariance.subarray(j * size, (j + 1) * size), finer.gradient)) < 0.01);
        const unbounded = [...finer.gradient.keys()].filter(moves);
        return { ...fit, converged: unbounded.length === 0, unbounded };
      }
      if (nodes >= MOST_NODES) return { ...fit, converged: false };
    }
  };
}

/** The paper writes the log-logistic law by its log odds. */
function withLogOdds(family: Family): Family {
  if (family !== loglogistic) return family;
  const reported: Family["reported"] = ([level, shape], logUnit) => [
    ...family.reported([level, shape], logUnit),
    { term: "log_odds", jet: level.plus(shape, -logUnit) },
    { term: "log_odds_slope", jet: shape },
  ];
  return { ...family, reported };
}

function widthWarning(pairs: EventPair[], weight: Float64Array): string[] {
  let [widths, durations] = [0, 0];
  pairs.forEach((pair, i) => {
    if (typeOf(pair) !== "both-intervals") return;
    widths += (weight[i] * (pair.right1 - pair.left1 + pair.right2 - pair.left2)) / 2;
    durations += weight[i] * byMidpoints(pair)[0];
  });
  if (!(widths > 0.25 * durations)) return [];
  return [
    `The imputed intervals are on average ${formatNumber(widths / durations, 2)} times as long as the durations, and the standard errors ignore that. Prefer model: likelihood.`,
  ];
}
