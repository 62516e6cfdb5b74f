import { cholesky, solveCholesky } from "../linear/cholesky.ts";
import { submatrix } from "../linear/cross-products.ts";
import { clamp } from "../math.ts";
import { dot, pick } from "../vectors.ts";

export interface Derivatives {
  /** -Infinity or NaN where the parameters are not allowed. */
  value: number;
  gradient: Float64Array;
  /** Minus the second derivatives, or an approximation, row by row. Only the lower triangle is read. */
  information: Float64Array;
}

export interface Maximum extends Derivatives {
  parameters: Float64Array;
  converged: boolean;
  iterations: number;
  /** The step that would come next. If it is not tiny although the gain is, the maximum lies at infinity. */
  step: Float64Array;
}

export interface NewtonSettings {
  /** Stops when a full step would gain less than this. */
  tolerance?: number;
  maxIterations?: number;
  /** Lower bounds; -Infinity for a free parameter. */
  lower?: ArrayLike<number>;
  /** Upper bounds; Infinity for a free parameter. */
  upper?: ArrayLike<number>;
  /** The most that a parameter may change in one step. */
  stride?: number;
}

/** Newton's method with step halving, a ridge where the function is not concave, and projection onto bounds. */
export function maximise(
  objective: (parameters: Float64Array) => Derivatives,
  start: ArrayLike<number>,
  settings: NewtonSettings = {},
): Maximum {
  const { tolerance = 1e-11, maxIterations = 200, lower, upper, stride = Infinity } = settings;
  let parameters: Float64Array = Float64Array.from(start);
  let here = objective(parameters);
  for (let iterations = 0; ; iterations++) {
    const step = newtonStep(here, parameters, lower, upper);
    const gain = dot(step, here.gradient) / 2;
    const result = (converged: boolean): Maximum => ({
      ...here,
      parameters,
      converged,
      iterations,
      step,
    });
    if (!Number.isFinite(here.value + gain)) return result(false);
    if (gain <= tolerance || iterations === maxIterations) return result(gain <= tolerance);

    // Near the maximum a gain drowns in the rounding of the value.
    const rounding = 1e-13 * Math.abs(here.value);
    const longest = step.reduce((most, change) => Math.min(most, stride / Math.abs(change)), 1);
    for (let length = longest; ; length /= 2) {
      if (length <= 1e-12 * longest) return result(false);
      const trial = parameters.map((value, i) =>
        clamp(value + length * step[i], lower?.[i] ?? -Infinity, upper?.[i] ?? Infinity),
      );
      const promised = trial.reduce(
        (total, value, i) => total + (value - parameters[i]) * here.gradient[i],
        0,
      );
      const there = objective(trial);
      if (!(
        promised > 0 &&
        there.value >= here.value + 1e-4 * promised - rounding &&
        there.value < Infinity
      ))
        continue;
      [parameters, here] = [trial, there];
      break;
    }
  }
}

function newtonStep(
  { gradient, information }: Derivatives,
  parameters: Float64Array,
  lower?: ArrayLike<number>,
  upper?: ArrayLike<number>,
): Float64Array {
  const size = gradient.length;
  const room = (i: number): number => parameters[i] - (lower?.[i] ?? -Infinity);
  const headroom = (i: number): number => (upper?.[i] ?? Infinity) - parameters[i];
  const step = new Float64Array(size);
  // A parameter that is pushed against its bound and is all but there goes to it, and takes no part in the solve.
  let free = [...gradient.keys()].filter((i) => {
    const toBound = gradient[i] > 0 ? headroom(i) : -room(i);
    const held = Math.abs(toBound * information[i * size + i]) <= 1e-3 * Math.abs(gradient[i]);
    if (held) step[i] = toBound;
    return !held;
  });
  for (;;) {
    const solution = solveWithRidge(information, gradient, free);
    const inward = free.filter(
      (i, k) => (room(i) > 0 || !(solution[k] < 0)) && (headroom(i) > 0 || !(solution[k] > 0)),
    );
    if (inward.length === free.length) {
      free.forEach((i, k) => (step[i] = solution[k]));
      return step;
    }
    free = inward;
  }
}

function solveWithRidge(
  information: Float64Array,
  gradient: Float64Array,
  free: number[],
): Float64Array {
  const [size, count] = [gradient.length, free.length];
  for (let ridge = 0; ridge < 1e20; ridge = Math.max(10 * ridge, 1e-10)) {
    const matrix = submatrix(information, size, free);
    for (let k = 0; k < count; k++)
      matrix[k * count + k] += ridge * (Math.abs(matrix[k * count + k]) || 1);
    const factor = cholesky(matrix, count);
    if (factor) return solveCholesky(factor, pick(gradient, free));
  }
  return new Float64Array(count).fill(NaN);
}
