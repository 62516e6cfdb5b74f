import * as z from "zod";
import { toFactor } from "../../data/factor.ts";
import { log, pow } from "../../numeric/math.ts";
import { sum } from "../../numeric/vectors.ts";
import { choiceOf } from "../../options/schema.ts";
import { listOf } from "../../text.ts";
import { sampleSize } from "../parts.ts";
import { complications, risingTimes } from "./complications.ts";
import { type Effects, covariateSchema, effectKeys } from "./covariates.ts";
import { EFFECT_MODELS, eventLaw, eventSchema } from "./event-laws.ts";
import {
  MOST_VISITS,
  type Visits,
  isSingleVisit,
  lastVisit,
  scheduleOf,
  visitsSchema,
} from "./schedules.ts";

const share = z.number().min(0).lt(1);

const ratio = z
  .union(
    [
      effectKeys.ratio.unwrap(),
      z
        .strictObject({ pieces: risingTimes, ratios: z.array(effectKeys.ratio.unwrap()) })
        .refine(
          ({ pieces, ratios }) => ratios.length === pieces.length + 1,
          "Give one more of `ratios` than cut points in `pieces`",
        ),
    ],
    "Give a positive number, or `pieces` and `ratios`",
  )
  .optional();

const armSchema = z.strictObject({
  name: z.string().min(1),
  share: z.number().positive().default(1),
  ...effectKeys,
  ratio,
  visits: visitsSchema.optional(),
  missed: share.optional(),
  dropout: share.optional(),
});

const keys = z.strictObject({
  n: sampleSize(200, "Subjects in all, split between the arms by their shares."),
  event: eventSchema
    .prefault({})
    .describe(
      "The control arm's event time, at the covariates' means. `law`: exponential (`median`, 12 by default), weibull or loglogistic (`median`, `shape`), lognormal (`median`, `sdLog`), or piecewise (cut points `pieces`, hazards `rates`).",
    ),
  model: choiceOf(EFFECT_MODELS)
    .default("ph")
    .describe(
      "Effects multiply the hazard (`ph`), the odds of the event (`po`) or the event time (`aft`).",
    ),
  ratio: ratio.describe(
    "The hazard, odds or time ratio of the other arms to the control; 1 by default. A hazard ratio may change at cut points: `{ pieces: [4], ratios: [1, 0.6] }`.",
  ),
  effect: effectKeys.effect.describe("The logarithm of `ratio`, in its place."),
  arms: z
    .array(armSchema)
    .min(1)
    .max(100)
    .prefault([{ name: "control" }, { name: "treated" }])
    .describe(
      "Each has a `name`, and may have its own `share`, `ratio` or `effect`, `visits`, `missed` and `dropout`. `incidence` is its log odds ratio of ever having the event, and `mortality` its log hazard ratio of death.",
    ),
  control: z
    .string()
    .optional()
    .describe(
      "The arm that `event` describes, and that methods compare the others with. Without it `event` describes the first arm listed, and methods take the first in sorted order.",
    ),
  covariates: z
    .record(z.string(), covariateSchema)
    .default({})
    .describe(
      "By column name: `law` normal (`mean`, `sd`), binary (`probability`) or uniform (`between`), and a `ratio` or `effect` for each unit; likewise `incidence` and `mortality`. They are independent. `changes` is the chance that a visit finds a value drawn afresh.",
    ),
  visits: visitsSchema
    .default({})
    .describe(
      "`every: 3` or `times: [3, 6, 12]`, each moved by up to `jitter`; Poisson visits at a `rate`; one visit, uniform on `once: [0, 24]`; or a last visit drawn from `ends`, with `gaps` drawn before it. `exact`: the share of seen events whose time is known. By default 8 regular visits.",
    ),
  followUp: z
    .number()
    .positive()
    .optional()
    .describe(
      "When visits end: by default at the last that `visits` names, else at the time of `analysis`, else at twice the median of `event` (six times, if `analysis` waits for events).",
    ),
  missed: share.default(0).describe("The chance of missing each visit."),
  dropout: share.default(0).describe("The share that has left by `followUp`, at a constant rate."),
  ...complications,
});

export type Cohort = z.output<typeof keys>;

export interface Arm extends Effects {
  name: string;
  size: number;
  /** A hazard ratio that changes with time, in place of `effect`. */
  changing?: { pieces: number[]; ratios: number[] };
  visits: Visits;
  missed: number;
  dropout: number;
}

type Holder = Pick<Cohort, "effect" | "ratio">;

function hasEffect({ effect, ratio }: Holder): boolean {
  return (effect ?? ratio) !== undefined;
}

function effectOf({ effect, ratio = 1 }: Holder): Pick<Arm, "effect" | "changing"> {
  if (typeof ratio === "number") return { effect: effect ?? log(ratio) };
  const [first] = ratio.ratios;
  return ratio.ratios.every((each) => each === first)
    ? { effect: log(first) }
    : { effect: 0, changing: ratio };
}

function controlOf({ control, arms }: Cohort): string {
  return control ?? arms[0].name;
}

/** The arms' names in the order in which methods take them: the first is their baseline. */
export function levelsOf({ control, arms }: Cohort): string[] {
  const names = arms.map(({ name }) => name);
  const { levels } = toFactor(names, "group", false);
  return levels.toSorted((a, b) => Number(b === control) - Number(a === control));
}

export function hasTestError({ sensitivity = 1, specificity = 1 }: Cohort): boolean {
  return sensitivity < 1 || specificity < 1;
}

export function varyingOf({ covariates }: Cohort): string[] {
  return Object.keys(covariates).filter((name) => covariates[name].changes);
}

/** One visit each, one interval each, or a row a visit. */
export function layoutOf(cohort: Cohort): "status" | "intervals" | "log" {
  if (cohort.death || varyingOf(cohort).length > 0) return "log";
  const isCut = cohort.entry ?? cohort.truncation ?? cohort.analysis;
  if (!isCut && armsOf(cohort).every(({ visits }) => isSingleVisit(visits))) return "status";
  return hasTestError(cohort) ? "log" : "intervals";
}

/** Each stratum's share of a survey's units, from the lowest risk to the highest. */
export function allocationOf({ strata, oversampling }: NonNullable<Cohort["survey"]>): number[] {
  const rates = Array.from({ length: strata }, (_, h) =>
    pow(oversampling, h / Math.max(1, strata - 1)),
  );
  return rates.map((rate) => rate / sum(rates));
}

/** How many subjects are drawn together, as a cluster or a survey's unit. */
export function unitSizeOf({ clusters, survey }: Cohort): number {
  return clusters?.size ?? survey?.size ?? 10;
}

/** The columns that the complications add. Each plays the role of its name. */
export function rolesOf({ entry, truncation, clusters, death, survey }: Cohort): string[] {
  return [
    entry && "entry",
    truncation && "truncation",
    death && (death.states ? "state" : ["death", "alive"]),
    clusters && "cluster",
    survey && ["weight", "surveyStratum", "psu"],
  ].flatMap((names) => names ?? []);
}

export function armsOf(cohort: Cohort): Arm[] {
  const { n, arms } = cohort;
  const upTo = (count: number): number =>
    arms.slice(0, count).reduce((total, arm) => total + arm.share, 0);
  const filled = (count: number): number => Math.round((n * upTo(count)) / upTo(arms.length));
  return arms.map((arm, a) => ({
    name: arm.name,
    size: filled(a + 1) - filled(a),
    ...effectOf(hasEffect(arm) || arm.name === controlOf(cohort) ? arm : cohort),
    incidence: arm.incidence ?? 0,
    mortality: arm.mortality ?? 0,
    visits: arm.visits ?? cohort.visits,
    missed: arm.missed ?? cohort.missed,
    dropout: arm.dropout ?? cohort.dropout,
  }));
}

export function followUpOf(cohort: Cohort): number {
  const named = armsOf(cohort).flatMap(({ visits }) => lastVisit(visits) ?? []);
  const { time, events } = cohort.analysis ?? {};
  const usual = (): number =>
    time ?? Number(((events ? 6 : 2) * eventLaw(cohort.event).quantile(0.5)).toPrecision(12));
  return cohort.followUp ?? (named.length > 0 ? Math.max(...named) : usual());
}

function faultOf(cohort: Cohort): string | undefined {
  const [arms, followUp] = [armsOf(cohort), followUpOf(cohort)];
  const holders = [cohort, ...cohort.arms, ...Object.values(cohort.covariates)];
  if (holders.some(({ effect, ratio }) => effect !== undefined && ratio !== undefined))
    return "Give `ratio` or `effect`, not both";
  if (!arms.some(({ name }) => name === controlOf(cohort)))
    return `\`control\` names no arm: there are ${listOf(arms.map(({ name }) => name))}`;
  if (
    hasEffect(cohort) &&
    cohort.arms.every((arm) => arm.name === controlOf(cohort) || hasEffect(arm))
  )
    return "No arm takes this `ratio` or `effect`: it is for the later arms that have none of their own";
  if (new Set(arms.map(({ name }) => name)).size < arms.length) return "Give each arm its own name";
  const added = [...rolesOf(cohort), ...(layoutOf(cohort) === "log" ? ["id"] : [])];
  const taken = ["left", "right", "time", "status", "group", ...added].find(
    (name) => name in cohort.covariates,
  );
  if (taken) return `Rename the covariate "${taken}": the design has a column of that name`;
  for (const { visits, missed, dropout } of arms) {
    if (isSingleVisit(visits) && missed + dropout > 0)
      return "With one visit there is no `missed` or `dropout`: lower `n`";
    const { count } = scheduleOf(visits, followUp);
    if (count === 0 || count > MOST_VISITS)
      return `Between 1 and ${MOST_VISITS} visits must fall within \`followUp\``;
  }
  if (arms.every(({ visits }) => followUp > (lastVisit(visits) ?? Infinity)))
    return "`followUp` runs beyond the last visit: shorten it, or change `visits`";
  return undefined;
}

/** The complications that make no sense alone, or together. */
function conflictOf(cohort: Cohort): string | undefined {
  const { n, model, entry, truncation, cured, clusters, death, survey, accrual, analysis } = cohort;
  const { sensitivity = 1, specificity = 1, covariates } = cohort;
  const [arms, varying] = [armsOf(cohort), varyingOf(cohort)];
  const holders = [...arms, ...Object.values(covariates)];
  const conflicts: [unknown, string][] = [
    [
      model !== "ph" && (clusters ?? (varying.length > 0 || arms.some((arm) => arm.changing))),
      "A frailty, and a covariate or ratio that changes, act on the hazard: use model: ph",
    ],
    [!cured && holders.some((each) => each.incidence), "`incidence` needs `cured`"],
    [!death && holders.some((each) => each.mortality), "`mortality` needs `death`"],
    [
      varying.some((name) => covariates[name].incidence),
      "Who is cured is settled at the start, so a covariate that `changes` has no `incidence`",
    ],
    [sensitivity + specificity <= 1, "`sensitivity` and `specificity` must add up to more than 1"],
    [
      layoutOf(cohort) === "log" && arms.some(({ visits }) => visits.exact),
      "A visit log has no `exact` event times",
    ],
    [death?.states && hasTestError(cohort), "`states` are recorded without test error"],
    [
      truncation && (cured ?? death ?? analysis ?? hasTestError(cohort)),
      "Under `truncation` every subject is known to have had the event, so there is no `cured`, `death`, `analysis` or test error",
    ],
    [
      truncation && truncation.between[1] <= (entry?.between[0] ?? 0),
      "`truncation` must end after the first subject enters",
    ],
    [
      clusters && (survey?.size ?? survey?.correlation) !== undefined,
      "With `clusters`, they are the survey's units: leave out its `size` and `correlation`",
    ],
    [
      survey && (n / unitSizeOf(cohort)) * Math.min(...allocationOf(survey)) < 3,
      "Each stratum of the `survey` needs three units: raise `n`, or lower `size`, `strata` or `oversampling`",
    ],
    [accrual && !analysis, "`accrual` matters only if the data are cut: give `analysis`"],
    [(analysis?.events ?? 0) > n, "`analysis` waits for more events than there are subjects"],
  ];
  return conflicts.find(([holds]) => holds)?.[1];
}

export const cohortParameters = keys.superRefine(
  (cohort, context) => {
    const fault = faultOf(cohort) ?? conflictOf(cohort);
    if (fault) context.addIssue(fault);
  },
  { when: ({ issues }) => issues.length === 0 },
);
