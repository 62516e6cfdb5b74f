// Where the data contradict what the grouped estimator assumes: a fixed grid, with events seen in
// its periods.
import { countAtMost } from "../../../numeric/sort.ts";
import { sum } from "../../../numeric/vectors.ts";
import { formatPercent, formatValue, listOf } from "../../../text.ts";
import type { Periods } from "./fit.ts";

/**
 * The probability of each period, or 0 if some subject is known to have had the event in just that
 * period.
 */
function unseenMass({ cells, first, end }: Periods, survival: Float64Array): Float64Array {
  const mass = survival.slice(0, cells).map((value, cell) => value - survival[cell + 1]);
  first.forEach((cell, row) => {
    if (end[row] === cell + 1 && end[row] < cells && cell > 0) mass[cell] = 0;
  });
  // In the first period a left-censored subject is as good as an exact one.
  if (end.includes(1)) mass[0] = 0;
  return mass;
}

export function doubtfulTimes(periods: Periods, survival: Float64Array, at: number[]): string[] {
  const mass = unseenMass(periods, survival);
  const doubtful = at.filter((time) => {
    const period = countAtMost(periods.ages, time);
    return periods.ages[period - 1] !== time && mass[period] > 1e-8;
  });
  if (doubtful.length === 0) return [];
  return [
    `The data do not determine the curve at ${listOf(doubtful.map(formatValue))}; it is given as at the age before.`,
  ];
}

export function sparsePeriods(periods: Periods, survival: Float64Array): string[] {
  const unseen = unseenMass(periods, survival).subarray(0, -1);
  const share = sum(unseen);
  if (share < 0.1) return [];
  return [
    `${formatPercent(share, 0)} of the probability lies in periods where no event was seen. The limits assume a fixed, coarse grid and may be too narrow; for ungrouped intervals use npmle.`,
  ];
}
