// Every method at the size of an ordinary study and at ten times that, with few resamples. Linear cost gives 10 x.
import { formatNumber } from "../core/text.ts";
import { fit } from "../dist/index.js";
import { METHOD_CASES, type MethodCase, cohort, nameOf } from "../test/support/method-cases.ts";
import { type Workload, cpuTime } from "./harness.ts";

const run = fit as (method: string, rows: object[], options: object) => ReturnType<typeof fit>;

function milliseconds({ method, rows, options, timed, quick }: MethodCase, n: number): number {
  const data = rows(cohort(n));
  const { ms, result } = cpuTime(() => run(method, data, { ...options, ...timed, ...quick }));
  if (!result.diagnostics[0].converged) throw new Error(`no convergence at n = ${n}`);
  return ms;
}

function growth(example: MethodCase): string {
  const { usual } = example;
  const peak = process.resourceUsage().maxRSS;
  // The large fit first, since it leaves the code compiled.
  const [large, small] = [milliseconds(example, 10 * usual), milliseconds(example, usual)];
  const megabytes = Math.round((process.resourceUsage().maxRSS - peak) / 1024);
  return `${formatNumber(small)} ms at n = ${usual}, ${formatNumber(large)} ms at ${10 * usual}: ${formatNumber(large / small, 2)} x; peak memory up ${megabytes} MB`;
}

export const workloads: Workload[] = METHOD_CASES.map((example) => ({
  name: `growth of ${nameOf(example)}`,
  measure() {
    try {
      return growth(example);
    } catch (error) {
      return `failed: ${(error as Error).message}`;
    }
  },
}));
