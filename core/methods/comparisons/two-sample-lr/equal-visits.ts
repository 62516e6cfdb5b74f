// Two tests for current status data that need equal distributions of visits (Groeneboom 2012,
// section 5). Sun's compares the groups' numbers of positives (equations 5.5 to 5.7); Andersen and
// Rønn's sums F_2^2 - F_1^2 over the visits (5.8). Each is a Z that is positive where the second
// group has earlier events; NaN if all statuses are equal.
import { type CurrentStatus, poolByTime } from "../../../data/shapes/current-status.ts";
import { StatusMle } from "../../../npmle/status-mle.ts";
import { square } from "../../../numeric/math.ts";
import type { Support } from "../../../numeric/smoothing/kernel.ts";
import { sum } from "../../../numeric/vectors.ts";
import { rowsWithin, stack } from "./plain-ratio.ts";

type OlderTest = (groups: CurrentStatus[], window: Support) => number;

function sunTest(
  variance: (positives: number[], shares: number[], n: number) => number,
): OlderTest {
  return (groups, window) => {
    const sizes = groups.map(({ total }) => sum(total));
    const shares = sizes.map((size) => size / sum(sizes));
    const positives = groups.map(({ time, positive }) =>
      sum(positive.subarray(...rowsWithin(time, window))),
    );
    const spread = Math.sqrt(variance(positives, shares, sum(sizes)));
    return spread > 0 ? (shares[0] * positives[1] - shares[1] * positives[0]) / spread : NaN;
  };
}

export const OLDER_TESTS = {
  // Equations 5.5 to 5.7.
  sun: sunTest(
    (positives, [first, second], n) => first * second * sum(positives) * (1 - sum(positives) / n),
  ),

  // Equation 5.2.
  "sun-original": sunTest(
    (positives, [first, second]) => square(second) * positives[0] + square(first) * positives[1],
  ),

  // Equation 5.8.
  "andersen-ronn": (groups, window) => {
    const pooled = poolByTime(stack(groups));
    const [first, second, common] = [...groups, pooled].map((sample) => new StatusMle(sample));
    let [difference, variance] = [0, 0];
    for (let [row, end] = rowsWithin(pooled.time, window); row < end; row++) {
      const time = pooled.time[row];
      const cdf = common.cdf(time);
      difference += pooled.total[row] * (square(second.cdf(time)) - square(first.cdf(time)));
      variance += pooled.total[row] * cdf * cdf * cdf * (1 - cdf);
    }
    const share = sum(groups[0].total) / sum(pooled.total);
    return variance > 0 ? difference / Math.sqrt((4 * variance) / (share * (1 - share))) : NaN;
  },
} satisfies Record<string, OlderTest>;

/**
 * Whether the Kolmogorov-Smirnov test finds, at the 1% level, that two groups were seen at
 * different times.
 */
export function visitsDiffer(groups: CurrentStatus[]): boolean {
  const [m, n] = groups.map(({ total }) => sum(total));
  const signed = groups.map(({ time, total }, group) => ({
    time,
    total,
    positive: total.map((subjects) => subjects / (group === 0 ? m : -n)),
  }));
  let [gap, largest] = [0, 0];
  for (const step of poolByTime(stack(signed)).positive)
    largest = Math.max(largest, Math.abs((gap += step)));
  return largest * Math.sqrt((m * n) / (m + n)) > 1.628;
}
