import type { Workload } from "./harness.ts";
import { caseTwo, currentStatus, fitting, twoGroups } from "./inputs.ts";

const smoothing = { at: Array.from({ length: 100 }, (_, i) => (i + 1) / 50), support: [0, 2] };

export const workloads: Workload[] = [
  ...[
    [1000, 4808],
    [10_000, 44_409],
  ].map(([n, ms]) => ({
    name: `smle bootstrap, n = ${n}`,
    peer: { name: "curstatCI", ms },
    target: "200 x",
    prepare: fitting("smle", () => currentStatus(n), { ...smoothing, bandwidth: 2 * n ** -0.2 }),
  })),
  {
    name: "smle local bandwidth, n = 1000",
    peer: { name: "curstatCI", ms: 3564 },
    target: "100 x",
    prepare: fitting("smle", () => currentStatus(1000), {
      ...smoothing,
      bandwidth: "local",
      interval: "none",
    }),
  },
  ...[
    [1000, 3, -857.3890927],
    [10_000, 17, -8381.3623971],
    [100_000, 231, -84206.31824],
  ].map(([n, ms, loglik]) => ({
    name: `npmle, n = ${n}`,
    peer: { name: "icenReg", ms, loglik },
    target: n > 1000 ? "3 x" : undefined,
    prepare: fitting("npmle", () => caseTwo(n), { interval: "none" }),
  })),
  {
    name: "logrank, normal, n = 200",
    peer: { name: "interval", ms: 772, loglik: -137.9001441 },
    target: "100 x",
    prepare: fitting("logrank", twoGroups, { inference: "normal" }),
  },
];
