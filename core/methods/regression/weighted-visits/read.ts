// What `weighted-visits` reads, and the choices that the data rule out.
import type { Input } from "../../../data/input.ts";
import type { Intervals } from "../../../data/shapes/ends.ts";
import { distinctRows } from "../../../model/patterns.ts";
import { type Covariates, readCovariates } from "../../../model/terms/covariates.ts";
import { readProfiles } from "../../../model/terms/profiles.ts";
import {
  type VisitHistories,
  intervalsOf,
  readVisitHistories,
} from "../../../model/visit-history.ts";
import { pow } from "../../../numeric/math.ts";
import { finiteRange, sum } from "../../../numeric/vectors.ts";
import { refuseUnused } from "../../../options/common.ts";
import { type TimeBasis, splineKnots, timeBasis } from "./basis.ts";
import type { WeightedSample } from "./fit.ts";
import { untilEvent, visitModel } from "./intensity.ts";
import { type Options, modelOf, options as schema } from "./options.ts";
import { OddsRate } from "./transformation.ts";

export function read(input: Input, options: Options): WeightedSample {
  const { model, weighting } = options;
  const { oddsRate } = modelOf(options);
  if (options.oddsRate !== undefined && model !== "po")
    input.fail("`oddsRate` belongs to model: po.", "Leave it out, or set the model.");
  if (options.variance === "robust" && oddsRate !== undefined)
    input.fail("A transformation model has no sandwich variance.", "Leave out `variance`.");
  if (model === "midpoint")
    refuseUnused(
      schema,
      options,
      ["weighting", "bandwidth", "variance", "profiles"],
      "model: midpoint",
    );
  const visitCovariates =
    model === "midpoint" ? [] : (options.visitCovariates ?? options.covariates);
  const log = readVisitHistories(input, {
    covariates: visitCovariates,
    reference: options.reference,
  });
  const { histories, weight } = log;
  const intervals = intervalsOf(log);
  if (!intervals.right.some((time, i) => time < Infinity && weight[i] > 0))
    input.fail(
      "No visit found an event, so there is no hazard to compare.",
      "Check the outcome's coding.",
    );
  const simulated = options.afterEvent === "simulated";
  const modelled =
    model !== "midpoint" && !log.hasGivenWeights && (weighting !== "none" || simulated);
  if (model !== "midpoint") checkFollowUp(input, log, options, modelled);

  const covariates = fromLeast(readCovariates(input, options, { weight }));
  const longest = finiteRange(histories.map(({ end }) => end))[1];
  return {
    ...log,
    ...intervals,
    covariates,
    patterns: distinctRows(covariates.columns, weight.length),
    targets: readProfiles(input, covariates, options.profiles, weight),
    basis: readBasis(input, options, intervals),
    bandwidth: options.bandwidth ?? 0.1 * longest * pow(sum(weight) / 100, -0.32),
    link: oddsRate === undefined ? undefined : new OddsRate(oddsRate),
    visitModel: modelled
      ? visitModel(
          simulated ? { ...log, histories: histories.map(untilEvent) } : log,
          options.pieces,
        )
      : undefined,
    weighting,
    simulated,
  };
}

function checkFollowUp(
  input: Input,
  log: VisitHistories,
  { afterEvent }: Options,
  modelled: boolean,
): void {
  const followed = log.histories.some(({ visits }) => visits.at(-2)?.eventFree === false);
  if (!followed && afterEvent === undefined)
    input.fail(
      "No visit follows a positive one, but the weights assume that visits go on after the event.",
      "If they stopped there, set afterEvent: simulated and give each subject's planned `end`. Otherwise set afterEvent: observed.",
    );
  const continues = log.histories.some((history) => untilEvent(history).end < history.end);
  if (afterEvent === "simulated" && (!log.hasEnd || !continues || log.hasGivenWeights))
    input.fail(
      "Visits can be simulated only from a fitted visit model, and up to an `end` that lies beyond the event.",
      "Give the time at which each subject's follow-up would have ended, and no `visitWeight`.",
    );
  if (modelled && !log.hasEnd)
    input.warn(
      "There is no column `end`, so follow-up is taken to end at each subject's last row. That overstates the rate of those who come seldom.",
    );
}

function fromLeast(covariates: Covariates): Covariates {
  const least = covariates.columns.map((column) => finiteRange(column)[0]);
  return {
    ...covariates,
    columns: covariates.columns.map((column, j) => column.map((value) => value - least[j])),
    centre: covariates.centre.map((centre, j) => centre + least[j] * covariates.scale[j]),
  };
}

function readBasis(
  input: Input,
  { model, contrasts, timeEffect, effectPieces: given, growth = 0 }: Options,
  intervals: Intervals,
): TimeBasis {
  if (timeEffect !== "constant" && model !== "additive")
    input.fail("Only additive effects can change with time.", "Leave out `timeEffect` or `model`.");
  if (timeEffect !== "constant" && contrasts)
    input.fail(
      "Contrasts are of effects that are constant in time.",
      "Leave out `timeEffect` or `contrasts`.",
    );
  if ((timeEffect === "exponential") !== (growth !== 0))
    input.fail(
      "timeEffect: exponential and a `growth` other than 0 go together.",
      "Set both or neither.",
    );
  const fewest = { constant: 0, exponential: 0, step: 1, spline: 3 }[timeEffect];
  if (given && fewest === 0)
    input.fail(
      "`effectPieces` belong to a step or a spline.",
      "Set `timeEffect`, or leave them out.",
    );
  const knots = given ?? (timeEffect === "spline" ? splineKnots(intervals) : []);
  if (knots.length < fewest)
    input.fail(`timeEffect: ${timeEffect} needs ${fewest} or more knots.`, "Set `effectPieces`.");
  const last = finiteRange(intervals.left, intervals.right)[1];
  const basis = timeBasis(timeEffect, { knots, growth }, last);
  if (!basis.scale.every((scale) => scale > 0 && scale < Infinity))
    input.fail(
      "The `effectPieces` or the `growth` do not suit the times of the visits.",
      "Give them in the data's unit, with knots before the last visit.",
    );
  return basis;
}
