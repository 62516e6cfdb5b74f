// The default limits of the unsmoothed cumulative incidences (Maathuis and Hudgens 2011). Where many
// subjects share each visit an incidence is nearly a binomial share. Where single visits are spread
// out, one cause against the rest is plain current status data, with likelihood ratio limits. For
// intervals the errors come from the observed information of the support, which is our own choice.
import type { CauseIntervals } from "../../../data/shapes/causes.ts";
import {
  type Bounds,
  SHARES,
  adjustedWaldLimits,
  effectiveSize,
  within,
} from "../../../inference/limits.ts";
import { inwardOf } from "../../../npmle/edges.ts";
import type { Limits } from "../../../npmle/smooth/smle-curve.ts";
import { FEWEST_AT_A_TIME, hasCommonVisits, statusLimits } from "../../../npmle/status-limits.ts";
import { type StepCdf, cdfAt } from "../../../npmle/step-cdf.ts";
import { invertSymmetric } from "../../../numeric/linear/dense.ts";
import { square } from "../../../numeric/math.ts";
import { criticalValue } from "../../../numeric/probability/distributions.ts";
import { countAtMost } from "../../../numeric/sort.ts";
import { runningSums, sum } from "../../../numeric/vectors.ts";
import { type CauseTable, VARIANCES } from "./cause-table.ts";
import type { CauseLimits } from "./incidence-limits.ts";

/** Inverting the information takes the cube of this. */
const MOST_STEPS = 600;

export function statusCauseLimits(
  table: CauseTable,
  curves: StepCdf[],
  at: number[],
  level: number,
): CauseLimits {
  const { time, total, events } = table;
  const incidence = curves.map((curve) => time.map((visit) => cdfAt(curve, visit)));
  const errors = hasCommonVisits(table) ? VARIANCES.expected(table, incidence) : undefined;
  const limits = curves.map((curve, cause) => {
    // Banerjee and Wellner's smaller cut-off falls short where a cause is still rare.
    const ratio = statusLimits(
      { time, total, positive: events[cause] },
      square(criticalValue(level)),
    );
    return at.map((point): Limits => {
      const [slot, estimate] = [countAtMost(time, point) - 1, cdfAt(curve, point)];
      if (errors && time[slot] === point)
        return { se: errors[cause][slot], ...adjustedWaldLimits(estimate, total[slot], level) };
      return {
        lower: Math.min(ratio.limit(point, "lower"), estimate),
        upper: Math.max(ratio.limit(point, "upper"), estimate),
      };
    });
  });
  return { limits, warnings: [] };
}

export function intervalCauseLimits(
  sample: CauseIntervals,
  curves: StepCdf[],
  at: number[],
  level: number,
): CauseLimits {
  const steps = sum(curves.map(({ to }) => to.length));
  const errors = steps <= MOST_STEPS ? stepErrors(sample, curves) : undefined;
  if (!errors) {
    const why =
      steps > MOST_STEPS
        ? `the curves have over ${MOST_STEPS} steps`
        : "the information is singular";
    return {
      limits: [],
      warnings: [`There are no default limits, as ${why}. Set interval: bootstrap.`],
    };
  }
  const { left, right, weight } = sample;
  const inward = inwardOf(sample);
  const limits = curves.map(({ from, to, mass, cdf }, cause) =>
    at.map((time): Limits => {
      const subjects = (counts: (row: number) => boolean): number =>
        sum(weight.filter((_, row) => counts(row)));
      const known = subjects((row) => left[row] >= time || right[row] <= time);
      const isShared =
        subjects((row) => left[row] === time || right[row] === time) >= FEWEST_AT_A_TIME;
      const after = (count: number): Bounds => {
        const [share, se] = count > 0 ? [cdf[count - 1], errors[cause][count - 1]] : [0, 0];
        const size = effectiveSize(share, se, count > 0 ? sum(weight) : known);
        const { lower, upper } = adjustedWaldLimits(share, size, level);
        // Off a common visit the steps fall by chance: a continuity correction allows for that.
        const half = (step = 0): number => (isShared ? 0 : Math.min(step, se) / 2);
        return within(
          { lower: lower - half(mass[count - 1]), upper: upper + half(mass[count]) },
          SHARES,
        );
      };
      // The limits hold wherever in a support interval its mass lies.
      const later = inward(time, "upper");
      const ended = countAtMost(to, later);
      const begun =
        ended + Number(from[ended] < later || (ended === 0 && to.length > 0 && !isShared));
      const own = after(countAtMost(to, time));
      return {
        lower: Math.min(own.lower, after(countAtMost(to, inward(time, "lower"))).lower),
        upper: known > 0 ? Math.max(own.upper, after(begun).upper) : 1,
      };
    }),
  );
  return { limits, warnings: [] };
}

/** The standard error of each cause's incidence after each of its steps. */
function stepErrors(
  { left, right, weight, cause, closed }: CauseIntervals,
  curves: StepCdf[],
): Float64Array[] | undefined {
  const offsets = runningSums(Float64Array.of(0, ...curves.map(({ to }) => to.length)));
  const heights = curves.flatMap(({ cdf }) => cdf);
  const size = heights.length;
  const information = new Float64Array(size * size);
  // A row's chance is a sum of heights with signs; before a curve's first step it has none.
  type Term = [height: number, sign: number];
  const term = (k: number, count: number, sign: number): Term[] =>
    count > 0 ? [[offsets[k] + count - 1, sign]] : [];
  const add = (terms: Term[], curvature: number): void => {
    for (const [i, a] of terms)
      for (const [j, b] of terms) information[i * size + j] += curvature * a * b;
  };
  weight.forEach((count, row) => {
    const holdsLeft = closed || left[row] === right[row];
    const before = (k: number): Term[] => {
      const ended = countAtMost(curves[k].to, left[row]);
      return term(k, ended - Number(holdsLeft && curves[k].to[ended - 1] === left[row]), -1);
    };
    const own = cause[row];
    const terms =
      own < 0
        ? curves.flatMap((_, k) => before(k))
        : [...before(own), ...term(own, countAtMost(curves[own].to, right[row]), 1)];
    const chance = Number(own < 0) + sum(terms.map(([i, sign]) => sign * heights[i]));
    if (count > 0) add(terms, count / square(chance));
  });
  // If nobody is left at the end the last heights add up to 1, which a stiff penalty holds them to.
  const lasts = curves.flatMap(({ to }, k) => term(k, to.length, 1));
  if (sum(lasts.map(([i]) => heights[i])) > 1 - 1e-9) add(lasts, 1e4 * square(sum(weight)));
  const covariance = invertSymmetric(information, size);
  return (
    covariance &&
    curves.map(({ to }, k) =>
      Float64Array.from(to, (_, step) => Math.sqrt(covariance[(offsets[k] + step) * (size + 1)])),
    )
  );
}
