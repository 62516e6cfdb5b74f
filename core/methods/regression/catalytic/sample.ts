// What `catalytic` reads: one test a subject, at an age that is known exactly or as a band.
import type { Input } from "../../../data/input.ts";
import { END } from "../../../data/roles.ts";
import { readCurrentStatus } from "../../../data/shapes/current-status.ts";
import { columnOfEnd } from "../../../data/shapes/outcome.ts";
import { readSurveyDesign } from "../../../data/shapes/survey.ts";
import { checkCombination } from "../../../model/combinations.ts";
import type { Subjects } from "../../../model/inference/spread.ts";
import { readGroupings } from "../../../model/sample.ts";
import { type Covariates, readCovariates } from "../../../model/terms/covariates.ts";
import { type Profile, readProfiles } from "../../../model/terms/profiles.ts";
import { finiteRange, pick, tabulate } from "../../../numeric/vectors.ts";
import { accuracyOf } from "../../../options/accuracy.ts";
import { formatValue } from "../../../text.ts";
import type { Options } from "./options.ts";

/** The subjects of a row are all positive or all negative. */
export interface Serosurvey extends Subjects {
  /** The ends of a row's band of ages; the same if its age is exact. */
  youngest: Float64Array;
  oldest: Float64Array;
  positive: Float64Array;
  covariates: Covariates;
  targets: Profile[];
  /** The oldest age of all. */
  last: number;
}

export function readSerosurvey(input: Input, options: Options): Serosurvey {
  const accuracy = accuracyOf(options);
  const status = readCurrentStatus(input);
  const age = columnOfEnd(input, "right");
  const end = input.isMapped(END) ? readBandEnds(input, status.time, options) : status.time;
  input.require(
    age,
    (i) => status.time[i] >= 0,
    (cell) => `The age ${cell} is negative.`,
    "Correct the row.",
  );
  input.require(
    age,
    (i) => end[i] > 0 || status.positive[i] === 0 || (accuracy?.specificity ?? 1) < 1,
    () => "A subject is positive at age 0, at which this model has everyone negative.",
    "If ages are in completed years, add a half with `derive`. If antibodies may be the mother's, leave infants out with `where`.",
  );

  const counts = tabulate(2 * end.length, (k) =>
    k % 2 ? status.positive[k >> 1] : status.total[k >> 1] - status.positive[k >> 1],
  );
  const kept = [...counts.keys()].filter((k) => counts[k] > 0);
  const rows = kept.map((k) => k >> 1);
  input.select(rows);
  const [youngest, oldest] = [pick(status.time, rows), pick(end, rows)];
  const last = finiteRange(oldest)[1];
  if (!(last > (options.pieces?.at(-1) ?? 0)))
    input.fail(
      `The oldest age is ${formatValue(last)}, so nobody has been at risk${options.pieces?.length ? " in the last of the `pieces`" : ""}.`,
      "Check the ages, and give any cuts in their unit.",
    );
  if (options.at?.some((time) => time < 0))
    input.refuse("`at` has a negative age.", "Give ages of 0 or more.");

  const { clusters } = readGroupings(input, options, {
    clusters: options.variance !== "information",
  });
  const survey = readSurveyDesign(input, pick(counts, kept), clusters);
  if (survey) {
    const found = kept.filter((k) => k % 2).length;
    input.recount("left-censored", found);
    input.recount("right-censored", kept.length - found);
  }
  const weight = survey?.weight ?? pick(counts, kept);
  checkCombination(input, options, { clusters, survey, tests: accuracy });
  const covariates = readCovariates(input, options, { weight, offsets: true });
  const targets = readProfiles(input, covariates, options.profiles, weight);
  const positive = tabulate(kept.length, (i) => kept[i] % 2);
  return {
    youngest,
    oldest,
    positive,
    last,
    weight,
    clusters,
    survey,
    accuracy,
    covariates,
    targets,
  };
}

function readBandEnds(input: Input, start: Float64Array, options: Options): Float64Array {
  const end = input.numbers(END);
  input.require(
    END,
    (i) => end[i] >= start[i],
    (cell, i) => `The band ends at ${cell}, before its start at ${formatValue(start[i])}.`,
    "Correct the row.",
  );
  const cutIn = (i: number): number | undefined =>
    (options.bands ?? options.pieces)?.find((cut) => cut > start[i] && cut < end[i]);
  input.require(
    END,
    (i) => cutIn(i) === undefined,
    (cell, i) =>
      `The band from ${formatValue(start[i])} to ${cell} lies on both sides of the cut at ${formatValue(cutIn(i))}.`,
    "Cut at the ends of the data's bands, in `bands` if not in `pieces`.",
  );
  return end;
}
