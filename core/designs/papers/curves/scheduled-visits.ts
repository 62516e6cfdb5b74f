import * as z from "zod";
import { type Law, weibullLaw } from "../../../laws/distributions.ts";
import { interpolatedCdf } from "../../../npmle/smooth/smoothed-em-fit.ts";
import { exp, log, pow } from "../../../numeric/math.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import { grid, sum, tabulate } from "../../../numeric/vectors.ts";
import { choiceOf } from "../../../options/schema.ts";
import type { Estimate } from "../../../results/rows.ts";
import { defineDesign } from "../../design.ts";
import {
  type Group,
  coefficientTruth,
  holdsAtRatio,
  pooledLaw,
  truthInGroups,
} from "../../estimands.ts";
import { blankColumns, bracket, sampleSize } from "../../parts.ts";

const ROUNDINGS = {
  nearest: (event, visits) =>
    bracket(
      event,
      visits.map(Math.round).filter((visit) => visit > 0),
    ),
  outward(event, visits) {
    const [left, right] = bracket(event, visits);
    return [Math.floor(left), Math.ceil(right)];
  },
  none: bracket,
} satisfies Record<string, (event: number, visits: number[]) => [number, number]>;

const chance = z.number().min(0).lt(1);

const parameters = z.strictObject({
  n: sampleSize(100, "Subjects, half in each group."),
  followUp: z.number().positive().default(48).describe("The time of the last planned visit."),
  visits: z.int().min(1).max(1000).default(12).describe("Planned visits, equally spaced."),
  missed: chance.default(0.2).describe("The chance of missing a visit."),
  dropout: chance
    .default(0)
    .describe("The chance of leaving before the last visit; the same at each visit."),
  rounding: choiceOf(ROUNDINGS)
    .default("nearest")
    .describe("To whole units: each visit to the `nearest`, or each interval `outward`."),
  shape: z.number().positive().default(1).describe("Of the Weibull event time."),
  survival: z
    .number()
    .gt(0)
    .lt(1)
    .default(0.05)
    .describe("The share of group 1 that is free of the event at `anchor`."),
  anchor: z
    .number()
    .positive()
    .optional()
    .describe("The time that `survival` holds at, if not `followUp`."),
  effect: z.number().default(0).describe("The log hazard ratio of group 1 over group 0."),
});

type Parameters = z.output<typeof parameters>;

export const scheduledVisits = defineDesign({
  name: "scheduled-visits",
  summary:
    "Weibull event times in two groups, seen at planned visits that are missed, or moved with a standard deviation of a third of their spacing. Columns: left, right, x. `trimmed_hazard_error` is the mean distance of a fitted cumulative hazard from the true one, and `mean_se` the mean standard error of a curve at its only point.",
  citation: "Goodall (2007)",
  parameters,

  generate(parameters, random) {
    const { n, rounding } = parameters;
    const groups = groupsOf(parameters);
    const [left, right] = blankColumns(n);
    const x = tabulate(n, (i) => i % 2);
    for (let i = 0; i < n; i++)
      [left[i], right[i]] = ROUNDINGS[rounding](
        groups[x[i]].law.quantile(random.uniform()),
        attended(parameters, random),
      );
    return { left, right, x };
  },

  truth(parameters, quantity, estimator) {
    const { effect, shape } = parameters;
    const effects: Record<string, number> = { ph: effect, aft: -effect / shape };
    const of = (term: string, scale: string): number | undefined =>
      term === "x" || term === "x=1" ? effects[scale] : undefined;
    return (
      coefficientTruth({ scale: "ph", main: "x", of }, quantity, estimator) ??
      truthInGroups(groupsOf(parameters), quantity, estimator, "x")
    );
  },

  isNull: ({ effect }, quantity, estimator) =>
    quantity.term === "x" ? effect === 0 : holdsAtRatio(exp(effect), quantity, estimator, "x"),

  underNull: (parameters) => ({ ...parameters, effect: 0 }),
  covariates: () => ["x"],
  options: ({ followUp }) => ({ at: grid(0, followUp, 4) }),

  measures(parameters, estimates, { family }) {
    const measures: Record<string, number> = {};
    if (estimates.some(({ term, group }) => term === "x" || group !== null)) return measures;
    const points = estimates.filter(({ term }) => term === "cdf" || term === "survival");
    if (points.length === 1 && points[0].se !== null) measures.mean_se = points[0].se;
    const isReported = (name: string): boolean => estimates.some(({ term }) => term === name);
    const cdf =
      family === "weibull" && ["shape", "intercept"].every(isReported)
        ? weibullOf(estimates)
        : massesOf(estimates);
    if (cdf)
      measures.trimmed_hazard_error = hazardError(
        cdf,
        pooledLaw(groupsOf(parameters)),
        parameters.followUp,
      );
    return measures;
  },
});

function groupsOf({
  n,
  shape,
  survival,
  followUp,
  anchor = followUp,
  effect,
}: Parameters): Group[] {
  return [exp(-effect), 1].map((ratio, x) => ({
    name: String(x),
    law: weibullLaw(shape, anchor / pow(-ratio * log(survival), 1 / shape)),
    size: Math.ceil((n - x) / 2),
  }));
}

function attended({ followUp, visits, missed, dropout }: Parameters, random: Random): number[] {
  const spacing = followUp / visits;
  const leaves = dropout > 0 ? 1 - pow(1 - dropout, 1 / visits) : 0;
  const times: number[] = [];
  for (let visit = 1; visit <= visits && !random.bernoulli(leaves); visit++) {
    const time = random.bernoulli(missed) ? 0 : random.normal(visit * spacing, spacing / 3);
    if (time > 0) times.push(time);
  }
  return times;
}

function weibullOf(estimates: Estimate[]): Law["cdf"] {
  const valueOf = (name: string): number => estimates.find(({ term }) => term === name)!.estimate!;
  const law = weibullLaw(valueOf("shape"), exp(valueOf("intercept")));
  return (time) => law.cdf(time);
}

/** The curve of the `mass` rows, linear inside each interval. */
function massesOf(estimates: Estimate[]): Law["cdf"] | undefined {
  const rows = estimates.filter(({ term }) => term === "mass");
  if (rows.length === 0) return undefined;
  const [from, to, mass] = (["from", "to", "estimate"] as const).map((key) =>
    rows.map((row) => row[key]!),
  );
  let total = 0;
  const curve = { from, to, mass, cdf: mass.map((each) => (total += each)) };
  return (time) => interpolatedCdf(curve, time);
}

const SEGMENTS = 673;
/** The thesis does not say what it does where an estimate of survival is 0. */
const LEAST_SURVIVAL = 0.01;

/** The thesis's equation 3.2, by the trapezoid rule. */
function hazardError(cdf: Law["cdf"], truth: Law, followUp: number): number {
  const errors = tabulate(SEGMENTS + 1, (k) => {
    const time = (followUp * k) / SEGMENTS;
    return Math.abs(log(Math.max(1 - cdf(time), LEAST_SURVIVAL) / (1 - truth.cdf(time))));
  });
  return (sum(errors) - (errors[0] + errors[SEGMENTS]) / 2) / SEGMENTS;
}
