// Draws a cohort's subjects: who is enrolled, what befalls them, and what their visits find. Each
// complication has a random stream of its own, so that it leaves the plain cohort's numbers alone.
import { type Law, exponentialLaw } from "../../laws/distributions.ts";
import { exp, log1p } from "../../numeric/math.ts";
import type { Random } from "../../numeric/probability/random.ts";
import { countAtMost } from "../../numeric/sort.ts";
import { refuse } from "../../results/errors.ts";
import { enrolment } from "./accrual.ts";
import {
  type Effects,
  NO_EFFECTS,
  addEffects,
  drawCovariate,
  meanOf,
  slopesOf,
} from "./covariates.ts";
import { EFFECT_MODELS, eventLaw, steppedLaw, susceptibleShare } from "./event-laws.ts";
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
import { scheduleOf } from "./schedules.ts";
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
  /** Until when a death would be known of. */
  end: number;
  /** The visits that the subject would keep if alive. In a visit log they are in order. */
  due: number[];
  visits: number[];
  /** What each visit found, if the test can err. */
  findings?: boolean[];
  /** The covariates in sorted order at entry and, if they change, after each visit. */
  values: number[][];
}

export function* drawSubjects(cohort: Cohort, random: Random): Generator<Subject> {
  const { n, clusters, survey } = cohort;
  const [arms, size] = [armsOf(cohort), unitSizeOf(cohort)];
  const order = armOrder(cohort, arms);
  const [units, draw] = [random.split("units"), subjectDrawer(cohort, arms, random)];
  let unit: Unit = { index: 0, stratum: 0, logFrailty: 0, rank: (uniform) => uniform };
  for (let screened = 0, enrolled = 0; enrolled < n; screened++) {
    if (screened > MOST_SCREENED * (enrolled + 20))
      refuse(
        `Fewer than 1 in ${MOST_SCREENED} subjects qualify under \`entry\` and \`truncation\`.`,
        "Let subjects enter earlier, or truncate later.",
      );
    if ((clusters ?? survey) && screened % size === 0)
      unit = drawUnit(cohort, screened / size, units);
    const subject = draw(order[(clusters?.randomised ? unit.index : screened) % n], unit);
    const { entry, event, death, truncation } = subject;
    if (Math.min(event, death) < entry || event > truncation) continue;
    enrolled++;
    yield subject;
  }
}

function subjectDrawer(
  cohort: Cohort,
  arms: Arm[],
  random: Random,
): (arm: number, unit: Unit) => Subject {
  const { model, cured, death, sensitivity = 1, specificity = 1 } = cohort;
  const [base, followUp] = [eventLaw(cohort.event), followUpOf(cohort)];
  const [isLog, isVarying] = [layoutOf(cohort) === "log", varyingOf(cohort).length > 0];
  const schedules = arms.map(({ visits }) => scheduleOf(visits, followUp));
  const [entries, truncations, cures, deaths, tests, arrivals] =
    "entry truncation cure death test accrual".split(" ").map((name) => random.split(name));
  const joining = enrolment(cohort);
  // Every covariate has its own stream, so their order does not matter.
  const covariates = Object.keys(cohort.covariates)
    .sort()
    .map((name) => {
      const given = cohort.covariates[name];
      const stream = random.split("covariates").split(name);
      return { given, stream, slopes: slopesOf(given), mean: meanOf(given) };
    });
  const effectsOf = (values: number[]): Effects =>
    covariates.reduce(
      (total, { slopes, mean }, j) => addEffects(total, slopes, values[j] - mean),
      NO_EFFECTS,
    );

  function drawValues(visits: number[]): number[][] {
    const values = [covariates.map(({ given, stream }) => drawCovariate(given, stream))];
    for (let k = 0; isVarying && k < visits.length; k++)
      values.push(
        covariates.map(({ given, stream }, j) =>
          given.changes && stream.bernoulli(given.changes)
            ? drawCovariate(given, stream)
            : values[k][j],
        ),
      );
    return values;
  }

  return (a, unit) => {
    const arm = arms[a];
    const { missed, dropout } = arm;
    const rank = unit.rank(random.uniform());
    const leaves = dropout > 0 ? random.exponential(-log1p(-dropout) / followUp) : Infinity;
    const entry = cohort.entry ? entries.uniform(...cohort.entry.between) : 0;
    const truncation = cohort.truncation
      ? truncations.uniform(...cohort.truncation.between)
      : Infinity;
    let visits = schedules[a]
      .draw(random)
      .filter((visit) => visit <= leaves && !(missed && random.bernoulli(missed)));
    if (entry > 0) visits = visits.map((visit) => entry + visit);
    if (cohort.truncation) visits = [...visits.filter((visit) => visit < truncation), truncation];
    if (isLog) visits = [...new Set(visits)].sort((x, y) => x - y);

    const values = drawValues(visits);
    const effects = values.map(effectsOf);
    const changes = isVarying ? visits : [];
    const ratios = effects.map(({ effect }) => exp(arm.effect + effect + unit.logFrailty));
    const law =
      isVarying || arm.changing
        ? steppedLaw(base, ...multiplied(changes, ratios, arm.changing))
        : EFFECT_MODELS[model](base, ratios[0]);
    const isCured =
      cured && !cures.bernoulli(susceptibleShare(cured, arm.incidence + effects[0].incidence));
    const event = isCured ? Infinity : law.quantile(rank);

    const dyingAt = (rate: number): Law =>
      steppedLaw(
        exponentialLaw(rate),
        changes,
        effects.map(({ mortality }) => exp(arm.mortality + mortality)),
      );
    let dies = death ? dyingAt(death.rate).quantile(deaths.uniform()) : Infinity;
    if (death?.afterEvent && dies > event) {
      const ill = dyingAt(death.afterEvent);
      dies = Math.max(event, ill.quantile(deaths.uniform(ill.cdf(event), 1)));
    }
    // A log of states cannot say that a subject was alive but unseen, so it ends with the visits.
    const lastVisit = visits.reduce((last, visit) => Math.max(last, visit), entry);
    const end = death?.states ? lastVisit : Math.max(lastVisit, entry + Math.min(leaves, followUp));
    const due = visits;
    if (death) visits = due.filter((visit) => visit < dies);

    const { exact } = arm.visits;
    const isExact = !!exact && visits.some((visit) => visit >= event) && random.bernoulli(exact);
    const findings = hasTestError(cohort)
      ? visits.map((visit) => tests.bernoulli(visit >= event ? sensitivity : 1 - specificity))
      : undefined;
    const joins = joining(arrivals);
    return {
      arm: arm.name,
      unit,
      joins,
      entry,
      truncation,
      event,
      isExact,
      death: dies,
      end,
      due,
      visits,
      findings,
      values,
    };
  };
}

/** The cut points and values of the product of a subject's changing ratios and its arm's. */
function multiplied(
  cuts: number[],
  ratios: number[],
  arm: Arm["changing"] = { pieces: [], ratios: [1] },
): [number[], number[]] {
  const both = [...cuts, ...arm.pieces].sort((a, b) => a - b);
  const from = (start: number): number =>
    ratios[countAtMost(cuts, start)] * arm.ratios[countAtMost(arm.pieces, start)];
  return [both, [-Infinity, ...both].map(from)];
}
