// The log-concave maximum likelihood estimate (Groeneboom and Jongbloed 2014, section 4.4). Its
// logarithm phi is concave, linear between the data, and maximises
//
//   the mean of phi(x_i) - the integral of exp(phi).
//
// It is found by an active set of knots.
import type { PlainSample } from "../../../data/shapes/plain-sample.ts";
import { interpolate } from "../../../numeric/isotonic/minorant.ts";
import { exp, log } from "../../../numeric/math.ts";
import { type Derivatives, maximise } from "../../../numeric/optimise/newton.ts";
import { weightedMoments } from "../../../numeric/probability/moments.ts";
import { dot, tabulate } from "../../../numeric/vectors.ts";
import { type BrokenLine, type LineFit, valuesOnLine } from "../convex-line.ts";

/** The integral of u^power exp(-decay u) over (0, 1). */
function decayMoment(power: number, decay: number): number {
  if (decay < 0.1) {
    let total = 0;
    for (let k = 0, term = 1; Math.abs(term) > 1e-17; term *= -decay / ++k)
      total += term / (k + power + 1);
    return total;
  }
  const last = exp(-decay);
  let moment = (1 - last) / decay;
  for (let k = 1; k <= power; k++) moment = (k * moment - last) / decay;
  return moment;
}

/** The mean of exp over a straight line between two values. */
function meanExp(start: number, end: number): number {
  return exp(Math.max(start, end)) * decayMoment(0, Math.abs(end - start));
}

/**
 * The derivative of `meanExp` in `start`. Everything is taken from the higher end, so nothing
 * overflows.
 */
function meanExpSlope(start: number, end: number): number {
  const decay = Math.abs(end - start);
  const away = decayMoment(1, decay);
  return start < end ? exp(end) * away : exp(start) * (decayMoment(0, decay) - away);
}

/** The distribution function of the density whose logarithm is this line. */
export function logLinearCdf({ knots, values }: BrokenLine, x: number): number {
  let total = 0;
  for (let k = 1; k < knots.length && knots[k - 1] < x; k++) {
    const to = Math.min(x, knots[k]);
    total += (to - knots[k - 1]) * meanExp(values[k - 1], interpolate(knots, values, to));
  }
  return Math.min(1, total);
}

/**
 * On the integral of the fitted minus the empirical distribution function, in standard deviations.
 */
const TOLERANCE = 1e-11;
const MOST_ROUNDS = 500;

/** The logarithm of the density. Needs two distinct values. */
export function fitLogConcave(sample: PlainSample): LineFit {
  const share = tabulate(sample.x.length, (i) => sample.weight[i] / sample.n);
  const spread = Math.sqrt(weightedMoments(sample.x, share).variance);
  // A power of 2, so that scaling keeps close values apart and can be undone exactly.
  let unit = 1;
  while (unit > spread && unit > 1e-300) unit /= 2;
  while (2 * unit < spread && unit < 1e300) unit *= 2;
  const x = tabulate(share.length, (i) => sample.x[i] / unit);
  const knots = [x[0], x.at(-1)!];
  let line = { knots, values: knots.map(() => -log(knots[1] - knots[0])) };
  for (let iterations = 1; ; iterations++) {
    const { solved, ...best } = bestConcave(line, x, share);
    const added = violators(best, x, share);
    if (added.length === 0 || !solved || iterations === MOST_ROUNDS) {
      return {
        knots: best.knots.map((knot) => knot * unit),
        values: best.values.map((value) => value - log(unit)),
        converged: solved && added.length === 0,
        iterations,
      };
    }
    const wider = [...best.knots, ...added].sort((a, b) => a - b);
    line = { knots: wider, values: Array.from(valuesOnLine(best, Float64Array.from(wider))) };
  }
}

/**
 * Moves towards the best line on these knots, dropping each knot that would turn convex on the way.
 */
function bestConcave(
  start: BrokenLine,
  x: Float64Array,
  share: Float64Array,
): BrokenLine & { solved: boolean } {
  const knots = [...start.knots];
  let values = [...start.values];
  const knotShares = knots.map(() => 0);
  for (let i = 0, k = 0; i < x.length; i++) {
    if (x[i] > knots[k + 1]) k++;
    const along = (x[i] - knots[k]) / (knots[k + 1] - knots[k]);
    knotShares[k] += share[i] * (1 - along);
    knotShares[k + 1] += share[i] * along;
  }
  const along = (k: number): number => (knots[k] - knots[k - 1]) / (knots[k + 1] - knots[k - 1]);
  const concavity = (line: number[], k: number): number =>
    line[k] - line[k - 1] - along(k) * (line[k + 1] - line[k - 1]);
  for (;;) {
    const top = maximise((trial) => objective(knots, knotShares, trial), values, {
      tolerance: 1e-17,
    });
    const target = Array.from(top.parameters, (value, k) => value + top.step[k]);
    let [length, blocking] = [1, -1];
    for (let k = 1; k < knots.length - 1; k++) {
      const [now, then] = [Math.max(0, concavity(values, k)), concavity(target, k)];
      if (then < 0 && now / (now - then) < length) [length, blocking] = [now / (now - then), k];
    }
    // Rounding can stop the line search a hair short of the tolerance; the last full step covers
    // that.
    if (blocking < 0) return { knots, values: target, solved: dot(top.step, top.gradient) < 1e-14 };
    values = values.map((value, k) => value + length * (target[k] - value));
    knotShares[blocking - 1] += knotShares[blocking] * (1 - along(blocking));
    knotShares[blocking + 1] += knotShares[blocking] * along(blocking);
    for (const list of [knots, values, knotShares]) list.splice(blocking, 1);
  }
}

/** The mean log density minus the total mass; at its maximum the mass is 1. */
function objective(knots: number[], knotShares: number[], values: Float64Array): Derivatives {
  const size = knots.length;
  const [gradient, information] = [Float64Array.from(knotShares), new Float64Array(size * size)];
  let value = dot(knotShares, values);
  for (let k = 1; k < size; k++) {
    const [high, low] = values[k] > values[k - 1] ? [k, k - 1] : [k - 1, k];
    const top = (knots[k] - knots[k - 1]) * exp(values[high]);
    const [mass, first, second] = [0, 1, 2].map(
      (power) => top * decayMoment(power, values[high] - values[low]),
    );
    value -= mass;
    gradient[high] -= mass - first;
    gradient[low] -= first;
    information[high * size + high] += mass - 2 * first + second;
    information[low * size + low] += second;
    information[k * size + k - 1] = first - second;
  }
  return { value, gradient, information };
}

/** Between each two knots, the datum where a new knot would gain fastest, if any would. */
function violators({ knots, values }: BrokenLine, x: Float64Array, share: Float64Array): number[] {
  const found: number[] = [];
  // The fitted distribution function at the last knot, minus the empirical one at the last datum.
  let excess = -share[0];
  for (let k = 1, i = 1; k < knots.length; k++) {
    const [from, start] = [knots[k - 1], values[k - 1]];
    const slope = (values[k] - start) / (knots[k] - from);
    let [best, largest, area] = [NaN, TOLERANCE, 0];
    for (; x[i] < knots[k]; excess -= share[i++]) {
      const run = x[i] - from;
      area += excess * (x[i] - x[i - 1]);
      const gain = area + run * run * meanExpSlope(start, start + slope * run);
      if (gain > largest) [best, largest] = [x[i], gain];
    }
    excess += (knots[k] - from) * meanExp(start, values[k]) - share[i++];
    if (largest > TOLERANCE) found.push(best);
  }
  return found;
}
