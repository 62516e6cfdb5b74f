// The bulk of the times, from which default bandwidths, knots and scales are taken, so that one
// mistyped time does not set them. Going up from the 90% point, the bulk ends where the next time
// lies over three times as far from the start. Without such a gap it is the whole range. The rule
// is our own.
import type { Support } from "../numeric/smoothing/kernel.ts";
import { order } from "../numeric/sort.ts";
import { type Numbers, sum } from "../numeric/vectors.ts";
import { formatValue, listOf } from "../text.ts";

const LEAST_SHARE = 0.9;
const GAP = 3;

export interface Bulk {
  range: Support;
  /** The distinct times beyond it, in order. */
  far: number[];
}

/** `range`, cut short before any far times. Each column of `times` has one for every weight. */
export function bulkOf(range: Support, weight: Numbers, ...times: Numbers[]): Bulk {
  const [start, end] = range;
  const [values, counts]: number[][] = [[], []];
  for (const column of times)
    for (let i = 0; i < column.length; i++)
      if (column[i] > start && column[i] <= end && weight[i] > 0) {
        values.push(column[i]);
        counts.push(weight[i]);
      }
  const sorted = order(values);
  // The allowances keep rounding from deciding a tie, in any unit.
  let wanted = (LEAST_SHARE - 1e-9) * sum(counts);
  for (let k = 0; k + 1 < sorted.length; k++) {
    const [time, next] = [values[sorted[k]], values[sorted[k + 1]]];
    wanted -= counts[sorted[k]];
    if (wanted > 0 || next - start <= (GAP + 1e-9) * (time - start)) continue;
    const far = new Set(Array.from(sorted.subarray(k + 1), (i) => values[i]));
    return { range: [start, time], far: [...far] };
  }
  return { range, far: [] };
}

/** `defaults` names what was taken from the bulk, as in "The default `bandwidth`". */
export function farTimeWarnings({ range, far }: Bulk, defaults: string): string[] {
  if (far.length === 0) return [];
  return [
    `The times run up to ${formatValue(range[1])}, and then jump to ${listOf(far.map(formatValue), 3)}. Check for a slip in the data. ${defaults} follows the times before the jump.`,
  ];
}
