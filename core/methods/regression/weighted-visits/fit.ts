// One whole fit of `weighted-visits`, to the sample or to a resample: the visit model, the weights,
// then the outcome.
// A visit's weight is 1 over its fitted intensity (Zhu, Chen and Lawless 2022, section 2.2).
import type { Intervals } from "../../../data/shapes/ends.ts";
import type { Patterns } from "../../../model/patterns.ts";
import type { Covariates } from "../../../model/terms/covariates.ts";
import type { Profile } from "../../../model/terms/profiles.ts";
import type { History, Visit, VisitHistories } from "../../../model/visit-history.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import { countAtMost, order } from "../../../numeric/sort.ts";
import { pick } from "../../../numeric/vectors.ts";
import { AdditiveEquations } from "./additive.ts";
import type { TimeBasis } from "./basis.ts";
import {
  type VisitModel,
  type VisitRates,
  fitVisitRates,
  intensityOf,
  laterVisits,
} from "./intensity.ts";
import type { Pool, WeightedVisit } from "./pool.ts";
import { type OddsRate, TransformationEquations } from "./transformation.ts";

export interface WeightedSample extends VisitHistories, Intervals {
  /** Counted from each one's least value, since the estimating equations depend on their origin. */
  covariates: Covariates;
  patterns: Patterns;
  targets: Profile[];
  basis: TimeBasis;
  bandwidth: number;
  /** Of a transformation model; none for additive hazards. */
  link?: OddsRate;
  /** None where the weights do not need it. */
  visitModel?: VisitModel;
  weighting: keyof typeof WEIGHTINGS;
  /** Visits after the event are drawn from the visit model. */
  simulated: boolean;
}

export interface WeightedVisits {
  rates?: VisitRates;
  /** In order of time. */
  visits: WeightedVisit[];
}

/** Gives the weight of any of the visits, which come weighted by their inverse intensities. */
type Weighting = (
  visits: WeightedVisit[],
  histories: History[],
  frequency: Float64Array,
) => (visit: WeightedVisit) => number;

/** Multiplies by the share of those still followed who came at just that time. */
const stabilized: Weighting = (visits, histories, frequency) => {
  const came = new Map<number, number>();
  for (const { subject, time } of visits)
    came.set(time, (came.get(time) ?? 0) + frequency[subject]);
  const reversed = histories.map(({ end }) => -end);
  const sorted = order(reversed);
  const [ends, followed] = [pick(reversed, sorted), pick(frequency, sorted)];
  for (let k = 1; k < followed.length; k++) followed[k] += followed[k - 1];
  return ({ time, weight }) => (weight * came.get(time)!) / followed[countAtMost(ends, -time) - 1];
};

export const WEIGHTINGS = {
  unstabilized: () => (visit) => visit.weight,
  stabilized,
  none: () => () => 1,
} satisfies Record<string, Weighting>;

/** `start` holds visit coefficients that are near the answer. */
export function weighVisits(
  { histories, visitModel: model, weighting, simulated }: WeightedSample,
  frequency: Float64Array,
  random: Random,
  start?: Float64Array,
): WeightedVisits {
  const rates = model && fitVisitRates(model, frequency, start);
  const visits: WeightedVisit[] = [];
  if (rates?.unbounded.length) return { rates, visits };
  histories.forEach((history, subject) => {
    if (frequency[subject] === 0) return;
    const add = ({ time, eventFree }: Visit, weight: number): void => {
      visits.push({ subject, time, eventFree, weight });
    };
    if (!rates) return history.visits.forEach((visit) => add(visit, visit.given ?? 1));
    const later = simulated ? laterVisits(model, rates, history, random) : [];
    for (const visit of model.arrivals[subject].concat(later))
      add(visit, 1 / intensityOf(model, rates, visit));
  });
  const weightOf = WEIGHTINGS[weighting](visits, histories, frequency);
  for (const visit of visits) visit.weight = weightOf(visit);
  return { rates, visits: Array.from(order(visits.map(({ time }) => time)), (k) => visits[k]) };
}

export function equationsOf(
  { link, basis }: WeightedSample,
  pool: Pool,
): AdditiveEquations | TransformationEquations {
  return link ? new TransformationEquations(pool, link) : new AdditiveEquations(pool, basis);
}

/**
 * Two-valued covariates at one of whose values every visit finds the same. Smoothing can leave the
 * equations a root even so, but it estimates nothing.
 */
export function separatingTerms({ covariates }: WeightedSample, { cells }: Pool): string[] {
  return covariates.names.filter((_, j) => {
    const [whenFree, whenPositive] = [new Set<number>(), new Set<number>()];
    for (const { subject, eventFree, positive } of cells) {
      if (eventFree > 0) whenFree.add(covariates.columns[j][subject]);
      if (positive > 0) whenPositive.add(covariates.columns[j][subject]);
    }
    return (
      new Set([...whenFree, ...whenPositive]).size <= 2 && whenFree.size + whenPositive.size < 4
    );
  });
}
