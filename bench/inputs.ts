// The data that workloads fit: the files that the peers were timed on, and draws from designs.
import { bracket } from "../core/designs/parts.ts";
import { findDesign } from "../core/designs/registry.ts";
import { weibullLaw } from "../core/laws/distributions.ts";
import { Random } from "../core/numeric/probability/random.ts";
import { tabulate } from "../core/numeric/vectors.ts";
import { fit } from "../dist/index.js";
import { type Columns, type Workload, input } from "./harness.ts";

export function fitting(
  method: string,
  data: () => object,
  options: object = {},
): Workload["prepare"] {
  return () => {
    const columns = data();
    return () => fit(method, columns, options);
  };
}

export function drawn(name: string, parameters: object): Columns {
  const design = findDesign(name);
  return design.generate(design.parameters.parse(parameters), Random.fromSeed(1)) as Columns;
}

export function currentStatus(n: number): Columns {
  return input(`current-status-${n}.csv`, () => {
    const random = Random.fromSeed(1);
    const time = tabulate(n, () => random.uniform(0, 2));
    return { time, status: time.map((visit) => Number(random.uniform(0, 2) <= visit)) };
  });
}

/** Weibull events under proportional hazards, seen at two visits. */
export function twoVisits(
  n: number,
  random: Random,
  logHazardRatio: (row: number) => number = () => 0,
): Columns {
  const [left, right] = [new Float64Array(n), new Float64Array(n)];
  for (let i = 0; i < n; i++) {
    const event = weibullLaw(1.5, Math.exp(-logHazardRatio(i) / 1.5)).quantile(random.uniform());
    const first = random.uniform(0, 1.5);
    [left[i], right[i]] = bracket(event, [first, first + random.uniform(0.05, 1)]);
  }
  return { left, right };
}

export function caseTwo(n: number): Columns {
  return input(`case2-${n}.csv`, () => twoVisits(n, Random.fromSeed(2)));
}

export function twoGroups(): Columns {
  return input("two-groups-200.csv", () => ({
    ...twoVisits(200, Random.fromSeed(4), (row) => (row < 100 ? 0 : 0.4)),
    group: Array.from({ length: 200 }, (_, row) => (row < 100 ? "a" : "b")),
  }));
}
