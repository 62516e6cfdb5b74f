// Draws a cohort's subjects: who is enrolled, what befalls them, and what their visits find. Each
// complication has a random stream of its own, so that it leaves the plain cohort's numbers alone.
import { cached } from "../../collections.ts";
import type { Law } from "../../laws/distributions.ts";
import { exp, log1p } from "../../numeric/math.ts";
import type { Random } from "../../numeric/probability/random.ts";
import { countAtMost } from "../../numeric/sort.ts";
import { refuse } from "../../results/errors.ts";
import { lazily } from "../../rounds/lazily.ts";
import { enrolment } from "./accrual.ts";
import {
  type Effects,
  NO_EFFECTS,
  addEffects,
  drawCovariate,
  meanOf,
  slopesOf,
} from "./covariates.ts";
import {
  EFFECT_MODELS,
  eventLaw,
  piecewiseLaw,
  steppedLaw,
  susceptibleShare,
} from "./event-laws.ts";
import {
  type Arm,
  type Cohort,
  armsOf,
  followUpOf,
  hasTestError,
  layoutOf,
  unitSizeOf,
  varyingOf,
} from "./parameters.ts";
import { scheduleOf, type Schedule } from "./schedules.ts";
import { type Unit, armOrder, drawUnit } from "./units.ts";

/** At least one in so many must qualify for enrolment. */
const MOST_SCREENED = 1000;

export interface Subject {
  arm: string;
  unit: Unit;
  /** When the subject joins, in calendar time. The other times are on the event's clock. */
  joins: number;
  entry: number;
  truncation: number;
  event: number;
  isExact: boolean;
  death: number;
  /** Until when a death would be known of. A log of states knows nothing beyond the visits. */
  end: number;
  /** The visits that the subject would keep if alive. In a visit log they are in order. */
  due: number[];
  visits: number[];
  /** What each visit found, if the test can err. */
  findings?: boolean[];
  /** The covariates in sorted order at entry and, if they change, after each visit. */
  values: number[][];
}

/** What is the same in every data set of a scenario. */
interface Plan {
  arms: Arm[];
  order: number[];
  base: Law;
  followUp: number;
  schedules: Schedule[];
  lawsOfArms: Law[];
  isLog: boolean;
}

const plans = new WeakMap<Cohort, Plan>();

function planOf(cohort: Cohort): Plan {
  return cached(plans, cohort, () => {
    const [arms, base, followUp] = [armsOf(cohort), eventLaw(cohort.event), followUpOf(cohort)];
    return {
      arms,
      order: armOrder(cohort, arms),
      base,
      followUp,
      schedules: arms.map(({ visits }) => scheduleOf(visits, followUp)),
      lawsOfArms: arms.map(({ effect }) => EFFECT_MODELS[cohort.model](base, exp(effect))),
      isLog: layoutOf(cohort) === "log",
    };
  });
}

export function* drawSubjects(cohort: Cohort, random: Random): Generator<Subject> {
  const { n, clusters, survey } = cohort;
  const [{ order }, size] = [planOf(cohort), unitSizeOf(cohort)];
  const [units, draw] = [lazily(() => random.split("units")), subjectDrawer(cohort, random)];
  let unit: Unit = { index: 0, stratum: 0, logFrailty: 0, rank: (uniform) => uniform };
  for (let screened = 0, enrolled = 0; enrolled < n; screened++) {
    if (screened > MOST_SCREENED * (enrolled + 20))
      refuse(
        `Fewer than 1 in ${MOST_SCREENED} subjects qualify under \`entry\` and \`truncation\`.`,
        "Let subjects enter earlier, or truncate later.",
      );
    if ((clusters ?? survey) && screened % size === 0)
      unit = drawUnit(cohort, screened / size, units());
    const subject = draw(order[(clusters?.randomised ? unit.index : screened) % n], unit);
    const { entry, event, death, truncation } = subject;
    if (Math.min(event, death) < entry || event > truncation) continue;
    enrolled++;
    yield subject;
  }
}

function subjectDrawer(cohort: Cohort, random: Random): (arm: number, unit: Unit) => Subject {
  const { model, cured, death, sensitivity = 1, specificity = 1 } = cohort;
  const { arms, base, followUp, schedules, lawsOfArms, isLog } = planOf(cohort);
  const canErr = hasTestError(cohort);
  const streams = ["entry", "truncation", "cure", "death", "test", "accrual"];
  const [entries, truncations, cures, deaths, tests, arrivals] = streams.map((name) =>
    lazily(() => random.split(name)),
  );
  const joining = enrolment(cohort);
  const drawPath = pathDrawer(cohort, random.split("covariates"));

  return (a, unit) => {
    const arm = arms[a];
    const { missed, dropout } = arm;
    const rank = unit.rank(random.uniform());
    const leaves = dropout > 0 ? random.exponential(-log1p(-dropout) / followUp) : Infinity;
    const entry = cohort.entry ? entries().uniform(...cohort.entry.between) : 0;
    const truncation = cohort.truncation
      ? truncations().uniform(...cohort.truncation.between)
      : Infinity;
    let due = schedules[a].draw(random);
    if (missed + dropout > 0)
      due = due.filter((visit) => visit <= leaves && !(missed && random.bernoulli(missed)));
    if (entry > 0) due = due.map((visit) => entry + visit);
    if (cohort.truncation) due = [...due.filter((visit) => visit < truncation), truncation];
    if (isLog) due = [...new Set(due)].sort((x, y) => x - y);

    const path = drawPath(due);
    const { effect, incidence } = path.effects[0];
    const own = effect + unit.logFrailty;
    const law =
      path.cuts.length > 0 || arm.changing
        ? changingLaw(base, arm, path, unit.logFrailty)
        : own === 0
          ? lawsOfArms[a]
          : EFFECT_MODELS[model](base, exp(arm.effect + effect + unit.logFrailty));
    const isCured = cured && !cures().bernoulli(susceptibleShare(cured, arm.incidence + incidence));
    const event = isCured ? Infinity : law.quantile(rank);
    const dies = death ? drawDeath(death, arm, path, event, deaths()) : Infinity;

    let end = death?.states ? entry : entry + Math.min(leaves, followUp);
    for (let k = 0; k < due.length; k++) if (due[k] > end) end = due[k];
    const visits = death ? due.filter((visit) => visit < dies) : due;
    const { exact } = arm.visits;
    return {
      arm: arm.name,
      unit,
      joins: joining ? joining(arrivals()) : 0,
      entry,
      truncation,
      event,
      isExact: !!exact && visits.some((visit) => visit >= event) && random.bernoulli(exact),
      death: dies,
      end,
      due,
      visits,
      findings: canErr
        ? visits.map((visit) => tests().bernoulli(visit >= event ? sensitivity : 1 - specificity))
        : undefined,
      values: path.values,
    };
  };
}

/** A subject's covariates and their summed effects: at entry, and after each cut point. */
interface Path {
  cuts: number[];
  values: number[][];
  effects: Effects[];
}

/** Every covariate has its own stream, so their order does not matter. */
function pathDrawer(cohort: Cohort, random: Random): (visits: number[]) => Path {
  const names = Object.keys(cohort.covariates).sort();
  const none: Path = { cuts: [], values: [[]], effects: [NO_EFFECTS] };
  if (names.length === 0) return () => none;
  const isVarying = varyingOf(cohort).length > 0;
  const covariates = names.map((name) => {
    const given = cohort.covariates[name];
    return { given, stream: random.split(name), slopes: slopesOf(given), mean: meanOf(given) };
  });
  const effectsOf = (values: number[]): Effects =>
    covariates.reduce(
      (total, { slopes, mean }, j) => addEffects(total, slopes, values[j] - mean),
      NO_EFFECTS,
    );
  return (visits) => {
    const cuts = isVarying ? visits : none.cuts;
    const values = [covariates.map(({ given, stream }) => drawCovariate(given, stream))];
    for (const k of cuts.keys())
      values.push(
        covariates.map(({ given, stream }, j) =>
          given.changes && stream.bernoulli(given.changes)
            ? drawCovariate(given, stream)
            : values[k][j],
        ),
      );
    return { cuts, values, effects: values.map(effectsOf) };
  };
}

/**
 * The law where the hazard ratio changes with the subject's covariates, or with time in its arm.
 */
function changingLaw(base: Law, arm: Arm, { cuts, effects }: Path, logFrailty: number): Law {
  const { pieces, ratios } = arm.changing ?? { pieces: [], ratios: [1] };
  const both = [...cuts, ...pieces].sort((a, b) => a - b);
  const ratioFrom = (start: number): number =>
    exp(arm.effect + effects[countAtMost(cuts, start)].effect + logFrailty) *
    ratios[countAtMost(pieces, start)];
  return steppedLaw(base, both, [-Infinity, ...both].map(ratioFrom));
}

function drawDeath(
  { rate, afterEvent = rate }: NonNullable<Cohort["death"]>,
  arm: Arm,
  { cuts, effects }: Path,
  event: number,
  random: Random,
): number {
  const starts = [...cuts, event].filter(Number.isFinite).sort((a, b) => a - b);
  const rateFrom = (start: number): number =>
    (start >= event ? afterEvent : rate) *
    exp(arm.mortality + effects[countAtMost(cuts, start)].mortality);
  return piecewiseLaw(starts, [-Infinity, ...starts].map(rateFrom)).quantile(random.uniform());
}
