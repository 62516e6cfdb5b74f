// A step function as the smoothers take it.
import type { Numbers } from "../vectors.ts";

/** The jumps of a distribution function, which may end below 1. */
export interface Steps {
  levels: number;
  jump(level: number): number;
  jumpTime(level: number): number;
}

/** Masses at times. Those of 0, and those at infinity, are left out. */
export function stepsOf(times: Numbers, masses: Numbers): Steps {
  const kept: number[] = [];
  for (let i = 0; i < times.length; i++) if (masses[i] > 0 && times[i] < Infinity) kept.push(i);
  return {
    levels: kept.length,
    jump: (level) => masses[kept[level]],
    jumpTime: (level) => times[kept[level]],
  };
}
