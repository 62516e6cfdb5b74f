// A trial or cohort put together from an event law, effects, a schedule of visits, and the ways in
// which it is not kept.
import type { Reading } from "../../data/reading.ts";
import type { Random } from "../../numeric/probability/random.ts";
import { grid } from "../../numeric/vectors.ts";
import { type Interim, defineDesign } from "../design.ts";
import {
  type Cohort,
  armsOf,
  cohortParameters,
  followUpOf,
  layoutOf,
  levelsOf,
  rolesOf,
  varyingOf,
} from "./parameters.ts";
import { cohortFromPilot } from "./pilot.ts";
import { columnsOf, interimsOf } from "./records.ts";
import { scheduleOf } from "./schedules.ts";
import { drawSubjects } from "./subjects.ts";
import { cohortIsNull, cohortTruth, cohortUnderNull } from "./truth.ts";

const MOST_REPORTED_TIMES = 12;

function drawTrial(cohort: Cohort, random: Random, fractions: number[]): Interim[] {
  return interimsOf(cohort, [...drawSubjects(cohort, random)], fractions);
}

function readingOf(cohort: Cohort): Reading {
  const [roles, varying] = [rolesOf(cohort), varyingOf(cohort)];
  return {
    ...(layoutOf(cohort) === "status" && { censoring: "current-status" }),
    ...(cohort.survey && { weights: "sampling" }),
    ...(roles.includes("death") && { deaths: "censor" }),
    ...(varying.length > 0 && { varying }),
    ...(roles.length + varying.length > 0 && {
      columns: Object.fromEntries(roles.map((role) => [role, role])),
      // A method that overlooks one of these is worth studying too.
      optional: ["entry", "truncation", "cluster", "death", "deaths", "alive", "varying"],
    }),
  };
}

function optionsOf(cohort: Cohort): Record<string, unknown> {
  const { entry, truncation, sensitivity, specificity, cured, clusters, death } = cohort;
  const [arms, followUp] = [armsOf(cohort), followUpOf(cohort)];
  const { planned } = scheduleOf(arms[0].visits, followUp);
  const jitter = Math.max(...arms.map(({ visits }) => visits.jitter ?? 0));
  const [first, last] = entry?.between ?? [0, 0];
  const end = truncation?.between[1] ?? last + followUp;
  const at =
    planned && planned.length <= MOST_REPORTED_TIMES && !entry && !truncation
      ? planned
      : grid(first, end, 6).slice(1, -1);
  const cure = [
    ...(arms.some(({ incidence }) => incidence) ? ["group"] : []),
    ...Object.keys(cohort.covariates).filter((name) => cohort.covariates[name].incidence),
  ];
  return {
    support: [0, end + jitter],
    at: [...new Set(at)],
    ...(sensitivity && { sensitivity }),
    ...(specificity && { specificity }),
    ...(cured && { cure }),
    ...(clusters && { frailty: clusters.frailty }),
    ...(death?.states && { transitions: ["1>2", "1>3", "2>3"], exact: [3] }),
  };
}

function warningsOf(cohort: Cohort): string[] {
  const [[baseline], [{ name }]] = [levelsOf(cohort), cohort.arms];
  if (cohort.control !== undefined || baseline === name) return [];
  return [
    `Methods take "${baseline}" as the baseline arm, since it sorts first, though "${name}" is listed first. That turns coefficients and one-sided tests round. To compare with "${name}", set control: ${name}.`,
  ];
}

export const cohort = defineDesign({
  name: "cohort",
  summary:
    "A trial or cohort of your own: event law, arms, covariates, visits, dropout, and the complications of real ones. Columns: left, right (with one visit: time, status; with death, test error or a covariate that changes, a visit log), group, covariates.",
  parameters: cohortParameters,

  generate: (cohort, random) =>
    cohort.analysis
      ? drawTrial(cohort, random, [1])[0].columns()
      : columnsOf(cohort, drawSubjects(cohort, random)),
  interims: (cohort) =>
    cohort.analysis && ((random, fractions) => drawTrial(cohort, random, fractions)),

  truth: cohortTruth,
  isNull: cohortIsNull,
  underNull: cohortUnderNull,
  fromPilot: cohortFromPilot,
  reading: readingOf,
  options: optionsOf,
  warnings: warningsOf,
  levels: (cohort) => ({ ...(cohort.control !== undefined && { group: levelsOf(cohort) }) }),
  covariates: ({ arms, covariates }) => [
    ...(arms.length > 1 ? ["group"] : []),
    ...Object.keys(covariates),
  ],
});
