// When subjects join a trial, in calendar time.
import type { Random } from "../../numeric/probability/random.ts";
import { countAtMost } from "../../numeric/sort.ts";
import type { Cohort } from "./parameters.ts";

/** Draws the calendar time at which a subject joins, unless all join at 0. */
export function enrolment({ accrual }: Cohort): ((random: Random) => number) | undefined {
  if (!accrual) return undefined;
  const { until, rates } = typeof accrual === "number" ? { until: [accrual], rates: [1] } : accrual;
  const starts = [0, ...until];
  const joined = [0];
  rates.forEach((rate, k) => joined.push(joined[k] + rate * (until[k] - starts[k])));
  return (random) => {
    const place = random.uniform(0, joined.at(-1));
    const k = countAtMost(joined, place) - 1;
    return starts[k] + (place - joined[k]) / rates[k];
  };
}
