// The textbook Gauss-Legendre rule on [-1, 1]: its nodes x are the roots of the Legendre polynomial
// P_n, found by Newton's method, and its weights are 2 / ((1 - x^2) P_n'(x)^2).
import { cos } from "./math.ts";

export interface Rule {
  /** In (0, 1). */
  nodes: Float64Array;
  /** They sum to 1. */
  weights: Float64Array;
}

const rules = new Map<number, Rule>();

/** The Gauss-Legendre rule, exact for polynomials of degree below twice `count`. */
export function gaussLegendre(count: number): Rule {
  const known = rules.get(count);
  if (known) return known;
  const rule = { nodes: new Float64Array(count), weights: new Float64Array(count) };
  for (let i = 0; i < count; i++) {
    let [root, slope] = [-cos((Math.PI * (i + 0.75)) / (count + 0.5)), 1];
    for (let step = 0; step < 8; step++) {
      let [before, legendre] = [1, root];
      for (let k = 2; k <= count; k++)
        [before, legendre] = [legendre, ((2 * k - 1) * root * legendre - (k - 1) * before) / k];
      slope = (count * (root * legendre - before)) / (root * root - 1);
      root -= legendre / slope;
    }
    rule.nodes[i] = (1 + root) / 2;
    rule.weights[i] = 1 / ((1 - root * root) * slope * slope);
  }
  rules.set(count, rule);
  return rule;
}

/**
 * The integral of a smooth function over a finite range, by the Gauss-Legendre rule on equal
 * panels.
 */
export function integrate(
  f: (x: number) => number,
  start: number,
  end: number,
  panels = 1,
  count = 16,
): number {
  const { nodes, weights } = gaussLegendre(count);
  const width = (end - start) / panels;
  let total = 0;
  for (let panel = 0; panel < panels; panel++) {
    for (let i = 0; i < count; i++) total += weights[i] * f(start + width * (panel + nodes[i]));
  }
  return total * width;
}
