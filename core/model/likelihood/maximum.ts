// The maximum of a smooth likelihood, by Newton's method, as a fit.
import { cholesky } from "../../numeric/linear/cholesky.ts";
import { submatrix } from "../../numeric/linear/cross-products.ts";
import { invertSymmetric } from "../../numeric/linear/dense.ts";
import {
  type Derivatives,
  type Maximum,
  type NewtonSettings,
  maximise,
} from "../../numeric/optimise/newton.ts";
import { dot, tabulate } from "../../numeric/vectors.ts";
import { LAST_STEPS, isSettled, negligibleGain, stillMoving } from "../finite-maximum.ts";
import type { ModelFit } from "../fit.ts";

/** From this many rows on, the first steps are taken on a part of them. */
const MANY = 1000;
const ABSURD_VARIANCE = 1e5;
const GOLDEN = (Math.sqrt(5) - 1) / 2;

/** What the search needs to know of one parameter. */
export interface Slot {
  start: number;
  /** How far a unit change of it can move a subject's index. */
  reach: number;
  /** A likelihood of current status data can be largest where a shape is negative, but no law is there. */
  positive?: boolean;
  /** A rate may be 0, infinite or not determined, and leave the others sound. */
  rate?: boolean;
  /** Its least value, at which it counts as known. A rate's is 0. */
  least?: number;
}

export interface Objective {
  slots: Slot[];
  /** Its terms are those of clusters, so no row can be left out alone. */
  clustered?: boolean;
  /** The most that a parameter may change in one step, where far trials are costly or mislead. */
  stride?: number;
  /**
   * With `factors`, one for each subject, the gradient is the sum of their products with the scores
   * instead, and the information that of the scores' products with each other.
   */
  derivatives(parameters: Float64Array, weight: Float64Array, factors?: Float64Array): Derivatives;
  scores?(parameters: Float64Array): Float64Array[];
}

/** The parameters in `held` keep their starting values. */
export function maximumLikelihood(
  objective: Objective,
  weight: Float64Array,
  start = warmStart(objective, weight),
  held: number[] = [],
): ModelFit {
  const { slots } = objective;
  const bounds = boundsOf(slots, start, held);
  const climb = (from: Float64Array, settings: NewtonSettings): Maximum =>
    maximise((parameters) => objective.derivatives(parameters, weight), from, {
      ...bounds,
      stride: objective.stride,
      ...settings,
    });
  const reach = tabulate(slots.length, (j) => slots[j].reach);

  let found = climb(start, { tolerance: negligibleGain(weight) });
  let { iterations } = found;
  const levelled = found.converged;
  for (
    let more = 0;
    levelled && more < LAST_STEPS && !isSettled(found.step, reach);
    more++, iterations++
  )
    found = climb(found.parameters, { tolerance: 0, maxIterations: 1 });

  // The last step needs no new derivatives, and doubles the digits.
  const { step, gradient } = found;
  const last = levelled && isSettled(step, reach) ? 1 : 0;
  const parameters = found.parameters.map((value, j) =>
    last ? Math.max(value + step[j], bounds.lower[j]) : value,
  );
  const strictReach = reach.map((value, j) => (slots[j].rate ? 0 : value));
  const settled =
    levelled && isSettled(step, strictReach) && inverseOf(found, slots, held) !== undefined;
  const unbounded = settled
    ? [...slots.keys()].filter((j) => slots[j].positive && !(parameters[j] > 0))
    : stillMoving(step, strictReach);
  return {
    point: { parameters },
    loglik: found.value + (last ? dot(step, gradient) / 2 : 0),
    iterations,
    converged: unbounded.length === 0,
    unbounded,
    score: gradient,
    covariance: () => inverseOf(found, slots, []),
    ...(slots.some(({ rate }, j) => rate && found.parameters[j] === 0) && {
      unboundedCovariance: () => inverseOf(found, slots, [], true),
    }),
    scores: objective.scores && (() => objective.scores!(parameters)),
    holding(values) {
      const moved = parameters.map((value, j) => values.get(j) ?? value);
      return maximumLikelihood(objective, weight, moved, [...values.keys()]);
    },
  };
}

/**
 * Along a ridge, or towards an infinite rate, rounding can leave the information just positive.
 * This takes a parameter with an absurd standard error for one that the data do not determine.
 */
export function determined(fit: ModelFit): ModelFit {
  const covariance = fit.converged && fit.covariance();
  if (!covariance) return fit;
  const { parameters } = fit.point;
  const unbounded = [...parameters.keys()].filter(
    (j) => !(covariance[j * (parameters.length + 1)] < ABSURD_VARIANCE),
  );
  return { ...fit, unbounded, converged: unbounded.length === 0 };
}

function boundsOf(
  slots: Slot[],
  start: Float64Array,
  held: number[],
): Record<"lower" | "upper", Float64Array> {
  return {
    lower: start.map((value, j) => (held.includes(j) ? value : (slots[j].least ?? -Infinity))),
    upper: start.map((value, j) => (held.includes(j) ? value : Infinity)),
  };
}

/** The slots' starting values, or with many rows the rough maximum for an eighth of them. */
export function warmStart(
  objective: Objective,
  weight: Float64Array,
  start = tabulate(objective.slots.length, (j) => objective.slots[j].start),
): Float64Array {
  if (weight.length < MANY || objective.clustered) return start;
  // Steps of the golden ratio fall in with no period that the rows may have.
  const part = weight.slice();
  for (let i = 0, turn = 0; i < part.length; i++, turn += turn < 1 - GOLDEN ? GOLDEN : GOLDEN - 1)
    if (turn >= 0.125) part[i] = 0;
  // A part can lack a maximum, or an event in some piece, where the whole does not.
  return roughMaximum(objective, part, start, negligibleGain(weight))?.parameters ?? start;
}

/** To about a hundredth of a standard error; undefined unless it is plainly a finite maximum. */
export function roughMaximum(
  objective: Objective,
  weight: Float64Array,
  start: Float64Array,
  negligible = negligibleGain(weight),
): Pick<Maximum, "parameters" | "iterations"> | undefined {
  const { slots } = objective;
  const { converged, step, ...found } = maximise(
    (trial) => objective.derivatives(trial, weight),
    start,
    {
      ...boundsOf(slots, start, []),
      stride: objective.stride,
      tolerance: 1e8 * negligible,
      maxIterations: 15,
    },
  );
  const parameters = found.parameters.map((value, j) => value + step[j]);
  const sound = ({ reach, rate, positive }: Slot, j: number): boolean =>
    Math.abs(step[j]) * reach < 0.3 && (!(rate || positive) || parameters[j] > 0);
  return converged && slots.every(sound)
    ? { parameters, iterations: found.iterations + 1 }
    : undefined;
}

/** A rate of 0, or one that the rates before it determine, counts as known: its variance is 0. */
function inverseOf(
  { parameters, information }: Maximum,
  slots: Slot[],
  held: number[],
  zerosToo = false,
): Float64Array | undefined {
  const size = slots.length;
  const isRegular = (chosen: number[]): boolean =>
    cholesky(submatrix(information, size, chosen), chosen.length, 1e-9) !== undefined;
  let rates = [...slots.keys()].filter((j) => slots[j].rate && (zerosToo || parameters[j] > 0));
  if (!isRegular(rates))
    rates = rates.reduce<number[]>(
      (kept, j) => (isRegular([...kept, j]) ? [...kept, j] : kept),
      [],
    );
  const free = [
    ...[...slots.keys()].filter(
      (j) => !slots[j].rate && parameters[j] !== slots[j].least && !held.includes(j),
    ),
    ...rates,
  ];
  const inverse = invertSymmetric(submatrix(information, size, free), free.length);
  if (!inverse) return undefined;
  const covariance = new Float64Array(size * size);
  free.forEach((j, row) =>
    free.forEach((k, column) => (covariance[j * size + k] = inverse[row * free.length + column])),
  );
  return covariance;
}
