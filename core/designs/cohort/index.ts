// A trial or cohort put together from an event law, effects, a schedule of visits, and the ways in which it is not kept.
import type { Columns } from "../../data/table.ts";
import { exp, log1p } from "../../numeric/math.ts";
import type { Random } from "../../numeric/probability/random.ts";
import { grid } from "../../numeric/vectors.ts";
import { defineDesign } from "../design.ts";
import { blankColumns, bracket } from "../parts.ts";
import { EFFECT_MODELS, eventLaw } from "./event-laws.ts";
import {
  type Cohort,
  type Covariate,
  armsOf,
  cohortParameters,
  effectOf,
  followUpOf,
} from "./parameters.ts";
import { cohortFromPilot } from "./pilot.ts";
import { isSingleVisit, scheduleOf } from "./schedules.ts";
import { cohortIsNull, cohortTruth, meanOf } from "./truth.ts";

const MOST_REPORTED_TIMES = 12;

function drawCovariate(covariate: Covariate, random: Random): number {
  if (covariate.law === "uniform") return random.uniform(...covariate.between);
  if (covariate.law === "normal") return random.normal(covariate.mean, covariate.sd);
  return Number(random.bernoulli(covariate.probability));
}

/** The columns, and each subject's summed effect. Every covariate has its own stream, so their order does not matter. */
function drawCovariates(
  { n, covariates }: Cohort,
  random: Random,
): { columns: Columns; effects: Float64Array } {
  const effects = new Float64Array(n);
  const columns: Columns = {};
  for (const name of Object.keys(covariates).sort()) {
    const [covariate, stream] = [covariates[name], random.split(name)];
    const [slope, mean] = [effectOf(covariate) ?? 0, meanOf(covariate)];
    const values = effects.map(() => drawCovariate(covariate, stream));
    for (let i = 0; i < n; i++) effects[i] += slope * (values[i] - mean);
    columns[name] = values;
  }
  return { columns, effects };
}

function isCurrentStatus(cohort: Cohort): boolean {
  return armsOf(cohort).every(({ visits }) => isSingleVisit(visits));
}

export const cohort = defineDesign({
  name: "cohort",
  summary:
    "A trial or cohort of your own: event law, arms, covariates, visits, dropout. Columns: left, right (with one visit: time, status), group, covariates.",
  parameters: cohortParameters,

  generate(cohort, random) {
    const { n, event, model } = cohort;
    const [base, followUp] = [eventLaw(event), followUpOf(cohort)];
    const { columns, effects } = drawCovariates(cohort, random.split("covariates"));
    const [left, right] = blankColumns(n);
    const group: string[] = [];
    for (const { name, size, effect, visits, missed, dropout } of armsOf(cohort)) {
      const schedule = scheduleOf(visits, followUp);
      const leaving = -log1p(-dropout) / followUp;
      for (let i = group.length, end = i + size; i < end; i++) {
        const time = EFFECT_MODELS[model](base, exp(effect + effects[i])).quantile(
          random.uniform(),
        );
        const leaves = dropout > 0 ? random.exponential(leaving) : Infinity;
        const kept = schedule
          .draw(random)
          .filter((visit) => visit <= leaves && !(missed && random.bernoulli(missed)));
        [left[i], right[i]] = bracket(time, kept);
        if (visits.exact && right[i] < Infinity && random.bernoulli(visits.exact))
          left[i] = right[i] = time;
        group.push(name);
      }
    }
    const outcome: Columns = isCurrentStatus(cohort)
      ? {
          time: right.map((end, i) => (end < Infinity ? end : left[i])),
          status: right.map((end) => Number(end < Infinity)),
        }
      : { left, right };
    return { ...outcome, ...(cohort.arms.length > 1 && { group }), ...columns };
  },

  truth: cohortTruth,
  isNull: cohortIsNull,
  covariates: ({ arms, covariates }) => [
    ...(arms.length > 1 ? ["group"] : []),
    ...Object.keys(covariates),
  ],
  fromPilot: cohortFromPilot,
  reading: (cohort) => (isCurrentStatus(cohort) ? { censoring: "current-status" } : {}),

  options(cohort) {
    const [arms, followUp] = [armsOf(cohort), followUpOf(cohort)];
    const { planned } = scheduleOf(arms[0].visits, followUp);
    const jitter = Math.max(...arms.map(({ visits }) => visits.jitter ?? 0));
    const at =
      planned && planned.length <= MOST_REPORTED_TIMES
        ? planned
        : grid(0, followUp, 6).slice(1, -1);
    return { support: [0, followUp + jitter], at: [...new Set(at)] };
  },
});
