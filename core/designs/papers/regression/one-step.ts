// The one-step estimator (Huang and Wellner 1997, equations 2.3 to 2.5 and theorem 2.2): a single, undamped step of the
// iterative convex minorant algorithm. It starts from the true distribution function, so only a design can compute it.
import type { Law } from "../../../laws/distributions.ts";
import type { IntervalEnds } from "../../../npmle/innermost.ts";
import { Pava } from "../../../numeric/isotonic/pava.ts";
import { clamp, square } from "../../../numeric/math.ts";
import { countAtMost, distinctValues } from "../../../numeric/sort.ts";

/** It steps at the visits that bound an event. No time is exact, and a left end of 0 is no visit. */
export function oneStepCdf({ left, right }: IntervalEnds, start: Law["cdf"]): Law["cdf"] {
  const isVisit = (time: number): boolean => time > 0 && time < Infinity;
  const visits = distinctValues(left, right).filter(isVisit);
  // The increments of the paper's V and G.
  const [rise, run] = [new Float64Array(visits.length), new Float64Array(visits.length)];
  const add = (time: number, score: number): void => {
    if (!isVisit(time)) return;
    const visit = countAtMost(visits, time) - 1;
    rise[visit] += score + start(time) * square(score);
    run[visit] += square(score);
  };
  for (let row = 0; row < left.length; row++) {
    const probability = start(right[row]) - start(left[row]);
    add(left[row], -1 / probability);
    add(right[row], 1 / probability);
  }
  const slopes = new Pava(visits.length).fit(rise, run).fitted();
  return (time) => clamp(slopes[countAtMost(visits, time) - 1] ?? 0, 0, 1);
}
