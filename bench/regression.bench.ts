import { Random } from "../core/numeric/probability/random.ts";
import { tabulate } from "../core/numeric/vectors.ts";
import { type Columns, type Workload, input, timeInR } from "./harness.ts";
import { fitting, twoVisits } from "./inputs.ts";

const N = 10_000;
const covariates = ["x1", "x2", "x3", "x4", "x5"];
const SLOPES = [0.5, -0.5, 0.25, 0.5, -0.25];

function design(random: Random): { columns: Columns; effect: Float64Array } {
  const draws = [
    () => random.normal(),
    () => random.normal(),
    () => random.uniform(-1, 1),
    () => Number(random.bernoulli(0.5)),
    () => Number(random.bernoulli(0.3)),
  ];
  const columns = draws.map((draw) => tabulate(N, draw));
  return {
    columns: Object.fromEntries(covariates.map((name, j) => [name, columns[j]])),
    effect: tabulate(N, (i) =>
      SLOPES.reduce((total, slope, j) => total + slope * columns[j][i], 0),
    ),
  };
}

function atTwoVisits(): Columns {
  return input(`regression-${N}.csv`, () => {
    const random = Random.fromSeed(3);
    const { columns, effect } = design(random);
    return { ...columns, ...twoVisits(N, random, (row) => effect[row]) };
  });
}

/** The baseline is as long as the data. */
function exactTimes(): Columns {
  const random = Random.fromSeed(3);
  const { columns, effect } = design(random);
  const time = effect.map((each) => -Math.log(random.uniform()) * Math.exp(-each));
  return { ...columns, left: time, right: time };
}

const survregTime = (): number | undefined =>
  timeInR(
    `regression-${N}.csv`,
    "library(survival); d$left[d$left == 0] <- NA; d$right[d$right == Inf] <- NA",
    `survreg(Surv(left, right, type = "interval2") ~ ${covariates.join(" + ")}, d)`,
  );

export const workloads: Workload[] = [
  {
    name: `cox, n = ${N}`,
    peer: { name: "icenReg", ms: 334, loglik: -7115.8531904 },
    target: "8 x",
    prepare: fitting("cox", atTwoVisits, { covariates }),
  },
  {
    name: `proportional-odds, n = ${N}`,
    peer: { name: "icenReg", ms: 422, loglik: -7200.2040353 },
    target: "8 x",
    prepare: fitting("proportional-odds", atTwoVisits, { covariates }),
  },
  {
    name: `Weibull regression, n = ${N}`,
    peer: { name: "survreg", ms: 29, loglik: -7169.6079164, timeHere: survregTime },
    target: "2 x",
    prepare: fitting("parametric", atTwoVisits, { covariates }),
  },
  {
    name: `cox, ${N} exact times`,
    target: "seconds",
    prepare: fitting("cox", exactTimes, { covariates }),
  },
];
