// One whole fit of `weighted-visits`, to the sample or to a resample: the visit model, the weights, then the outcome.
import type { Covariates } from "../../data/shapes/covariates.ts";
import type { Intervals } from "../../data/shapes/intervals.ts";
import type { History, VisitHistories } from "../../data/shapes/visit-history.ts";
import type { Random } from "../../numeric/random.ts";
import { countAtMost, order } from "../../numeric/sort.ts";
import { pick, sum } from "../../numeric/vectors.ts";
import type { Patterns } from "./patterns.ts";
import type { Profile } from "./profiles.ts";
import { AdditiveEquations } from "./weighted-additive.ts";
import type { TimeBasis } from "./weighted-basis.ts";
import {
  type VisitModel,
  type VisitRates,
  continued,
  fitVisitRates,
  intensities,
} from "./weighted-intensity.ts";
import { type OddsRate, TransformationEquations } from "./weighted-transformation.ts";
import type { Pool } from "./weighted-pool.ts";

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
  histories: History[];
  /** For each visit of each subject. */
  weights: number[][];
}

/** From each visit's inverse intensity to its weight. */
type Weighting = (inverse: number[][], histories: History[], frequency: Float64Array) => number[][];

/** Multiplies by the share of those still followed who came at just that time. */
const stabilised: Weighting = (inverse, histories, frequency) => {
  const came = new Map<number, number>();
  histories.forEach(({ visits }, i) =>
    visits.forEach(({ time }) => came.set(time, (came.get(time) ?? 0) + frequency[i])),
  );
  const reversed = histories.map(({ end }) => -end);
  const sorted = order(reversed);
  const [ends, followed] = [pick(reversed, sorted), pick(frequency, sorted)];
  for (let k = 1; k < followed.length; k++) followed[k] += followed[k - 1];
  return histories.map(({ visits }, i) =>
    visits.map(({ time }, k) => (inverse[i][k] * came.get(time)!) / followed[countAtMost(ends, -time) - 1]),
  );
};

export const WEIGHTINGS = {
  unstabilised: (inverse) => inverse,
  stabilised,
  none: (inverse) => inverse.map((own) => own.map(() => 1)),
} satisfies Record<string, Weighting>;

export function weighVisits(sample: WeightedSample, frequency: Float64Array, random: Random): WeightedVisits {
  const model = sample.visitModel;
  const rates = model && fitVisitRates(model, frequency);
  if (rates?.unbounded.length) return { rates, histories: [], weights: [] };
  const histories = sample.histories.map((history, i) =>
    rates && sample.simulated && frequency[i] > 0 ? continued(model, rates, history, random) : history,
  );
  const inverse = histories.map((history) =>
    rates
      ? intensities(model, rates, history).map((rate) => 1 / rate)
      : history.visits.map(({ given = 1 }) => given),
  );
  return { rates, histories, weights: WEIGHTINGS[sample.weighting](inverse, histories, frequency) };
}

export function equationsOf(
  { patterns, link, basis }: WeightedSample,
  pool: Pool,
): AdditiveEquations | TransformationEquations {
  return link
    ? new TransformationEquations(pool, patterns, link)
    : new AdditiveEquations(pool, patterns, basis);
}

/**
 * Two-valued covariates at one of whose values every visit finds the same. Smoothing can leave the equations a root
 * even so, but it estimates nothing.
 */
export function separatingTerms({ covariates }: WeightedSample, { visits }: Pool): string[] {
  return covariates.names.filter((_, j) => {
    const findings = new Map<number, Set<number>>();
    for (const { subject, eventFree } of visits) {
      const value = covariates.columns[j][subject];
      findings.set(value, (findings.get(value) ?? new Set<number>()).add(eventFree));
      if (findings.size > 2) return false;
    }
    return sum([...findings.values()].map(({ size }) => size)) < 4;
  });
}
