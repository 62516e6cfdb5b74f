// What the Fine-Gray fit reads: rows, the splines' window and knots, and the subjects to predict
// for.
import * as z from "zod";
import type { Input } from "../../../data/input.ts";
import { LAST_VISIT } from "../../../data/roles.ts";
import { type CauseIntervals, readCauses } from "../../../data/shapes/causes.ts";
import {
  contrasts,
  covariates,
  profiles,
  reference,
  waldInterval,
} from "../../../model/options.ts";
import { type Covariates, readCovariates } from "../../../model/terms/covariates.ts";
import { type Profile, readProfiles } from "../../../model/terms/profiles.ts";
import { clamp, log10, pow } from "../../../numeric/math.ts";
import type { Support } from "../../../numeric/smoothing/kernel.ts";
import { finiteRange, grid, sum } from "../../../numeric/vectors.ts";
import { bulkOf, farTimeWarnings } from "../../../options/bulk.ts";
import { at, level, support, supportOf } from "../../../options/common.ts";
import { oneOrMany } from "../../../options/schema.ts";
import { formatValue, listOf, plural } from "../../../text.ts";
import { eventFree, exact } from "../causes.ts";

const MOST_KNOTS = 50;
const MOST_PARAMETERS = 1000;

export const options = z.strictObject({
  covariates: covariates
    .optional()
    .describe(`${covariates.description} Without any, each incidence is a spline.`),
  reference,
  contrasts,
  model: z
    .enum(["joint", "separate"])
    .default("joint")
    .describe(
      "`separate` fits one cause at a time, so that the model need hold for that cause only.",
    ),
  studyEnd: z
    .number()
    .optional()
    .describe(
      "For `separate` without a column `lastVisit`: until when every subject with an event would have been seen.",
    ),
  knots: oneOrMany(z.int().min(0).max(MOST_KNOTS))
    .optional()
    .describe(
      "How many equally spaced interior knots: one number, or one for each cause in sorted order. By default n^(1/3) for the first cause and n^(1/5) for the others, rounded down.",
    ),
  pieces: z
    .array(z.number())
    .max(MOST_KNOTS)
    .optional()
    .describe("The interior knots themselves, for every cause."),
  support: support.describe(
    "The range [a, b] that the splines cover; by default that of the visits, rounded outwards.",
  ),
  at: at.describe(
    "Where incidences are predicted; by default at 51 points from the first visit to the last.",
  ),
  profiles,
  level,
  interval: waldInterval,
  eventFree,
  exact,
  maxIterations: z
    .int()
    .min(1)
    .default(500)
    .describe("Give up, and say so, after this many iterations."),
});

export type Options = z.output<typeof options>;

export interface Sample extends CauseIntervals {
  covariates: Covariates;
  profiles: Profile[];
  /** The last visit that each subject had, or would have had without its event. */
  lastVisit: Float64Array;
  /** The first and last time at which the fit has data. */
  seen: [number, number];
  /** Where the window ends, or the bulk of the times before any far ones. */
  bulkEnd: number;
  /** For each cause, the ends of the window with the interior knots between. */
  breaks: number[][];
}

export function readSample(input: Input, options: Options): Sample {
  const intervals = readCauses(input, options);
  const { left, right, weight, causes } = intervals;
  const covariates = readCovariates(
    input,
    { ...options, covariates: options.covariates ?? [] },
    { weight },
  );
  const lastVisit = readLastVisit(input, intervals, options);
  const seen = finiteRange(left, right);
  const window = options.support
    ? supportOf(options.support, left, right, lastVisit)
    : windowOf(input, left, right, lastVisit);
  const bulk = options.support
    ? { range: window, far: [] }
    : bulkOf([Math.min(0, window[0]), window[1]], weight, left, right);
  for (const warning of options.pieces ? [] : farTimeWarnings(bulk, "The spacing of the knots"))
    input.warn(warning);
  const breaks = breaksOf(input, window, bulk.range[1], sum(weight), causes, options);
  if (sum(breaks.map((own) => own.length + 2 + covariates.names.length)) > MOST_PARAMETERS)
    input.fail(
      `The model would have over ${MOST_PARAMETERS} parameters.`,
      "Use fewer causes, covariates or knots.",
    );
  return {
    ...intervals,
    covariates,
    profiles: readProfiles(input, covariates, options.profiles, weight),
    lastVisit,
    seen,
    bulkEnd: bulk.range[1],
    breaks,
  };
}

function readLastVisit(
  input: Input,
  { left, right, cause, causes }: CauseIntervals,
  { model, studyEnd }: Options,
): Float64Array {
  if (input.has(LAST_VISIT)) {
    if (studyEnd !== undefined)
      input.fail("Both `studyEnd` and a column of last visits are given.", "Keep one.");
    const lastVisit = input.numbers(LAST_VISIT, -Infinity);
    input.require(
      LAST_VISIT,
      (row) =>
        cause[row] < 0 ||
        lastVisit[row] >= right[row] ||
        (model === "joint" && lastVisit[row] === -Infinity),
      (_, row) =>
        `The last visit is missing, or before ${formatValue(right[row])}, when the event was seen.`,
      "Give the last visit that the subject would have had without the event.",
    );
    return lastVisit.map((time, row) => (cause[row] < 0 ? left[row] : time));
  }
  const largest = finiteRange(left, right)[1];
  if (studyEnd !== undefined && studyEnd < finiteRange(right)[1])
    input.fail(`\`studyEnd\` is ${studyEnd}, but an event was seen later.`, "Raise it.");
  if (model === "separate" && studyEnd === undefined && causes.length > 1) {
    input.warn(
      `Subjects with another cause are taken to have been followed until ${formatValue(largest)}, which assumes that none would have dropped out. Give a column lastVisit, or \`studyEnd\`.`,
    );
  }
  return left.map(() => studyEnd ?? largest);
}

/** The range of the times, rounded outwards to two digits of its length. */
function windowOf(input: Input, ...times: Float64Array[]): Support {
  const [least, largest] = finiteRange(...times);
  if (!(least < largest))
    input.fail("All visits are at one time, which gives the splines no range.", "Set `support`.");
  const unit = pow(10, Math.floor(log10(largest - least) + 1e-9) - 1);
  const tidy = (units: number): number => Number((units * unit).toPrecision(15));
  return [
    Math.min(least, tidy(Math.floor(least / unit + 1e-9))),
    Math.max(largest, tidy(Math.ceil(largest / unit - 1e-9))),
  ];
}

function breaksOf(
  input: Input,
  [start, end]: Support,
  bulkEnd: number,
  n: number,
  causes: string[],
  { knots, pieces }: Options,
): number[][] {
  if (pieces) {
    if (knots) input.fail("Both `knots` and `pieces` are given.", "Keep one.");
    const breaks = [start, ...pieces, end];
    if (breaks.some((time, i) => time <= breaks[i - 1])) {
      input.fail(
        `\`pieces\` must increase strictly between ${formatValue(start)} and ${formatValue(end)}.`,
        "Correct them, or widen `support`.",
      );
    }
    return causes.map(() => breaks);
  }
  if (knots && knots.length !== 1 && knots.length !== causes.length)
    input.fail(
      `\`knots\` has ${plural(knots.length, "number")}, for the causes ${listOf(causes)}.`,
      "Give one, or one for each.",
    );
  return causes.map((_, own) => {
    // The allowance keeps the cube root of 1000 from falling just short of 10.
    const usual = clamp(Math.floor(pow(n, own === 0 ? 1 / 3 : 1 / 5) + 1e-9), 0, MOST_KNOTS);
    const count = knots?.[own] ?? knots?.[0] ?? usual;
    // Far times get one more piece, to themselves.
    const last = bulkEnd > start ? bulkEnd : end;
    return [start, ...grid(start, last, count + 1), ...(last < end ? [end] : [])];
  });
}
