import { Random } from "../core/numeric/probability/random.ts";
import { tabulate } from "../core/numeric/vectors.ts";
import type { Workload } from "./harness.ts";
import { fitting } from "./inputs.ts";

const DATA = {
  responses(n: number, random: Random): object {
    const x = tabulate(n, () => random.uniform());
    return { x, y: x.map((value) => random.normal(value * value, 0.1)) };
  },
  exponential: (n: number, random: Random): object => ({
    x: tabulate(n, () => random.exponential()),
  }),
  normal: (n: number, random: Random): object => ({ x: tabulate(n, () => random.normal()) }),
};

function timing(
  method: string,
  data: keyof typeof DATA,
  n: number,
  target?: string,
  model?: string,
): Workload {
  return {
    name: `shapes: ${method}${model ? `, ${model}` : ""}, n = ${n}`,
    target,
    prepare: fitting(method, () => DATA[data](n, Random.fromSeed(1)), model ? { model } : {}),
  };
}

export const workloads: Workload[] = [
  timing("isotonic", "responses", 1_000_000, "under 1 s"),
  timing("grenander", "exponential", 1_000_000, "under 1 s"),
  timing("log-concave", "normal", 100_000, "under 1 s"),
  timing("convex-density", "exponential", 100_000, "under 1 s"),
  timing("convex-density", "exponential", 10_000, undefined, "npmle"),
  timing("convex-regression", "responses", 100_000),
];
