import { simulate } from "../dist/index.js";
import { type Workload, input } from "./harness.ts";
import { drawn, fitting } from "./inputs.ts";

export const workloads: Workload[] = [
  {
    name: "bivariate-npmle, n = 500",
    peer: { name: "MLEcens", ms: 330, loglik: -719.1694313 },
    target: "5 x",
    prepare: fitting(
      "bivariate-npmle",
      () => input("bivariate-500.csv", () => drawn("clayton-pairs", { n: 500 })),
      {},
    ),
  },
  ...["support-reduction", "icm"].map((algorithm) => ({
    name: `competing-risks, ${algorithm}, n = 10000`,
    prepare: fitting("competing-risks", () => drawn("competing-status", { n: 10_000 }), {
      censoring: "current-status",
      algorithm,
    }),
  })),
  {
    name: "copula, 200 resamples, n = 200",
    prepare: fitting("copula", () => drawn("clayton-pairs", { n: 200 }), {}),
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
        methods: ["joint", "separate"].map((model) => ({
          method: "fine-gray",
          label: model,
          model,
        })),
      });
      const { user, system } = process.cpuUsage(before);
      return `${((user + system) / 1e6).toFixed(1)} CPU s`;
    },
  },
];
