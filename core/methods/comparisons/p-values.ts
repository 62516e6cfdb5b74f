import { normalCdf } from "../../numeric/distributions.ts";
import type { Alternative } from "../options.ts";

export interface PValue {
  p: number;
  /** Its Monte Carlo error, if it has one. */
  mcse?: number;
}

export function normalP(z: number, alternative: Alternative): number {
  return { less: normalCdf(z), greater: normalCdf(-z), "two-sided": 2 * normalCdf(-Math.abs(z)) }[
    alternative
  ];
}

/**
 * From how many of `draws` random statistics were at most, and at least, the observed one. The observed one counts
 * as a draw, so the p-value is never 0. Two-sided is twice the smaller tail.
 */
export function monteCarloP(
  atMost: number,
  atLeast: number,
  draws: number,
  alternative: Alternative,
): Required<PValue> {
  const extreme = { less: atMost, greater: atLeast, "two-sided": Math.min(atMost, atLeast) }[alternative];
  const tail = (1 + extreme) / (1 + draws);
  const sides = alternative === "two-sided" ? 2 : 1;
  return { p: Math.min(1, sides * tail), mcse: sides * Math.sqrt((tail * (1 - tail)) / draws) };
}
