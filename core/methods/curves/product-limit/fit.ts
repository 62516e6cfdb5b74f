// The product-limit estimator under partial recall (Patilea and Rolin 2006, equation 2.7):
//
//   S(t) = product over the times up to t of 1 - exact / (exact at risk + p censored at risk),
//
// where p is the share of the events that were timed (2.4). It is written for recall (their Model
// 1); follow-up is the same with time reversed, where "survival" is the distribution function.
import { square } from "../../../numeric/math.ts";
import { sum } from "../../../numeric/vectors.ts";

/** Counts at each distinct time, in the order in which the product runs. */
export interface RecallCounts {
  exact: Float64Array;
  /** Censored subjects whose event lies further on. */
  waiting: Float64Array;
  /** Subjects whose event could have been timed, but was not. Only their number matters. */
  untimed: number;
}

export interface RiskSets {
  /** Of the events that could have been timed, the share that were. */
  exactShare: number;
  atRisk: Float64Array;
}

/**
 * Equations 2.4 and 2.5: the censored count in the risk set only as often as their events would be
 * timed.
 */
export function riskSets({ exact, waiting, untimed }: RecallCounts): RiskSets {
  const timed = sum(exact);
  const exactShare = timed / (timed + untimed);
  const atRisk = new Float64Array(exact.length);
  for (let k = exact.length - 1, total = 0; k >= 0; k--)
    atRisk[k] = total += exact[k] + exactShare * waiting[k];
  return { exactShare, atRisk };
}

/**
 * Entry k is the product over the first k times. `events` are the exact times of all causes, or of
 * one.
 */
export function productCurve(events: Float64Array, { atRisk }: RiskSets): Float64Array {
  const curve = new Float64Array(events.length + 1).fill(1);
  for (let k = 0; k < events.length; k++)
    curve[k + 1] = events[k] > 0 ? curve[k] * Math.max(0, 1 - events[k] / atRisk[k]) : curve[k];
  return curve;
}

export function cumulativeHazard(events: Float64Array, { atRisk }: RiskSets): Float64Array {
  const hazard = new Float64Array(events.length + 1);
  for (let k = 0; k < events.length; k++)
    hazard[k + 1] = hazard[k] + (events[k] > 0 ? events[k] / atRisk[k] : 0);
  return hazard;
}

/**
 * The delta method on theorem 3.4: the sum of the squared influences of all subjects on the
 * logarithm of the curve, through its events, its risk sets and the exact share. With nobody
 * untimed this is Greenwood's formula.
 */
export function standardErrors(
  { exact, waiting, untimed }: RecallCounts,
  events: Float64Array,
  sets: RiskSets,
): Float64Array {
  const { exactShare, atRisk } = sets;
  const curve = productCurve(events, sets);
  const timed = sum(exact);
  const se = new Float64Array(curve.length);
  let [exactAhead, waitingAhead] = [timed, sum(waiting)];
  let [viaRisk, viaShare] = [0, 0];
  // Over the subjects passed: the exact ones' influences but for that via the share, and everyone's
  // squares.
  let [passed, passedSquares] = [0, 0];
  for (let k = 0; k < events.length && curve[k + 1] > 0; k++) {
    const viaEvent = events[k] > 0 ? 1 / (atRisk[k] - events[k]) : 0;
    const slope = events[k] > 0 ? (events[k] * viaEvent) / atRisk[k] : 0;
    viaRisk += slope;
    viaShare += (slope * waitingAhead) / (timed + untimed);
    passed += exact[k] * viaRisk - events[k] * viaEvent;
    passedSquares +=
      events[k] * square(viaRisk - viaEvent) +
      (exact[k] - events[k] + waiting[k] * square(exactShare)) * square(viaRisk);
    exactAhead -= exact[k];
    waitingAhead -= waiting[k];

    const shift = viaShare * (1 - exactShare);
    const variance =
      passedSquares +
      (exactAhead + waitingAhead * square(exactShare)) * square(viaRisk) +
      2 * shift * (passed + exactAhead * viaRisk) +
      timed * square(shift) +
      untimed * square(viaShare * exactShare);
    se[k + 1] = curve[k + 1] * Math.sqrt(Math.max(variance, 0));
  }
  return se;
}

/**
 * The fit does not use when the untimed subjects were seen, so those times can check it: a censored
 * subject is untimed with odds (1 - exactShare) (1 - S) / S. Returns the largest standardized
 * misfit in three bands of time.
 */
export function misfit(
  { exact, waiting }: RecallCounts,
  untimedAt: Float64Array,
  sets: RiskSets,
): number {
  const curve = productCurve(exact, sets);
  const censored = sum(waiting) + sum(untimedAt);
  const bands = [0, 1, 2].map(() => ({ excess: 0, variance: 1 }));
  for (let k = 0, before = 0; k < exact.length; k++) {
    const subjects = waiting[k] + untimedAt[k];
    const past = (1 - sets.exactShare) * (1 - curve[k + 1]);
    if (subjects === 0 || past + curve[k + 1] === 0) continue;
    const chance = past / (past + curve[k + 1]);
    const band = bands[Math.min(2, Math.floor((3 * (before + subjects / 2)) / censored))];
    band.excess += untimedAt[k] - subjects * chance;
    band.variance += subjects * chance * (1 - chance);
    before += subjects;
  }
  return Math.max(...bands.map(({ excess, variance }) => Math.abs(excess) / Math.sqrt(variance)));
}
