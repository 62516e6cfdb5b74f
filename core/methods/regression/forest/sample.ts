// What a forest reads: one row a subject, and whom to predict for.
import type { Input } from "../../../data/input.ts";
import { readOther } from "../../../data/other-input.ts";
import { ID } from "../../../data/roles.ts";
import { readIntervals } from "../../../data/shapes/intervals.ts";
import { requireCounts, rowsOfSubjects } from "../../../inference/resample.ts";
import { type Covariates, designOf, readCovariates } from "../../../model/terms/covariates.ts";
import { readProfiles } from "../../../model/terms/profiles.ts";
import { finiteRange, pick, sum, tabulate } from "../../../numeric/vectors.ts";
import { pointsIn } from "../../../options/common.ts";
import { listOf } from "../../../text.ts";
import { STEPS } from "./curves.ts";
import type { Subjects } from "./fit.ts";
import type { ForestOptions } from "./options.ts";

const MOST_SUBJECTS = 50_000;
const MOST_PREDICTIONS = 2_000_000;

interface Targets {
  labels: (string | null)[];
  columns: Float64Array[];
}

export interface ForestSample {
  subjects: Subjects;
  /** The end of the study, in the data's unit. */
  end: number;
  at: number[];
  /** The columns of each covariate: a factor has several. */
  groups: Map<string, number[]>;
  targets: Targets;
}

export function readForestSample(input: Input, options: ForestOptions): ForestSample {
  const { left, right, weight, closed, origin } = readIntervals(input);
  if (origin < 0)
    input.fail("Some times are negative, but a forest's curves start at 0.", "Shift the times.");
  requireCounts(weight);
  if (sum(weight) > MOST_SUBJECTS)
    input.fail(
      `There are ${sum(weight)} subjects; a forest takes at most ${MOST_SUBJECTS}.`,
      "Take a sample.",
    );
  const end = options.support?.[1] ?? finiteRange(left, right)[1];
  if (!(end > 0)) input.fail("The times span no range.", "Check the columns that hold them.");
  if (!right.some((time) => time <= end))
    input.fail(
      "No event is known to have happened by the end of the study.",
      "Check the right ends, and `support`.",
    );

  const choice = {
    covariates:
      options.covariates ??
      input.fail("A forest needs `covariates`.", "List the columns to predict from."),
    reference: options.reference,
  };
  const covariates = readCovariates(input, choice, { weight, mayBeCollinear: true });
  const groups = new Map<string, number[]>();
  covariates.owners.forEach((name, column) => {
    groups.set(name, [...(groups.get(name) ?? []), column]);
  });
  const targets =
    options.newData === undefined
      ? profileTargets(input, covariates, options, weight)
      : readOther(input, options.newData, (other) => rowTargets(other, covariates));
  const at = pointsIn(options.at, [0, end]);
  if (at.length * targets.labels.length > MOST_PREDICTIONS)
    input.fail(
      `That makes ${at.length * targets.labels.length} predictions; the most is ${MOST_PREDICTIONS}.`,
      "Give fewer times in `at`.",
    );

  const rows = rowsOfSubjects(weight);
  const subjects = {
    left: pick(left, rows).map((time) => inSteps(Math.min(Math.max(time, 0), end), end)),
    right: pick(right, rows).map((time) => (time > end ? Infinity : inSteps(time, end))),
    closed,
    columns: covariates.columns.map((column) => pick(column, rows)),
  };
  return { subjects, end, at, groups, targets };
}

/** A time that is on the curves' grid must be so in any unit. */
export function inSteps(time: number, end: number): number {
  const steps = STEPS * (time / end);
  return steps > 0.5 && Math.abs(steps - Math.round(steps)) < 1e-11 ? Math.round(steps) : steps;
}

function profileTargets(
  input: Input,
  covariates: Covariates,
  options: ForestOptions,
  weight: Float64Array,
): Targets {
  const profiles = readProfiles(input, covariates, options.profiles, weight);
  return {
    labels: profiles.map(({ label }) => label),
    columns: covariates.columns.map((_, j) =>
      tabulate(profiles.length, (i) => profiles[i].values[j]),
    ),
  };
}

function rowTargets(input: Input, covariates: Covariates): Targets {
  const read = covariates.variables.map(({ name, levels, values: known }) => {
    if (!levels) {
      const [values, [low, high]] = [input.numbers(name), finiteRange(known)];
      const beyond = values.filter((value) => value < low || value > high).length;
      if (beyond > 0)
        input.warn(
          `"${name}" is beyond the range of the data in ${beyond} of ${values.length} rows; the forest is flat there.`,
        );
      return { name, levels, values };
    }
    const own = input.factor(name);
    const values = tabulate(input.length, (i) => levels.indexOf(own.levels[own.codes[i]]));
    input.require(
      name,
      (i) => values[i] >= 0,
      (cell) => `The data have no level ${cell}.`,
      `Use one of ${listOf(levels, 20)}.`,
    );
    return { name, levels, values };
  });
  const { columns } = designOf(covariates, read);
  columns.forEach((column, j) =>
    input.require(
      read[0].name,
      (i) => Number.isFinite(column[i]),
      () => `"${covariates.names[j]}" has no value in this row.`,
      "Give values like those of the data.",
    ),
  );
  const [idColumn] = input.candidates(ID);
  const ids = idColumn === undefined ? [null] : input.labels(idColumn);
  const named = !ids.includes(null) && new Set(ids).size === ids.length;
  if (idColumn !== undefined && !named)
    input.warn(`"${idColumn}" has gaps or repeats, so the curves are named by row.`);
  return {
    labels: named ? ids : Array.from({ length: input.length }, (_, i) => `row ${i + 1}`),
    columns,
  };
}
