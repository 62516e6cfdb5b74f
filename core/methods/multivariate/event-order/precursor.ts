// The close-precursor statistic (Pantoja Galicia 2007, section 1.2), on a mesh and in its cells:
//
//   Q = the mean, over first times t, of S(t + kappa) / S(t) - S(t + kappa | t) / S(t | t),
//
// where S is the survival function of the second event, overall or given the first's time.
import type { Support } from "../../../numeric/smoothing/kernel.ts";
import { addScaled, sum } from "../../../numeric/vectors.ts";

/**
 * The share of those without the event at `from` who are still without it at `to`; NaN if there are
 * none.
 */
function survivingShare(mass: Float64Array, from: number, to: number): number {
  const beyond = (time: number): number => {
    let total = 0;
    for (let cell = mass.length - 1; cell + 1 > time; cell--)
      total += mass[cell] * Math.min(1, cell + 1 - time);
    return total;
  };
  return beyond(to) / beyond(from);
}

/**
 * Q: how much likelier the second event is within `kappa` of a time if the first happens then,
 * averaged over the first's times.
 */
export function precursorStatistic(
  density: Float64Array,
  size: number,
  kappa: (time: number) => number,
  [start, end]: Support = [0, size],
): number {
  const columns = Array.from({ length: size }, (_, j) =>
    density.subarray(j * size, (j + 1) * size),
  );
  const marginal = new Float64Array(size);
  for (const column of columns) addScaled(marginal, 1, column);
  let statistic = 0;
  columns.forEach((column, j) => {
    const [time, inRange] = [j + 0.5, Math.min(end, j + 1) - Math.max(start, j)];
    const until = time + kappa(time);
    const excess = survivingShare(marginal, time, until) - survivingShare(column, time, until);
    if (inRange > 0 && !Number.isNaN(excess)) statistic += inRange * sum(column) * excess;
  });
  return statistic / sum(marginal);
}
