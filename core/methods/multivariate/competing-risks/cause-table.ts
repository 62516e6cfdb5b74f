// Competing risks seen once, at a few common times (Koley and Dewanji 2016). At time i, d_ki have
// failed from cause k and s_i have not failed. The hazard EM (section 3) maximises
//
//   sum of d_ki log F_ki + sum of s_i log(1 - sum over k of F_ki),
//
// and section 5 gives the standard errors.
import type { CauseIntervals } from "../../../data/shapes/causes.ts";
import { singleVisits } from "../../../data/shapes/current-status.ts";
import { cholesky, solveCholesky } from "../../../numeric/linear/cholesky.ts";
import { square } from "../../../numeric/math.ts";
import { countAtMost, distinctValues } from "../../../numeric/sort.ts";
import {
  addScaled,
  dot,
  runningSums,
  sum,
  tabulate,
  tailSums,
  added,
} from "../../../numeric/vectors.ts";
import { isDelayed } from "./sample.ts";

/** Current status data by distinct time. */
export interface CauseTable {
  time: Float64Array;
  /** For each cause, how many of those seen at each time had failed from it. */
  events: Float64Array[];
  total: Float64Array;
  free: Float64Array;
}

/**
 * Undefined unless just one end of every interval is open. The result counts the rows for any
 * weights.
 */
export function tabulator(
  sample: CauseIntervals,
): ((weight: Float64Array) => CauseTable) | undefined {
  const { cause, causes, closed } = sample;
  const seen = singleVisits(sample);
  if (closed || !seen || isDelayed(sample)) return undefined;
  const time = distinctValues(seen);
  const slot = Int32Array.from(seen, (visit) => countAtMost(time, visit) - 1);
  return (weight) => {
    const [total, free, ...events] = [0, 0, ...causes].map(() => new Float64Array(time.length));
    for (let row = 0; row < weight.length; row++) {
      (cause[row] < 0 ? free : events[cause[row]])[slot[row]] += weight[row];
      total[slot[row]] += weight[row];
    }
    return { time, events, total, free };
  };
}

/** The sum, over each time and those after it, of a count over its probability. */
function tailRatios(counts: Float64Array, probability: Float64Array): Float64Array {
  return tailSums(counts.map((count, i) => count && count / probability[i])).subarray(0, -1);
}

/**
 * EM on the discrete hazards (the paper's equations 5 and 6), until the optimality gap is at most
 * `tolerance`. Returns each cause's mass at each time, and what is left after the last.
 */
export function hazardEm(
  { time, events, free, total }: CauseTable,
  tolerance: number,
  maxIterations: number,
): { masses: Float64Array[]; beyond: number; iterations: number } {
  const n = sum(total);
  let beyond = 1 / (events.length * time.length + 1);
  let masses = events.map(() => time.map(() => beyond));
  for (let iterations = 0; ; iterations++) {
    const massScores = events.map((counts, cause) =>
      tailRatios(counts, runningSums(masses[cause])),
    );
    const later = tailSums(added(...masses));
    const held = runningSums(free.map((count, i) => count && count / (beyond + later[i + 1])));
    let largest = held.at(-1)!;
    for (const massScore of massScores)
      massScore.forEach((own, i) => (largest = Math.max(largest, own + (held[i - 1] ?? 0))));
    if (largest / n - 1 <= tolerance || iterations === maxIterations)
      return { masses, beyond, iterations };

    masses = masses.map((mass, cause) => mass.map((each, i) => each * massScores[cause][i]));
    const expected = added(...masses);
    const atRisk = tailSums(added(free, expected));
    beyond = 1;
    for (let i = 0; i < time.length; i++) {
      for (const mass of masses) mass[i] *= beyond / atRisk[i];
      beyond *= Math.max(0, 1 - expected[i] / atRisk[i]);
    }
  }
}

/**
 * From each cause's incidence at the table's times, its standard error there; undefined if there
 * are none.
 */
type StandardErrors = (table: CauseTable, incidence: Float64Array[]) => Float64Array[] | undefined;

/**
 * The likelihood is a product of multinomials, so each time's standard error is that of a
 * proportion.
 */
const expected: StandardErrors = ({ total }, incidence) =>
  incidence.map((cdf) => cdf.map((share, i) => Math.sqrt((share * (1 - share)) / total[i])));

/**
 * The delta method on minus the Hessian in the hazards. Where a hazard is 0 that need not be
 * positive definite.
 */
const observed: StandardErrors = (table, incidence) => {
  const [times, causes] = [table.time.length, incidence.length];
  const size = times * causes;
  const failed = added(...incidence);
  const before = (i: number): number => 1 - (failed[i - 1] ?? 0);
  const passing = failed.map((share, i) => (1 - share) / before(i));
  const over = (value: number, i: number): number => value && value / passing[i];
  // Parameter `i * causes + cause` is that cause's hazard at time i.
  const slopeOf = (cause: number, i: number): Float64Array =>
    tabulate(size, (parameter) => {
      const [earlier, other] = [Math.floor(parameter / causes), parameter % causes];
      if (earlier > i) return 0;
      return (
        (other === cause ? before(earlier) : 0) -
        over(incidence[cause][i] - incidence[cause][earlier], earlier)
      );
    });

  const massScores = table.events.map((counts, cause) => tailRatios(counts, incidence[cause]));
  const failing = massScores.map((massScore, cause) =>
    massScore.map((each, i) => each * (incidence[cause][i] - (incidence[cause][i - 1] ?? 0))),
  );
  const [failingLater, freeLater] = [tailSums(added(...failing)), tailSums(table.free)];
  const information = tabulate(size * size, (entry) => {
    const [row, column] = [Math.floor(entry / size), entry % size];
    const [i, earlier] = [Math.floor(row / causes), Math.floor(column / causes)];
    if (earlier >= i) return earlier === i ? over(over(freeLater[i], i), i) : 0;
    return over(massScores[row % causes][i] * before(i) - over(failingLater[i + 1], i), earlier);
  });
  table.events.forEach((counts, cause) =>
    counts.forEach((count, i) => {
      if (count === 0) return;
      const [slope, curvature] = [slopeOf(cause, i), count / square(incidence[cause][i])];
      slope.forEach((each, row) =>
        addScaled(information.subarray(row * size, (row + 1) * size), curvature * each, slope),
      );
    }),
  );

  const factor = cholesky(information, size, 1e-10);
  const errorOf = (slope: Float64Array): number =>
    Math.sqrt(dot(slope, solveCholesky(factor!, slope)));
  return factor && incidence.map((cdf, cause) => cdf.map((_, i) => errorOf(slopeOf(cause, i))));
};

export const VARIANCES = { expected, observed };
