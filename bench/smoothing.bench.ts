import { findDesign } from "../core/designs/registry.ts";
import { Random } from "../core/numeric/random.ts";
import { fit } from "../dist/index.js";
import { type Workload, cpuTime } from "./harness.ts";
import { caseTwo, currentStatus } from "./inputs.ts";

function drawn(name: string, parameters: object): object {
  const design = findDesign(name);
  return design.generate(design.parameters.parse(parameters), Random.fromSeed(1));
}

const timing =
  (method: string, data: () => object, options: object): Workload["prepare"] =>
  () => {
    const columns = data();
    return () => fit(method, columns, options);
  };

export const workloads: Workload[] = [
  ...["smle", "msle"].flatMap((method) =>
    Object.entries({ "current status": currentStatus, "two visits": caseTwo }).map(([shape, data]) => ({
      name: `${method} estimate, ${shape}, n = 10000`,
      target: "under 1 s",
      prepare: timing(method, () => data(10_000), { interval: "none" }),
    })),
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
    prepare: timing("linear", () => drawn("linear-status", { n: 1000 }), { covariates: ["x"] }),
  },
];
