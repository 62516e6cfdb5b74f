import { type Workload, timeInR } from "./harness.ts";
import { caseTwo, currentStatus, fitting, twoGroups } from "./inputs.ts";

const smoothing = { at: Array.from({ length: 100 }, (_, i) => (i + 1) / 50), support: [0, 2] };

/** curstatCI takes the distinct times in order, with their positives and totals. */
const curstatTime = (n: number, call: string) => (): number | undefined =>
  timeInR(
    `current-status-${n}.csv`,
    `library(curstatCI); x <- (1:100) / 50
    data <- data.frame(t = sort(unique(d$time)), rowsum(cbind(freq1 = d$status, freq2 = 1), d$time))`,
    call,
    1,
  );

export const workloads: Workload[] = [
  ...[
    [1000, 4808],
    [10_000, 44_409],
  ].map(([n, ms]) => ({
    name: `smle bootstrap, n = ${n}`,
    peer: {
      name: "curstatCI",
      ms,
      timeHere: curstatTime(n, `ComputeConfIntervals(data, x, 0.05, rep(${2 * n ** -0.2}, 100))`),
    },
    target: n === 1000 ? "350 x" : "450 x",
    prepare: fitting("smle", () => currentStatus(n), { ...smoothing, bandwidth: 2 * n ** -0.2 }),
  })),
  {
    name: "smle local bandwidth, n = 1000",
    peer: { name: "curstatCI", ms: 3564, timeHere: curstatTime(1000, "ComputeBW(data, x)") },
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
    peer: {
      name: "icenReg",
      ms,
      loglik,
      timeHere: () =>
        timeInR(
          `case2-${n}.csv`,
          "library(icenReg)",
          "ic_np(cbind(d$left, d$right), B = c(0, 1))",
          10,
        ),
    },
    target: n === 100_000 ? "6 x; first call 170 ms" : undefined,
    cold: n === 100_000,
    prepare: fitting("npmle", () => caseTwo(n), { interval: "none" }),
  })),
  {
    name: "logrank, normal, n = 200",
    peer: { name: "interval", ms: 772, loglik: -137.9001441 },
    target: "100 x",
    prepare: fitting("logrank", twoGroups, { inference: "normal" }),
  },
];
