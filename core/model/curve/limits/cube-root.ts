// Limits that rest on the NPMLE's cube-root rate, which holds where visit times are spread
// continuously: n^(1/3) (estimate - F(t)) tends to a multiple of Chernoff's variable (Huang and
// Wellner 1997, section 2.2).
import type { CurrentStatus } from "../../../data/shapes/current-status.ts";
import { type Bootstrap, bootstrap } from "../../../inference/bootstrap.ts";
import { type Bounds, SHARES, basicLimits, within } from "../../../inference/limits.ts";
import { requireCounts } from "../../../inference/resample.ts";
import { innermostIntervals, rowProbabilities } from "../../../npmle/innermost.ts";
import type { Npmle } from "../../../npmle/pointwise.ts";
import { solveNpmle } from "../../../npmle/solver.ts";
import { StatusMle, redrawStatuses } from "../../../npmle/status-mle.ts";
import { cdfAt, stepCdf } from "../../../npmle/step-cdf.ts";
import { cbrt, clamp, pow, square } from "../../../numeric/math.ts";
import { chernoffCritical } from "../../../numeric/probability/limit-laws.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import { BoundaryKernel, type Support } from "../../../numeric/smoothing/kernel.ts";
import { countAtMost } from "../../../numeric/sort.ts";
import { type Numbers, pick, sum, tabulate } from "../../../numeric/vectors.ts";
import { byElement } from "../../../rounds/folds.ts";
import { recordDraws } from "../../../rounds/record.ts";
import { type Rounds, replicates } from "../../../rounds/rounds.ts";

/**
 * The estimate plus and minus a quantile of Chernoff's variable times (4 f / (n xi))^(1/3), with f
 * the density and xi the density of information at the time (Huang and Wellner 1997, theorems 2.1
 * and 2.2). Both are kernel estimates.
 */
export function chernoffLimits(
  npmle: Npmle,
  times: number[],
  support: Support,
  level: number,
): Bounds[] {
  const { sample, curve, status, cells, mass } = npmle;
  const n = sum(sample.weight);
  const smooth = (time: number, rate: number, points: Numbers, weights: Numbers): number => {
    const bandwidth = (support[1] - support[0]) * pow(n, -rate);
    const kernel = new BoundaryKernel(time, bandwidth, support);
    let total = 0;
    for (let i = 0; i < points.length; i++)
      if (Math.abs(time - points[i]) < bandwidth)
        total += weights[i] * kernel.value((time - points[i]) / bandwidth);
    return total / bandwidth;
  };
  const probability = rowProbabilities(cells, mass);
  const curvature = sample.weight.map((weight, row) => weight / square(probability[row]));
  const information = (time: number, estimate: number): number =>
    status
      ? smooth(time, 1 / 5, status.time, status.total) / (estimate * (1 - estimate))
      : smooth(time, 1 / 5, sample.left, curvature) + smooth(time, 1 / 5, sample.right, curvature);

  const critical = chernoffCritical(level);
  return times.map((time) => {
    const estimate = cdfAt(curve, time);
    const [density, xi] = [smooth(time, 1 / 7, curve.to, curve.mass), information(time, estimate)];
    const usable = estimate > 0 && estimate < 1 && density > 0 && xi > 0;
    const reach = usable ? critical * cbrt((4 * density) / xi) : NaN;
    return within({ lower: estimate - reach, upper: estimate + reach }, SHARES);
  });
}

interface Resampling {
  replicates: number;
  level: number;
}

/**
 * Keeps the visit times, and draws each status afresh from the smoothed estimate (Sen and Xu 2015).
 */
export function senXuLimits(
  status: CurrentStatus,
  times: number[],
  support: Support,
  { replicates: count, level }: Resampling,
): Rounds<Bounds[]> {
  const mle = new StatusMle(status);
  const bandwidth = (support[1] - support[0]) * pow(sum(status.total), -1 / 5);
  const smoothed = (time: number): number => clamp(mle.smoothed(time, bandwidth, support), 0, 1);
  const [refit, centres] = [redrawStatuses(status, smoothed), times.map(smoothed)];
  const rows = times.map((time) => countAtMost(status.time, time) - 1);
  const heights = ({ start, levels, height }: StatusMle): Float64Array => {
    const starts = start.subarray(0, levels);
    return tabulate(rows.length, (i) =>
      rows[i] < 0 ? 0 : height[countAtMost(starts, rows[i]) - 1],
    );
  };
  const estimates = heights(mle);
  const draw = (random: Random): Float64Array =>
    heights(refit(random)).map((height, i) => height - centres[i]);
  const limits = byElement((errors, i) => limitsFromErrors(estimates[i], errors, level));
  return replicates(count, draw, limits, { record: recordDraws("error", times) });
}

/**
 * Refits subsets of `size` subjects, and scales their errors down at the cube-root rate (Politis
 * and Romano 1994).
 */
export function subsamplingLimits(
  { sample, curve }: Npmle,
  times: number[],
  size: number,
  { replicates: count, level }: Resampling,
): Rounds<Bootstrap<Bounds[]>> {
  requireCounts(sample.weight);
  let n = 0;
  const subjectsUpTo = sample.weight.map((weight) => (n += weight));
  const estimates = times.map((time) => cdfAt(curve, time));
  const [shrinkage, ones] = [cbrt(size / n), new Float64Array(size).fill(1)];

  const draw = (random: Random): Float64Array | undefined => {
    const rows = subset(random, n, size).map((subject) => countAtMost(subjectsUpTo, subject));
    const cells = innermostIntervals({
      ...sample,
      left: pick(sample.left, rows),
      right: pick(sample.right, rows),
    });
    const { mass, converged } = solveNpmle(cells, ones);
    if (!converged) return undefined;
    const refitted = stepCdf(cells, mass, sample);
    return tabulate(times.length, (i) => shrinkage * (cdfAt(refitted, times[i]) - estimates[i]));
  };
  const limits = (columns: Float64Array[]): Bounds[] =>
    columns.map((errors, i) => limitsFromErrors(estimates[i], errors, level));
  return bootstrap(count, draw, limits, { record: recordDraws("error", times) });
}

/** `size` of the numbers below `n`, without replacement (Floyd's algorithm). */
function subset(random: Random, n: number, size: number): number[] {
  const chosen = new Set<number>();
  for (let last = n - size; last < n; last++) {
    const candidate = Math.floor(random.uniform() * (last + 1));
    chosen.add(chosen.has(candidate) ? last : candidate);
  }
  return [...chosen];
}

function limitsFromErrors(estimate: number, errors: Float64Array, level: number): Bounds {
  return within(basicLimits(estimate, errors, level, 0), SHARES);
}
