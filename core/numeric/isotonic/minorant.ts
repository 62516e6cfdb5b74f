// The slope of the greatest convex minorant of points (x, y): the isotonic regression of the slopes
// between neighbours, weighted by their distances in x (Groeneboom and Jongbloed 2014, lemma 2.1).
import { countAtMost } from "../sort.ts";
import type { Numbers } from "../vectors.ts";
import { Pava } from "./pava.ts";

/** `levels[k]` holds between `edges[k]` and `edges[k + 1]`. */
export interface StepFunction {
  edges: number[];
  levels: number[];
}

/**
 * Slopes of greatest convex minorants and least concave majorants. One instance serves many fits.
 */
export class Minorant {
  private readonly pava: Pava;
  private readonly rise: Float64Array;
  private readonly run: Float64Array;

  constructor(points: number) {
    this.pava = new Pava(points);
    this.rise = new Float64Array(points);
    this.run = new Float64Array(points);
  }

  /** `x` increases. */
  convex(x: Numbers, y: Numbers, points = x.length): StepFunction {
    return this.slopes(x, y, points, 1);
  }

  concave(x: Numbers, y: Numbers, points = x.length): StepFunction {
    return this.slopes(x, y, points, -1);
  }

  private slopes(x: Numbers, y: Numbers, points: number, sign: number): StepFunction {
    const { pava, rise, run } = this;
    for (let i = 1; i < points; i++) {
      rise[i - 1] = sign * (y[i] - y[i - 1]);
      run[i - 1] = x[i] - x[i - 1];
    }
    pava.fit(rise, run, points - 1);
    const steps: StepFunction = { edges: [x[0]], levels: [] };
    for (let block = 0; block < pava.blocks; block++) {
      steps.edges.push(x[pava.start[block + 1]]);
      steps.levels.push(sign * pava.level(block) + 0); // never -0
    }
    return steps;
  }
}

/** The right-continuous version; undefined before the first edge and from the last on. */
export function levelFrom({ edges, levels }: StepFunction, x: number): number | undefined {
  return levels[countAtMost(edges, x) - 1];
}

/** The left-continuous version; undefined up to the first edge and after the last. */
export function levelUpTo({ edges, levels }: StepFunction, x: number): number | undefined {
  const passed = countAtMost(edges, x);
  return levels[passed - (edges[passed - 1] === x ? 2 : 1)];
}

/** The integral from the first edge to each edge. */
export function integralsAtEdges({ edges, levels }: StepFunction): number[] {
  const integrals = [0];
  levels.forEach((level, k) => integrals.push(integrals[k] + level * (edges[k + 1] - edges[k])));
  return integrals;
}

/** The broken line through the points; NaN outside them. `x` does not decrease. */
export function interpolate(x: Numbers, y: Numbers, at: number): number {
  const k = countAtMost(x, at) - 1;
  if (x[k] === at) return y[k];
  if (k < 0 || k === x.length - 1) return NaN;
  return y[k] + (y[k + 1] - y[k]) * ((at - x[k]) / (x[k + 1] - x[k]));
}
