import { findDesign } from "../core/designs/registry.ts";
import { scenarioOf } from "../core/study/scenarios.ts";
import { generateTable } from "../core/study/trial.ts";
import { fit, simulate } from "../dist/index.js";
import { type Columns, type Workload, input } from "./harness.ts";

function drawn(name: string, n: number): Columns {
  const design = findDesign(name);
  const table = generateTable(design, scenarioOf(design, { n }), 1, 0);
  return Object.fromEntries(
    table.names.map((column) => [column, Float64Array.from(table.column(column) as ArrayLike<number>)]),
  );
}

const timing = (method: string, data: () => Columns, options: object) => (): (() => unknown) => {
  const columns = data();
  return () => fit(method, columns, options);
};

export const workloads: Workload[] = [
  {
    name: "bivariate-npmle, n = 500",
    peer: { name: "MLEcens", ms: 330, loglik: -719.1694313 },
    target: "5 x",
    prepare: timing(
      "bivariate-npmle",
      () => input("bivariate-500.csv", () => drawn("clayton-pairs", 500)),
      {},
    ),
  },
  ...["support-reduction", "icm"].map((algorithm) => ({
    name: `competing-risks, ${algorithm}, n = 10000`,
    prepare: timing("competing-risks", () => drawn("competing-status", 10_000), {
      censoring: "current-status",
      algorithm,
    }),
  })),
  {
    name: "copula, 200 resamples, n = 200",
    prepare: timing("copula", () => drawn("clayton-pairs", 200), {}),
  },
  {
    name: "fine-gray, Table 1 of Li (2016)",
    target: "60 s",
    measure() {
      const before = process.cpuUsage();
      simulate({
        design: "competing-regression",
        vary: { n: [150, 450, 900] },
        replicates: 1000,
        methods: ["joint", "separate"].map((model) => ({ method: "fine-gray", label: model, model })),
      });
      const { user, system } = process.cpuUsage(before);
      return `${((user + system) / 1e6).toFixed(1)} CPU s`;
    },
  },
];
