// Every method with its default options, at 2000 rows and at 20,000. Linear cost gives 10 x.
import { formatNumber } from "../core/text.ts";
import { fit } from "../dist/index.js";
import { METHOD_CASES, type MethodCase, cohort, nameOf } from "../test/support/method-cases.ts";
import { type Workload, cpuTime } from "./harness.ts";

const [SMALL, LARGE] = [2000, 20_000];

const run = fit as (method: string, rows: object[], options: object) => ReturnType<typeof fit>;

function seconds({ method, rows, options, timed }: MethodCase, n: number): number {
  const data = rows(cohort(n));
  const { ms, result } = cpuTime(
    () => run(method, data, { ...options, ...timed }),
    n === SMALL ? 2 : 1,
  );
  if (!result.diagnostics[0].converged) throw new Error(`no convergence at n = ${n}`);
  return ms / 1000;
}

function growth(example: MethodCase): string {
  const peak = process.resourceUsage().maxRSS;
  const small = seconds(example, SMALL);
  const first = `${formatNumber(small)} s at n = ${SMALL}`;
  try {
    const large = seconds(example, LARGE);
    const megabytes = Math.round((process.resourceUsage().maxRSS - peak) / 1024);
    return `${first}, ${formatNumber(large)} s at ${LARGE}: ${formatNumber(large / small, 2)} x; peak memory up ${megabytes} MB`;
  } catch (error) {
    return `${first}; failed at ${LARGE}: ${(error as Error).message}`;
  }
}

export const workloads: Workload[] = METHOD_CASES.map((example) => ({
  name: `growth of ${nameOf(example)}`,
  target: example.method === "forest" ? "10 s and 120 s" : "2 s and 20 s",
  measure() {
    try {
      return growth(example);
    } catch (error) {
      return `failed: ${(error as Error).message}`;
    }
  },
}));
