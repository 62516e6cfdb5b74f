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

/** Eight visits each from a late first one, and a marker that drifts between them. */
function visitLog(subjects: number): Columns {
  const random = Random.fromSeed(3);
  const [id, time, status, x, z] = [0, 1, 2, 3, 4].map(() => new Float64Array(8 * subjects));
  for (let row = 0, left = 0; row < id.length; row++) {
    const first = row % 8 === 0;
    id[row] = row >> 3;
    time[row] = first ? random.uniform(0, 3) : time[row - 1] + random.uniform(0.5, 1.5);
    x[row] = first ? random.normal() : x[row - 1];
    z[row] = first ? random.normal() : 0.8 * z[row - 1] + 0.6 * random.normal();
    if (first) left = random.exponential();
    else
      left -=
        0.03 *
        (time[row] ** 1.3 - time[row - 1] ** 1.3) *
        Math.exp(0.5 * x[row] + 0.4 * z[row - 1]);
    status[row] = Number(left < 0);
  }
  return { id, time, status, x, z };
}

const survregTime = (): number | undefined =>
  timeInR(
    `regression-${N}.csv`,
    "library(survival); d$left[d$left == 0] <- NA; d$right[d$right == Inf] <- NA",
    `survreg(Surv(left, right, type = "interval2") ~ ${covariates.join(" + ")}, d)`,
  );

const icenRegTime = (model: string) => (): number | undefined =>
  timeInR(
    `regression-${N}.csv`,
    "library(icenReg)",
    `ic_sp(cbind(left, right) ~ ${covariates.join(" + ")}, d, model = "${model}", B = c(0, 1))`,
    10,
  );

export const workloads: Workload[] = [
  {
    name: `cox, n = ${N}`,
    peer: { name: "icenReg", ms: 334, loglik: -7115.8531904, timeHere: icenRegTime("ph") },
    target: "30 x; first call 135 ms",
    cold: true,
    prepare: fitting("cox", atTwoVisits, { covariates }),
  },
  {
    name: `proportional-odds, n = ${N}`,
    peer: { name: "icenReg", ms: 422, loglik: -7200.2040353, timeHere: icenRegTime("po") },
    target: "8 x",
    prepare: fitting("proportional-odds", atTwoVisits, { covariates }),
  },
  {
    name: `Weibull regression, n = ${N}`,
    peer: { name: "survreg", ms: 29, loglik: -7169.6079164, timeHere: survregTime },
    target: "4 x; first call 60 ms",
    cold: true,
    prepare: fitting("parametric", atTwoVisits, { covariates }),
  },
  // flexsurv was timed where the fixed loop took 2547 ms, not 1600.
  {
    name: `generalised gamma regression, n = ${N}`,
    peer: { name: "flexsurv", ms: (4500 * 1600) / 2547, loglik: -7169.1843 },
    target: "30 x",
    prepare: fitting("parametric", atTwoVisits, { covariates, family: "generalised-gamma" }),
  },
  {
    name: `spline regression, n = ${N}`,
    peer: { name: "flexsurv", ms: (10_500 * 1600) / 2547, loglik: -7167.5826 },
    target: "30 x",
    prepare: fitting("parametric", atTwoVisits, {
      covariates,
      family: "spline",
      model: "ph",
      knots: [-3, -0.7, 0, 0.9].map(Math.exp),
    }),
  },
  ...[N, 10 * N].map((n) => ({
    name: `cox, late entry and a changing covariate, n = ${n}`,
    target: n === N ? "2 s" : "15 times the line above",
    prepare: fitting("cox", () => visitLog(n), {
      covariates: ["x", "z"],
      varying: ["z"],
      entry: "first-visit",
    }),
  })),
  {
    name: `cox, ${N} exact times`,
    target: "seconds",
    prepare: fitting("cox", exactTimes, { covariates }),
  },
];
