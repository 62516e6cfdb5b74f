import { fit } from "../dist/index.js";
import { type Workload, cpuTime } from "./harness.ts";
import { caseTwo, currentStatus, drawn, fitting } from "./inputs.ts";

export const workloads: Workload[] = [
  ...["smle", "msle"].flatMap((method) =>
    Object.entries({ "current status": currentStatus, "two visits": caseTwo }).map(
      ([shape, data]) => ({
        name: `${method} estimate, ${shape}, n = 10000`,
        target: "under 1 s",
        prepare: fitting(method, () => data(10_000), {
          interval: "none",
          bandwidth: method === "smle" ? "undersmoothed" : "rule-of-thumb",
        }),
      }),
    ),
  ),
  ...[["msle"], ["npmle"], ["msle", "npmle"]].map((model) => ({
    name: `two-sample-lr, ${model.join(" and ")}, 250 a group`,
    target: "under 50 microseconds",
    measure(): string {
      const [data, replicates] = [drawn("two-group-status", { n: 250 }), 5000];
      const { ms } = cpuTime(() => fit("two-sample-lr", data, { model, replicates }));
      return `${((1000 * ms) / replicates).toFixed(1)} microseconds a resample`;
    },
  })),
  {
    name: "linear with 1000 resamples, n = 1000",
    prepare: fitting("linear", () => drawn("linear-status", { n: 1000 }), { covariates: ["x"] }),
  },
];
