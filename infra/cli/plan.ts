import { programOf } from "../../core/program.ts";
import { toJson } from "../../core/report/summary.ts";
import { type CostedTask, dealShards, secondsOf, shardCount } from "../../core/rounds/sharding.ts";
import { formatValue } from "../../core/text.ts";
import { PRICES, callCost, formatDollars, shardsCost } from "../../functions/shared/cost.ts";
import { isWorthFanningOut } from "../../functions/shared/measure.ts";
import { cloudShardSeconds } from "../aws/shard-seconds.ts";
import { DEFAULTS } from "../deploy/settings.ts";
import { readUserData } from "../files.ts";
import { forecast } from "../local/forecast.ts";
import { printGrid, printWarnings } from "./print.ts";
import { formatDuration } from "./progress.ts";
import { gatherFile } from "./submission.ts";

export interface PlanFlags {
  concurrency?: number;
  json?: boolean;
}

interface Estimate {
  replicates: number;
  shards: number;
  cpuSeconds: number;
  wallSeconds: number;
  dollars: number;
}

/** Allowed for each of plan, reduce and the start of a fan-out. */
const STEP_SECONDS = 2;

export async function plan(
  file: string,
  { concurrency = DEFAULTS.concurrency, json }: PlanFlags,
): Promise<void> {
  const { job, data } = await gatherFile(file, await readUserData(file));
  const { rounds, complete } = forecast(await programOf(job, data));
  const estimates = rounds.map((tasks) => estimateRound(tasks, concurrency));
  const total = sumOf(estimates.length > 0 ? estimates : [estimateRound([], concurrency)]);
  const maxCost = job.maxCost ?? DEFAULTS.maxCost;
  const warnings = [
    !complete &&
      "Further rounds may follow that could not be foreseen, so the run may take more than this.",
    total.dollars > maxCost &&
      `The cost passes ${job.maxCost === undefined ? "a stack's default" : "the job's"} maxCost of ${formatDollars(maxCost)}, so the run would be refused.`,
  ].filter((warning) => warning !== false);

  if (json) {
    process.stdout.write(
      toJson({ ...total, concurrency, maxCost, rounds: estimates, prices: PRICES, warnings }),
    );
  } else {
    const rows =
      estimates.length > 1
        ? estimates.map((each, index) => cellsOf(`round ${index + 1}`, each))
        : [];
    printGrid({
      header: [
        "",
        "replicates",
        "shards",
        "CPU time",
        `wall time, ${concurrency} at once`,
        "cost on AWS",
      ],
      numeric: [false, true, true, true, true, true],
      cells: [...rows, cellsOf("total", total)],
    });
    console.log(`
Times come from a few replicates on this machine, and later rounds from the results of those few.
A round with no shards is too small to gain from fanning out.
Prices of ${PRICES.date} in ${PRICES.region}: $${PRICES.gbSecond} a GB-second at ${DEFAULTS.memory} MB, $${PRICES.transition} a state transition,
$${PRICES.write} an S3 write. Storage and the free tier are left out.`);
  }
  printWarnings(warnings);
}

function estimateRound(tasks: CostedTask[], concurrency: number): Estimate {
  const sizing = { concurrency, shardSeconds: cloudShardSeconds(DEFAULTS.shardSeconds) };
  const cpuSeconds = secondsOf(tasks);
  const shards = isWorthFanningOut(cpuSeconds, sizing)
    ? dealShards(tasks, shardCount(cpuSeconds, sizing))
    : [];
  const inPlan = shards.length === 0 ? cpuSeconds : 0;
  const inShards =
    shards.length === 0 ? 0 : (Math.ceil(shards.length / concurrency) * cpuSeconds) / shards.length;
  return {
    replicates: tasks.reduce((total, { first, end }) => total + end - first, 0),
    shards: shards.length,
    cpuSeconds,
    wallSeconds: 3 * STEP_SECONDS + inPlan + inShards,
    dollars:
      shardsCost(shards, DEFAULTS.memory) +
      2 * callCost(STEP_SECONDS + inPlan / 2, tasks.length / 2, DEFAULTS.memory),
  };
}

function sumOf(estimates: Estimate[]): Estimate {
  const total = { replicates: 0, shards: 0, cpuSeconds: 0, wallSeconds: 0, dollars: 0 };
  for (const each of estimates)
    for (const key of Object.keys(total) as (keyof Estimate)[]) total[key] += each[key];
  return total;
}

function cellsOf(
  name: string,
  { replicates, shards, cpuSeconds, wallSeconds, dollars }: Estimate,
): string[] {
  return [
    name,
    ...[replicates, shards].map(formatValue),
    ...[cpuSeconds, wallSeconds].map(formatDuration),
    formatDollars(dollars),
  ];
}
