// Ways to reduce a round's draws to its value.
import { addScaled } from "../numeric/vectors.ts";

/**
 * How a round's draws become its value: each block is summarised alone, and the parts are merged
 * along a fixed tree (`tree.ts`).
 */
export interface Fold<Draw, Value, Part> {
  summarise(draws: Draw[]): Part;
  /** Joins two neighbours, and may change and return `total`. Both are plain data. */
  merge(total: Part, next: Part): Part;
  finish(total: Part): Value;
  /** Whether a part is as small for many draws as for few, so that merging can fan out. */
  isBounded?: boolean;
}

/** Keeps every draw until `finish` has seen them, in order. */
export function collect<Draw, Value>(finish: (draws: Draw[]) => Value): Fold<Draw, Value, Draw[]> {
  const merge = (total: Draw[], next: Draw[]): Draw[] => {
    for (const draw of next) total.push(draw);
    return total;
  };
  return { summarise: (draws) => draws, merge, finish };
}

/**
 * For vector draws: hands `summary` all the draws of one element at a time, which it may reorder.
 */
export function byElement<Value>(
  summary: (draws: Float64Array, element: number) => Value,
): Fold<Float64Array, Value[], Float64Array[]> {
  return collect((draws) => {
    const column = new Float64Array(draws.length);
    return Array.from(draws[0], (_, element) => {
      for (let i = 0; i < draws.length; i++) column[i] = draws[i][element];
      return summary(column, element);
    });
  });
}

/** Adds vector draws up, so that memory does not grow with their number. */
export function sums<Value>(
  finish: (totals: Float64Array) => Value,
): Fold<Float64Array, Value, Float64Array> {
  const merge = (total: Float64Array, next: Float64Array): Float64Array => (
    addScaled(total, 1, next),
    total
  );
  return {
    summarise: (draws) => draws.reduce(merge, new Float64Array(draws[0].length)),
    merge,
    finish,
    isBounded: true,
  };
}
