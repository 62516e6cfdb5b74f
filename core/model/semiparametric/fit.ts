// Maximises the log-likelihood l over the coefficients and a non-decreasing
// baseline h. Each round has two steps. The iterative convex minorant step (Groeneboom and
// Jongbloed 2014, section 7.3) finds where the baseline rises:
//
//   h <- the isotonic regression of h + l'(h) / d, with weights d = -diagonal of l''(h).
//
// Newton's step moves the coefficients and the baseline's distinct values together; this pairing is
// our own. The likelihood of plain intervals is concave, so its maximum is global.
import { Pava } from "../../numeric/isotonic/pava.ts";
import { addScaled, dot } from "../../numeric/vectors.ts";
import { LAST_STEPS, isSettled, negligibleGain, reachOf, stillMoving } from "../finite-maximum.ts";
import { Information } from "./information.ts";
import { type NodeLikelihood, type Point, blocksOf } from "./nodes.ts";

const MOST_ROUNDS = 300;

export interface TransformationFit extends Point {
  loglik: number;
  iterations: number;
  converged: boolean;
  /** The coefficients that have no finite maximum, or that the data do not determine. */
  unbounded: number[];
}

/**
 * The coefficients in `fixed` keep their starting values. The likelihood is left evaluated at the
 * result.
 */
export function fitTransformation(
  likelihood: NodeLikelihood,
  start: Point = likelihood.start(),
  fixed: number[] = [],
  mostRounds = MOST_ROUNDS,
): TransformationFit & { information: Information } {
  const free = [...start.coefficients.keys()].filter((j) => !fixed.includes(j));
  const [tolerance, reach] = [negligibleGain(likelihood.weight), reachOf(likelihood.columns)];
  const ascent = new Ascent(likelihood, start);
  for (let iterations = 0, level = 0; ; iterations++) {
    // The NPMLE, as a start, is best where there are no effects, so it is Newton's turn first.
    const minorantGain =
      iterations === 0 && likelihood.floor < 0 ? Infinity : ascent.minorantStep(tolerance);
    const { information, step, singular, gain } = newtonDirection(likelihood, ascent.point, free);

    const levelled = Math.max(gain, minorantGain) <= tolerance;
    const converged = levelled && !singular && isSettled(step, reach);
    if (levelled) level++;
    if (converged || level > LAST_STEPS || iterations === mostRounds || !Number.isFinite(gain)) {
      const unbounded = converged || (level === 0 && !singular) ? [] : stillMoving(step, reach);
      return {
        ...ascent.point,
        loglik: ascent.value,
        iterations,
        converged,
        unbounded,
        information,
      };
    }
    ascent.newtonStep(information, step, gain);
  }
}

/** Damped as little as leaves the baseline's information positive. */
function newtonDirection(
  likelihood: NodeLikelihood,
  { baseline }: Point,
  free: number[],
): ReturnType<Information["step"]> & { information: Information; gain: number } {
  const blocks = blocksOf(likelihood, baseline);
  for (let damping = 0; ; damping = Math.max(30 * damping, 1e-4)) {
    const information = new Information(blocks, likelihood.ofBlocks(blocks, damping));
    const { step, singular } = information.step(free);
    const gain = information.blockGain + dot(step, information.score) / 2;
    if (Number.isFinite(gain) || likelihood.floor < 0 || damping > 1e4)
      return { information, step, singular, gain };
  }
}

class Ascent {
  value: number;
  private readonly pava: Pava;
  private readonly gradient: Float64Array;
  private readonly curvature: Float64Array;

  constructor(
    private readonly likelihood: NodeLikelihood,
    public point: Point,
  ) {
    this.value = likelihood.evaluate(point);
    this.pava = new Pava(likelihood.nodes);
    this.gradient = new Float64Array(likelihood.nodes + 1);
    this.curvature = new Float64Array(likelihood.nodes + 1);
  }

  /** Returns what the step promises to gain, and takes it unless it is negligible. */
  minorantStep(tolerance: number): number {
    const { gradient, curvature } = this;
    const { coefficients, baseline } = this.point;
    this.likelihood.differentiate(this.gradient, this.curvature);
    const target = new Float64Array(baseline.length);
    for (let k = 0; k < target.length; k++) target[k] = baseline[k] + gradient[k] / curvature[k];
    this.putInOrder(target);
    let gain = 0;
    for (let k = 0; k < target.length; k++)
      gain += 0.5 * curvature[k] * (target[k] - baseline[k]) * (target[k] - baseline[k]);
    // Nodes that differ by a hair must be joined however little that gains, or Newton's step would
    // cross them.
    const joins = (value: number, k: number): boolean =>
      (value === target[k - 1] && baseline[k] !== baseline[k - 1]) ||
      (value === this.likelihood.floor && baseline[k] > value);
    if (gain <= tolerance && !target.some(joins)) return gain;
    this.search(gain, (length) => {
      if (length === 1) return { coefficients, baseline: target };
      return {
        coefficients,
        baseline: baseline.map((value, k) => (1 - length) * value + length * target[k]),
      };
    });
    return gain;
  }

  newtonStep({ blockStep, blocks, response }: Information, step: Float64Array, gain: number): void {
    const { coefficients, baseline } = this.point;
    const shift = blockStep.slice();
    response.forEach((fall, j) => addScaled(shift, -step[j], fall));
    this.likelihood.differentiate(this.gradient, this.curvature);
    this.search(gain, (length) => {
      const moved = new Float64Array(baseline.length);
      for (let k = 0; k < moved.length; k++)
        moved[k] = baseline[k] + length * (shift[blocks.of[k]] ?? 0);
      this.putInOrder(moved);
      return {
        coefficients: coefficients.map((value, j) => value + length * step[j]),
        baseline: moved,
      };
    });
  }

  /** Replaces values by the nearest non-decreasing ones in each stratum. */
  private putInOrder(values: Float64Array): void {
    const { likelihood, pava } = this;
    for (const [first, end] of likelihood.spans) {
      const [own, weights] = [values.subarray(first, end), this.curvature.subarray(first, end)];
      if (!isSorted(own)) {
        for (let k = 0; k < own.length; k++) own[k] *= weights[k];
        pava.fit(own, weights).fitted(own);
      }
      for (let k = 0; own[k] < likelihood.floor; k++) own[k] = likelihood.floor;
    }
  }

  /**
   * Moves to the first of the step, its half, its quarter … that gains a little of what it
   * promises.
   */
  private search(gain: number, trial: (length: number) => Point): void {
    const rounding = 1e-13 * Math.abs(this.value);
    for (let length = 1; length > 1e-9; length /= 2) {
      const point = trial(length);
      const value = this.likelihood.evaluate(point);
      if (!(value >= this.value + 0.01 * length * gain - rounding)) continue;
      [this.point, this.value] = [point, value];
      return;
    }
    this.likelihood.evaluate(this.point);
  }
}

function isSorted(values: Float64Array): boolean {
  for (let k = 1; k < values.length; k++) if (values[k] < values[k - 1]) return false;
  return true;
}
