// Survival P_j on a grid of ages from grouped, doubly censored counts (Turnbull 1974, sections 4
// and 5). It maximises
//
//   sum of deaths_j log(P_(j-1) - P_j) + losses_j log P_j + late_j log(1 - P_j),
//
// where the late entries are the left-censored subjects.
import type { Intervals } from "../../../data/shapes/ends.ts";
import type { GroupedCounts } from "../../../data/shapes/grouped-counts.ts";
import { type Coverage, innermostIntervals } from "../../../npmle/innermost.ts";
import { solveNpmle } from "../../../npmle/solver.ts";
import { log, pow } from "../../../numeric/math.ts";
import { countAtMost, distinctValues } from "../../../numeric/sort.ts";
import { tabulate } from "../../../numeric/vectors.ts";
import { refuse } from "../../../results/errors.ts";

/** Cell j is the period that ends at `ages[j]`; one more cell lies beyond the last age. */
export interface Periods extends Coverage {
  ages: Float64Array;
  weight: Float64Array;
  /**
   * For grouped counts, each period's exact events: in the first period their rows look like
   * left-censored ones.
   */
  exact?: Float64Array;
}

export interface PeriodFit {
  /**
   * At the start of each cell, and 0 after the last: a row's probability is `survival[first] -
   * survival[end]`.
   */
  survival: Float64Array;
  iterations: number;
  converged: boolean;
}

export function periodsOfCounts({
  time,
  exact,
  leftCensored,
  rightCensored,
}: GroupedCounts): Periods {
  const cells = time.length + 1;
  const [first, end, weight]: number[][] = [[], [], []];
  const add = (from: number, to: number, count: number): void => {
    if (count === 0) return;
    first.push(from);
    end.push(to);
    weight.push(count);
  };
  for (let age = 0; age < time.length; age++) {
    add(age, age + 1, exact[age]);
    add(0, age + 1, leftCensored[age]);
    add(age + 1, cells, rightCensored[age]);
  }
  return {
    ages: time,
    exact,
    cells,
    first: Int32Array.from(first),
    end: Int32Array.from(end),
    weight: Float64Array.from(weight),
  };
}

export function periodsOfIntervals({ left, right, weight, closed }: Intervals): Periods {
  const ages = distinctValues(left, right).filter(Number.isFinite);
  const cells = ages.length + 1;
  const holdsLeft = (row: number): boolean =>
    left[row] > -Infinity && (closed || left[row] === right[row]);
  return {
    ages,
    cells,
    first: Int32Array.from(left, (time, row) => countAtMost(ages, time) - Number(holdsLeft(row))),
    end: Int32Array.from(right, (time) => (time < Infinity ? countAtMost(ages, time) : cells)),
    weight,
  };
}

/** Prepares once what a bootstrap's fits share. */
export function likelihoodMaximiser(periods: Periods): (weight: Float64Array) => PeriodFit {
  const support = innermostIntervals({
    left: Float64Array.from(periods.first),
    right: Float64Array.from(periods.end),
  });
  return (weight) => {
    const { mass, iterations, converged } = solveNpmle(support, weight);
    const survival = new Float64Array(periods.cells + 1);
    mass.forEach((value, k) => (survival[support.to[k] - 1] = value));
    for (let cell = periods.cells - 1; cell >= 0; cell--) survival[cell] += survival[cell + 1];
    return { survival: survival.map((value) => value / survival[0]), iterations, converged };
  };
}

export function logLikelihood({ first, end, weight }: Periods, survival: Float64Array): number {
  return weight.reduce(
    (total, count, row) => total + count * log(survival[first[row]] - survival[end[row]]),
    0,
  );
}

/**
 * The chance of surviving a period, given those at risk, the events, and those lost since the age
 * before (section 7).
 */
export const LOSS_TIMINGS = {
  start: (atRisk, events) => (atRisk - events) / atRisk,
  end: (atRisk, events, lost) => (atRisk + lost - events) / (atRisk + lost),
  "joint-risk": (atRisk, events, lost) =>
    pow((atRisk - events) / (atRisk + lost), events / (events + lost)),
  half: (atRisk, events, lost) => (atRisk + lost / 2 - events) / (atRisk + lost / 2),
} satisfies Record<string, (atRisk: number, events: number, lost: number) => number>;

export type LossTiming = keyof typeof LOSS_TIMINGS;

export const STARTS = {
  decreasing: ({ cells }: Periods) => tabulate(cells + 1, (cell) => 1 - cell / cells),
  "product-limit": (periods: Periods): Float64Array => {
    const { first, end, weight, cells } = periods;
    const events = new Float64Array(cells);
    weight.forEach((count, row) => {
      if (end[row] === first[row] + 1 && end[row] < cells) events[first[row]] += count;
    });
    const survival = productLimit(periods, periods.exact ?? events, "start");
    if (
      weight.every(
        (count, row) =>
          count === 0 || end[row] === cells || survival[first[row]] > survival[end[row]],
      )
    )
      return survival;
    return refuse(
      "The product-limit start gives no probability to some censored subjects.",
      "Use start: decreasing.",
    );
  },
};

/**
 * The events of each period, with those known only to lie in several shared out by `survival`
 * (equations 4.1, 8.2).
 */
export function adjustedEvents(
  { cells, first, end, weight }: Periods,
  survival: Float64Array,
): Float64Array {
  const [events, change] = [new Float64Array(cells), new Float64Array(cells)];
  for (let row = 0; row < weight.length; row++) {
    if (end[row] === cells || weight[row] === 0) continue;
    if (end[row] === first[row] + 1) {
      events[first[row]] += weight[row];
    } else {
      const share = weight[row] / (survival[first[row]] - survival[end[row]]);
      change[end[row] - 1] += share;
      if (first[row] > 0) change[first[row] - 1] -= share;
    }
  }
  for (let cell = cells - 2, share = 0; cell >= 0; cell--) {
    share += change[cell];
    events[cell] += (survival[cell] - survival[cell + 1]) * Math.max(share, 0);
  }
  return events;
}

function productLimit(
  { cells, first, end, weight }: Periods,
  events: Float64Array,
  timing: LossTiming,
): Float64Array {
  const lost = new Float64Array(cells);
  for (let row = 0; row < weight.length; row++)
    if (end[row] === cells) lost[first[row]] += weight[row];
  // A subject open at both ends was never watched, so was not lost in the first period.
  lost[0] = 0;
  const chance = LOSS_TIMINGS[timing];
  const survival = new Float64Array(cells + 1);
  for (let cell = cells - 2, atRisk = 0; cell >= 0; cell--) {
    atRisk += events[cell] + lost[cell + 1];
    survival[cell + 1] = events[cell] > 0 ? chance(atRisk, events[cell], lost[cell]) : 1;
  }
  survival[0] = 1;
  for (let cell = 1; cell < cells; cell++) survival[cell] *= survival[cell - 1];
  return survival;
}

export interface Iteration {
  losses: LossTiming;
  start: keyof typeof STARTS;
  tolerance: number;
  maxIterations: number;
}

/** Section 4: shares out the censored events and takes the product limit, until nothing moves. */
export function selfConsistent(
  periods: Periods,
  { losses, start, tolerance, maxIterations }: Iteration,
  watch?: (iteration: number, survival: Float64Array, events?: Float64Array) => void,
): PeriodFit {
  let survival = STARTS[start](periods);
  watch?.(0, survival);
  for (let iterations = 1; iterations <= maxIterations; iterations++) {
    const events = adjustedEvents(periods, survival);
    const next = productLimit(periods, events, losses);
    let change = 0;
    for (let cell = 0; cell < next.length; cell++)
      change = Math.max(change, Math.abs(next[cell] - survival[cell]));
    survival = next;
    watch?.(iterations, survival, events);
    if (change < tolerance) return { survival, iterations, converged: true };
  }
  return { survival, iterations: maxIterations, converged: false };
}
