import { manyCovariates } from "../core/designs/papers/regression/many-covariates.ts";
import { Random } from "../core/numeric/probability/random.ts";
import { fit } from "../dist/index.js";
import type { Workload } from "./harness.ts";

export const workloads: Workload[] = [1, 3].map((visits) => ({
  name: `forest, 10 x 300 trees, n = 300, 25 covariates, ${visits === 1 ? "one visit" : "three visits"}`,
  target: "5 s",
  measure() {
    const data = manyCovariates.generate(
      manyCovariates.parameters.parse({ visits }),
      Random.fromSeed(1),
    );
    const before = process.cpuUsage();
    fit("forest", data, { covariates: Object.keys(data).slice(2), support: [0, 5] });
    const { user, system } = process.cpuUsage(before);
    return `${((user + system) / 1e6).toFixed(1)} CPU s`;
  },
}));
