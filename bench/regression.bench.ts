import { Random } from "../core/numeric/random.ts";
import { tabulate } from "../core/numeric/vectors.ts";
import { fit } from "../dist/index.js";
import { type Columns, type Workload, input } from "./harness.ts";
import { twoVisits } from "./inputs.ts";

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
    effect: tabulate(N, (i) => SLOPES.reduce((total, slope, j) => total + slope * columns[j][i], 0)),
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

const timing = (method: string, data: () => Columns) => (): (() => unknown) => {
  const columns = data();
  return () => fit(method, columns, { covariates });
};

export const workloads: Workload[] = [
  {
    name: `cox, n = ${N}`,
    peer: { name: "icenReg", ms: 334, loglik: -7115.8531904 },
    target: "8 x",
    prepare: timing("cox", atTwoVisits),
  },
  {
    name: `proportional-odds, n = ${N}`,
    peer: { name: "icenReg", ms: 422, loglik: -7200.2040353 },
    target: "8 x",
    prepare: timing("proportional-odds", atTwoVisits),
  },
  {
    name: `Weibull regression, n = ${N}`,
    peer: { name: "survreg", ms: 29, loglik: -7169.6079164 },
    target: "2 x",
    prepare: timing("parametric", atTwoVisits),
  },
  { name: `cox, ${N} exact times`, target: "seconds", prepare: timing("cox", exactTimes) },
];
