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
import { crossProducts } from "../../../numeric/linear/cross-products.ts";
import { invertSymmetric } from "../../../numeric/linear/dense.ts";
import { expm1, log, pow } from "../../../numeric/math.ts";
import { type Derivatives, maximise } from "../../../numeric/optimise/newton.ts";
import { order } from "../../../numeric/sort.ts";
import { addScaled, dot, finiteRange, pick, sum, tabulate } from "../../../numeric/vectors.ts";

/** The barrier's strengths in turn, as events for each piece. */
const BARRIERS = [1, 1e-2, 1e-4, 1e-6];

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
    const gradient = allSurvived.map((total) => -total);
    let value = dot(gradient, parameters);
    const curvatures = counts.map((count, k) => {
      const chance = -expm1(-dot(within[k], parameters));
      value += count * log(chance);
      addScaled(gradient, (count * (1 - chance)) / chance, within[k]);
      return (count * (1 - chance)) / (chance * chance);
    });
    return { value, gradient, information: crossProducts(withinColumns, curvatures) };
  };

  const used = paths.flatMap((path) => path.map(({ row }) => row));
  const { rows } = distinctRows(
    columns.map((column) => pick(column, used)),
    used.length,
  );
  let parameters: Float64Array = tabulate(size, (j) => Number(j >= columns.length));
  let [iterations, converged] = [0, false];
  for (const strength of BARRIERS) {
    const maximum = maximise(
      (trial) => withBarrier(likelihood(trial), trial, rows, strength),
      parameters,
      { tolerance: negligibleGain(weight) },
    );
    ({ parameters, converged } = maximum);
    iterations += maximum.iterations;
    if (!converged) break;
  }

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

/** Adds `strength` times the mean log hazard of the rows, in each piece. */
function withBarrier(
  { value, gradient, information }: Derivatives,
  parameters: Float64Array,
  rows: ArrayLike<number>[],
  strength: number,
): Derivatives {
  const [size, first, share] = [parameters.length, rows[0].length, strength / rows.length];
  for (const row of rows) {
    const excess = dot(row, parameters);
    let [slope, curvature] = [0, 0];
    for (let k = first; k < size; k++) {
      const hazard = parameters[k] + excess;
      if (!(hazard > 0)) return { value: -Infinity, gradient, information };
      const [ownSlope, ownCurvature] = [share / hazard, share / (hazard * hazard)];
      value += share * log(hazard);
      gradient[k] += ownSlope;
      information[k * (size + 1)] += ownCurvature;
      for (let j = 0; j < first; j++) information[k * size + j] += ownCurvature * row[j];
      slope += ownSlope;
      curvature += ownCurvature;
    }
    for (let j = 0; j < first; j++) {
      gradient[j] += slope * row[j];
      for (let k = 0; k <= j; k++) information[j * size + k] += curvature * row[j] * row[k];
    }
  }
  return { value, gradient, information };
}
