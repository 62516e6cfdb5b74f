// Whole studies of small data sets: generate, fit and score, with each method's default limits.
import { formatNumber } from "../core/text.ts";
import { type Study, simulate } from "../dist/index.js";
import { type Workload, cpuTime, timeInR } from "./harness.ts";

const DATA_SETS = 10_000;
const parameters = { n: 200, ratio: 1.5, visits: { every: 3, jitter: 1 } };
const covariates = ["group"];

const METHODS = {
  logrank: { method: "logrank" },
  cox: { method: "cox", covariates },
  "cox, check: score": { method: "cox", covariates, check: "score" },
  parametric: { method: "parametric", covariates },
  "parametric, check: score": { method: "parametric", covariates, check: "score" },
  npmle: { method: "npmle", at: [6, 12] },
} satisfies Record<string, Study["methods"][number]>;

/** The same trial in R, 20 times over: medians of 12 and 8, and eight visits. */
const SURVREG_LOOP = `for (r in 1:20) {
  group <- rep(0:1, 100); event <- rexp(200, log(2) / 12 * 1.5^group)
  visits <- cbind(NA, matrix(rep(3 * 1:8, each = 200) + runif(1600, -1, 1), 200), NA)
  k <- rowSums(visits < event, na.rm = TRUE) + 1
  left <- visits[cbind(1:200, k)]; right <- visits[cbind(1:200, k + 1)]
  confint(survreg(Surv(left, right, type = "interval2") ~ group))
}`;

function survregSeconds(): string {
  const ms = timeInR("two-groups-200.csv", "library(survival)", SURVREG_LOOP);
  return ms ? `; a loop over survreg, ${formatNumber(((ms / 20) * DATA_SETS) / 1000)} s` : "";
}

export const workloads: Workload[] = Object.entries(METHODS).map(([name, entry]) => ({
  name: `study of ${name}, n = 200`,
  measure() {
    const study = { design: "cohort", parameters, replicates: DATA_SETS, methods: [entry] };
    const { ms } = cpuTime(() => simulate(study));
    const peer = name === "parametric" ? survregSeconds() : "";
    return `${formatNumber(ms / 1000)} s for ${DATA_SETS} data sets${peer}`;
  },
}));
