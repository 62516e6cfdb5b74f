import * as z from "zod";
import { log } from "../../numeric/math.ts";
import { choiceOf } from "../../options/schema.ts";
import { sampleSize } from "../parts.ts";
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
const effectKeys = {
  ratio: z.number().positive().optional(),
  effect: z.number().min(-50).max(50).optional(),
};

const armSchema = z.strictObject({
  name: z.string().min(1),
  share: z.number().positive().default(1),
  ...effectKeys,
  visits: visitsSchema.optional(),
  missed: share.optional(),
  dropout: share.optional(),
});

const covariateSchema = z.discriminatedUnion("law", [
  z.strictObject({
    law: z.literal("normal"),
    mean: z.number().default(0),
    sd: z.number().positive().default(1),
    ...effectKeys,
  }),
  z.strictObject({
    law: z.literal("binary"),
    probability: z.number().gt(0).lt(1).default(0.5),
    ...effectKeys,
  }),
  z.strictObject({
    law: z.literal("uniform"),
    between: z.tuple([z.number(), z.number()]).default([0, 1]),
    ...effectKeys,
  }),
]);

export type Covariate = z.output<typeof covariateSchema>;

const keys = z.strictObject({
  n: sampleSize(200, "Subjects in all, split between the arms by their shares."),
  event: eventSchema
    .prefault({})
    .describe(
      "The first arm's event time, at the covariates' means. `law`: exponential (`median`, 12 by default), weibull or loglogistic (`median`, `shape`), lognormal (`median`, `sdLog`), or piecewise (cut points `pieces`, hazards `rates`).",
    ),
  model: choiceOf(EFFECT_MODELS)
    .default("ph")
    .describe(
      "Effects multiply the hazard (`ph`), the odds of the event (`po`) or the event time (`aft`).",
    ),
  ratio: effectKeys.ratio.describe(
    "The hazard, odds or time ratio of the later arms to the first; 1 by default.",
  ),
  effect: effectKeys.effect.describe("The logarithm of `ratio`, in its place."),
  arms: z
    .array(armSchema)
    .min(1)
    .max(100)
    .prefault([{ name: "control" }, { name: "treated" }])
    .describe(
      "Each has a `name`, and may have its own `share`, `ratio` or `effect`, `visits`, `missed` and `dropout`.",
    ),
  covariates: z
    .record(z.string(), covariateSchema)
    .default({})
    .describe(
      "By column name: `law` normal (`mean`, `sd`), binary (`probability`) or uniform (`between`), and a `ratio` or `effect` for each unit. They are independent.",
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
      "When visits end: by default at the last that `visits` names, else at twice the median of `event`.",
    ),
  missed: share.default(0).describe("The chance of missing each visit."),
  dropout: share.default(0).describe("The share that has left by `followUp`, at a constant rate."),
});

export type Cohort = z.output<typeof keys>;

export interface Arm {
  name: string;
  size: number;
  effect: number;
  visits: Visits;
  missed: number;
  dropout: number;
}

export function effectOf({
  effect,
  ratio,
}: {
  effect?: number;
  ratio?: number;
}): number | undefined {
  return effect ?? (ratio === undefined ? undefined : log(ratio));
}

export function armsOf(cohort: Cohort): Arm[] {
  const { n, arms } = cohort;
  const upTo = (count: number): number =>
    arms.slice(0, count).reduce((total, arm) => total + arm.share, 0);
  const filled = (count: number): number => Math.round((n * upTo(count)) / upTo(arms.length));
  return arms.map((arm, a) => ({
    name: arm.name,
    size: filled(a + 1) - filled(a),
    effect: effectOf(arm) ?? (a > 0 ? effectOf(cohort) : undefined) ?? 0,
    visits: arm.visits ?? cohort.visits,
    missed: arm.missed ?? cohort.missed,
    dropout: arm.dropout ?? cohort.dropout,
  }));
}

export function followUpOf(cohort: Cohort): number {
  const named = armsOf(cohort).flatMap(({ visits }) => lastVisit(visits) ?? []);
  const usual = (): number => Number((2 * eventLaw(cohort.event).quantile(0.5)).toPrecision(12));
  return cohort.followUp ?? (named.length > 0 ? Math.max(...named) : usual());
}

function faultOf(cohort: Cohort): string | undefined {
  const [arms, followUp] = [armsOf(cohort), followUpOf(cohort)];
  const holders = [cohort, ...cohort.arms, ...Object.values(cohort.covariates)];
  if (holders.some(({ effect, ratio }) => effect !== undefined && ratio !== undefined))
    return "Give `ratio` or `effect`, not both";
  if (
    effectOf(cohort) !== undefined &&
    cohort.arms.slice(1).every((arm) => effectOf(arm) !== undefined)
  )
    return "No arm takes this `ratio` or `effect`: it is for the later arms that have none of their own";
  if (new Set(arms.map(({ name }) => name)).size < arms.length) return "Give each arm its own name";
  const taken = ["left", "right", "time", "status", "group"].find(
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

export const cohortParameters = keys.superRefine(
  (cohort, context) => {
    const fault = faultOf(cohort);
    if (fault) context.addIssue(fault);
  },
  { when: ({ issues }) => issues.length === 0 },
);
