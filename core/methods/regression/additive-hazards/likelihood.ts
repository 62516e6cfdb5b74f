// The likelihood of intervals under hazard(t | z) = baseline(t) + beta'z(t) (Zeng, Cai and Shen
// 2006). It needs no model for the visits. With A and B a subject's cumulative hazards over the time
// that it survived and over its interval, a subject adds
//
//   -A + log(1 - exp(-B)).
//
// Our baseline is constant between cuts, where the paper's jumps at every visit. A and B are then
// linear in the parameters, and the log-likelihood is concave. A vanishing logarithmic barrier keeps
// the hazard of every row of covariates from falling below 0.
import type { StagedSample } from "../../../model/additive/shared.ts";
import { negligibleGain } from "../../../model/finite-maximum.ts";
import { robustCovariance } from "../../../model/inference/variance.ts";
import { distinctRows } from "../../../model/patterns.ts";
import { linearPredictor } from "../../../model/terms/covariates.ts";
import { crossProducts } from "../../../numeric/linear/cross-products.ts";
import { invertSymmetric } from "../../../numeric/linear/dense.ts";
import { expm1, log, pow } from "../../../numeric/math.ts";
import { type Derivatives, maximise } from "../../../numeric/optimise/newton.ts";
import { order } from "../../../numeric/sort.ts";
import { addScaled, dot, finiteRange, pick, sum, tabulate } from "../../../numeric/vectors.ts";

/** The barrier's strengths in turn, as events for each piece. */
const BARRIERS = [1, 1e-2, 1e-4, 1e-6];

const ONE = Float64Array.of(1);

export interface LikelihoodFit {
  /** The hazard differences, then the baseline's rates, per `unit` of time. */
  parameters: Float64Array;
  /** None if the information is singular. */
  covariance?: Float64Array;
  /** Where each piece of the baseline starts. */
  starts: number[];
  unit: number;
  loglik: number;
  iterations: number;
  converged: boolean;
}

/** The time spent in each piece between `from` and `to`. */
export function timeInPieces(starts: number[], from: number, to: number): number[] {
  return starts.map((start, k) =>
    Math.max(0, Math.min(to, starts[k + 1] ?? to) - Math.max(from, start)),
  );
}

/**
 * As many pieces as the cube root of the number of events, with about equally many found in each.
 * Someone is known to survive into the last, or its rate would be infinite.
 */
function pieceStarts({ left, right, weight }: StagedSample): number[] {
  const found = [...order(right)].filter((i) => right[i] < Infinity);
  const events = sum(pick(weight, found));
  const pieces = Math.round(pow(events, 1 / 3));
  const [lastFree, lastFound] = [finiteRange(left)[1], right[found.at(-1)!]];
  const starts = new Set([0]);
  let passed = 0;
  for (const i of found) {
    const before = Math.floor((pieces * passed) / events + 1e-9);
    passed += weight[i];
    const isCut = Math.floor((pieces * passed) / events + 1e-9) > before;
    if (isCut && right[i] < Math.min(lastFree, lastFound)) starts.add(right[i]);
  }
  return [...starts];
}

export function fitLikelihood(sample: StagedSample): LikelihoodFit {
  const { left, right, weight, covariates, paths } = sample;
  const { columns } = covariates;
  const starts = pieceStarts(sample);
  const size = columns.length + starts.length;
  const free = left.map((time) => Math.max(0, time));
  const events = [...right.keys()].filter((i) => right[i] < Infinity);
  const counts = pick(weight, events);
  // The crude rate is 1 in this unit.
  const unit =
    (dot(weight, free) +
      dot(
        counts,
        events.map((i) => (right[i] - free[i]) / 2),
      )) /
    sum(counts);

  /** What each parameter adds to a subject's cumulative hazard. */
  const exposure = (i: number, from: number, to: number): Float64Array => {
    const spells = timeInPieces(
      paths[i].map(({ time }) => time),
      from,
      to,
    );
    const integrals = columns.map((column) =>
      dot(
        spells,
        paths[i].map(({ row }) => column[row]),
      ),
    );
    return Float64Array.from([...integrals, ...timeInPieces(starts, from, to)], (x) => x / unit);
  };
  const survived = Array.from(free, (time, i) => exposure(i, 0, time));
  const within = events.map((i) => exposure(i, free[i], right[i]));
  const withinColumns = Array.from({ length: size }, (_, j) =>
    tabulate(events.length, (k) => within[k][j]),
  );
  const allSurvived = new Float64Array(size);
  survived.forEach((own, i) => addScaled(allSurvived, weight[i], own));

  const likelihood = (parameters: Float64Array): Derivatives => {
    const hazards = linearPredictor(
      { columns: withinColumns },
      parameters,
      new Float64Array(events.length),
    );
    const [slopes, curvatures] = [new Float64Array(events.length), new Float64Array(events.length)];
    let value = -dot(allSurvived, parameters);
    for (let k = 0; k < events.length; k++) {
      const chance = -expm1(-hazards[k]);
      value += counts[k] * log(chance);
      slopes[k] = (counts[k] * (1 - chance)) / chance;
      curvatures[k] = slopes[k] / chance;
    }
    const gradient = tabulate(size, (j) => dot(withinColumns[j], slopes) - allSurvived[j]);
    return { value, gradient, information: crossProducts(withinColumns, curvatures) };
  };

  const used = paths.flatMap((path) => path.map(({ row }) => row));
  const { rows } = distinctRows(
    columns.map((column) => pick(column, used)),
    used.length,
  );
  let point: Float64Array = tabulate(size + 1, (j) =>
    j < columns.length ? 0 : j < size ? 1 : -0.5,
  );
  let [iterations, converged] = [0, false];
  for (const strength of BARRIERS) {
    const maximum = maximise((trial) => withBarrier(likelihood, trial, rows, strength), point, {
      tolerance: negligibleGain(weight),
    });
    ({ parameters: point, converged } = maximum);
    iterations += maximum.iterations;
    if (!converged) break;
  }

  const parameters = point.slice(0, size);
  const { value: loglik, information } = likelihood(parameters);
  let covariance = invertSymmetric(information, size);
  if (covariance && sample.clusters) {
    const scores = survived.map((own) => own.map((value) => -value));
    events.forEach((i, k) =>
      addScaled(scores[i], 1 / expm1(dot(within[k], parameters)), within[k]),
    );
    covariance = robustCovariance(covariance, scores, sample);
  }
  return { parameters, covariance, starts, unit, loglik, iterations, converged };
}

/**
 * The last element of `point` is a floor: no row's excess hazard may fall below it, and no piece's
 * rate below minus it. That takes a term for each row and each piece, and not for each pair.
 */
function withBarrier(
  likelihood: (parameters: Float64Array) => Derivatives,
  point: Float64Array,
  rows: Float64Array[],
  strength: number,
): Derivatives {
  const [size, last, first] = [point.length, point.length - 1, rows[0].length];
  const [gradient, information] = [new Float64Array(size), new Float64Array(size * size)];
  let value = 0;
  /** Adds weight log(slack), where slack = `values` times the elements from `start` on + sign floor. */
  const add = (values: Float64Array, start: number, sign: number, weight: number): void => {
    let slack = sign * point[last];
    for (let j = 0; j < values.length; j++) slack += values[j] * point[start + j];
    const [slope, curvature] = [weight / slack, weight / (slack * slack)];
    value += slack > 0 ? weight * log(slack) : -Infinity;
    gradient[last] += sign * slope;
    information[last * (size + 1)] += curvature;
    for (let j = 0; j < values.length; j++) {
      gradient[start + j] += slope * values[j];
      information[last * size + start + j] += sign * curvature * values[j];
      for (let k = 0; k <= j; k++)
        information[(start + j) * size + start + k] += curvature * values[j] * values[k];
    }
  };
  for (let k = first; k < last; k++) add(ONE, k, 1, strength);
  for (const row of rows) add(row, 0, -1, (strength * (last - first)) / rows.length);
  if (value === -Infinity) return { value, gradient, information };

  const own = likelihood(point.subarray(0, last));
  for (let j = 0; j < last; j++) {
    gradient[j] += own.gradient[j];
    for (let k = 0; k <= j; k++) information[j * size + k] += own.information[j * last + k];
  }
  return { value: value + own.value, gradient, information };
}
