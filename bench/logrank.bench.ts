import type { Workload } from "./harness.ts";
import { fitting, twoGroups } from "./inputs.ts";

export const workloads: Workload[] = [
  {
    name: "logrank, 999 x 999 within-subject, n = 200",
    peer: { name: "interval", ms: 22_496, loglik: -137.9001441 },
    target: "30 x",
    prepare: fitting("logrank", twoGroups, { inference: "wsr-permutation" }),
  },
];
