import { existsSync, readFileSync } from "node:fs";
import { parse } from "csv-parse/sync";
import { Random } from "../core/numeric/probability/random.ts";
import type { Columns, Workload } from "./harness.ts";
import { fitting } from "./inputs.ts";

const CAV = new URL("../../shared/data/cav.csv", import.meta.url);

/** msm was timed while the calibration loop took 2547 ms; the harness reckons with 1600. */
const msm = (ms: number): Workload["peer"] => ({ name: "msm", ms: (ms * 1600) / 2547 });

/** Five visits after the first, two covariates, and deaths at known times. */
function illnessDeath(n: number): Columns {
  const random = Random.fromSeed(6);
  const rows: number[][] = [];
  for (let id = 0; id < n; id++) {
    const [x, z] = [random.normal(), Number(random.bernoulli(0.5))];
    const wait = (rate: number, effect: number): number =>
      random.exponential() / (rate * Math.exp(effect));
    const [ill, early] = [wait(0.15, 0.4 * x - 0.3 * z), wait(0.05, 0.2 * x + 0.3 * z)];
    const death = ill < early ? ill + wait(0.3, -0.2 * x + 0.4 * z) : early;
    for (let visit = 0, time = 0; visit <= 5; visit++, time += random.uniform(0.6, 1.8)) {
      rows.push([id, Math.min(time, death), time >= death ? 3 : 1 + Number(time >= ill), x, z]);
      if (time >= death) break;
    }
  }
  return columnsOf(["id", "time", "state", "x", "z"], rows);
}

function columnsOf(names: string[], rows: (number | string)[][]): Columns {
  return Object.fromEntries(
    names.map((name, j) => [name, Float64Array.from(rows, (row) => Number(row[j]))]),
  );
}

function transplants(): Columns {
  const [names, ...rows]: string[][] = parse(readFileSync(CAV));
  return columnsOf(names, rows);
}

const withCovariates = { transitions: ["1>2", "1>3", "2>3"], exact: [3], covariates: ["x", "z"] };

const cav: Workload = {
  name: "multi-state, four states of cav",
  peer: { ...msm(830)!, loglik: -1984.3989 },
  target: "30 x",
  prepare: fitting("multi-state", transplants, {
    transitions: ["1>2", "1>4", "2>1", "2>3", "2>4", "3>2", "3>4"],
    exact: [4],
  }),
};

export const workloads: Workload[] = [
  {
    name: "multi-state, illness-death, n = 10000",
    peer: msm(26_000),
    target: "30 x",
    prepare: fitting("multi-state", () => illnessDeath(10_000), withCovariates),
  },
  ...(existsSync(CAV) ? [cav] : []),
];
