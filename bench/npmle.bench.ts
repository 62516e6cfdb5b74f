import { Random } from "../core/numeric/probability/random.ts";
import { tabulate } from "../core/numeric/vectors.ts";
import type { Columns, Workload } from "./harness.ts";
import { caseTwo, currentStatus, fitting } from "./inputs.ts";

/** Exponential times, of which a third are right-censored and the rest exact. */
function exactTimes(n: number): Columns {
  const random = Random.fromSeed(1);
  const left = tabulate(n, () => random.exponential());
  return { left, right: left.map((time, row) => (row % 3 === 0 ? Infinity : time)) };
}

function workload(
  name: string,
  target: string | undefined,
  method: string,
  data: () => Columns,
  options = {},
): Workload {
  return { name, target, prepare: fitting(method, data, options) };
}

export const workloads: Workload[] = [
  workload("npmle with limits, two visits, n = 1000", "under 2 s", "npmle", () => caseTwo(1000)),
  workload("npmle with limits, exact times, n = 1000", "under 2 s", "npmle", () =>
    exactTimes(1000),
  ),
  workload(
    "npmle with limits, current status, n = 1000",
    "under 2 s",
    "npmle",
    () => currentStatus(1000),
    {
      censoring: "current-status",
    },
  ),
  workload("npmle with limits, two visits, n = 100000", undefined, "npmle", () => caseTwo(100_000)),
  workload(
    "npmle by 10000 groups of 10",
    "20 s",
    "npmle",
    () => ({
      ...caseTwo(100_000),
      site: Array.from({ length: 100_000 }, (_, row) => `s${row % 10_000}`),
    }),
    { by: "site" },
  ),
  workload("smoothed-em, n = 10000", "under 1 s", "smoothed-em", () => caseTwo(10_000), {
    interval: "none",
  }),
  workload("piecewise-exponential, n = 10000", "under 1 s", "piecewise-exponential", () =>
    caseTwo(10_000),
  ),
];
