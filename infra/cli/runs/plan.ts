import type { Job } from "../../../core/jobs/job.ts";
import { type Outcome, programOf } from "../../../core/program.ts";
import { toJson } from "../../../core/report/summary.ts";
import { dealShards, secondsOf, shardCount } from "../../../core/rounds/sharding.ts";
import { formatValue } from "../../../core/text.ts";
import { build } from "../../../core/version.ts";
import { FORMAT } from "../../../events/records.ts";
import {
  PRICES,
  REQUEST_SECONDS,
  type SizedTask,
  callCost,
  formatDollars,
  gatheringCost,
  gatheringOf,
  gatheringSeconds,
  shardsCost,
  storageCost,
} from "../../../functions/shared/cost.ts";
import { gatherShardSeconds, isWorthGatheringApart } from "../../../functions/shared/gather.ts";
import { MEASURING, isWorthFanningOut } from "../../../functions/shared/measure.ts";
import { resultFiles } from "../../../functions/shared/publish.ts";
import { AT_ONCE } from "../../../functions/shared/store.ts";
import { cloudShardSeconds } from "../../aws/shard-seconds.ts";
import { DEFAULTS } from "../../deploy/settings.ts";
import { readUserData } from "../../files.ts";
import { type Forecast, cpuNow, forecast } from "../../local/forecast.ts";
import { gatherFile } from "../../submission.ts";
import { printGrid, printWarnings } from "../print.ts";
import { formatDuration } from "../progress.ts";
import { gatherNewest, locateScheduled } from "./backfill.ts";

export interface PlanFlags {
  concurrency?: number;
  json?: boolean;
}

interface Estimate {
  replicates: number;
  shards: number;
  cpuSeconds: number;
  wallSeconds: number;
  /** What is stored. */
  bytes: number;
  dollars: number;
}

/** Allowed for each of plan, reduce and the start of a fan-out. */
const STEP_SECONDS = 1;

export async function plan(
  file: string,
  { concurrency = DEFAULTS.concurrency, json }: PlanFlags,
): Promise<void> {
  const scheduled = await locateScheduled(file);
  const { job, data } = await (scheduled
    ? gatherNewest(scheduled)
    : gatherFile(file, await readUserData(file)));
  const { rounds, complete, ending } = await forecast(await programOf(job, data), job);
  const estimates = rounds.map((tasks) => estimateRound(tasks, concurrency));
  const total = sumOf([
    ...(estimates.length > 0 ? estimates : [estimateRound([], concurrency)]),
    await estimatePublishing(job, ending),
  ]);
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
        "stored",
        "cost on AWS",
      ],
      numeric: [false, true, true, true, true, true, true],
      cells: [...rows, cellsOf("total", total)],
    });
    console.log(`
Times come from a few replicates on this machine, and later rounds from the results of those few.
A round with no shards is too small to gain from fanning out.
Prices of ${PRICES.date} in ${PRICES.region}: $${PRICES.gbSecond} a GB-second at ${DEFAULTS.memory} MB, $${PRICES.transition} a state transition,
$${PRICES.write} an S3 write, $${PRICES.gbMonth} a GB stored for a month.
Merging and publishing are counted; the free tier is not.`);
  }
  printWarnings(warnings);
}

const NOTHING = { replicates: 0, shards: 0, cpuSeconds: 0, wallSeconds: 0, bytes: 0, dollars: 0 };

function estimateRound(tasks: SizedTask[], concurrency: number): Estimate {
  const sizing = { concurrency, shardSeconds: cloudShardSeconds(DEFAULTS.shardSeconds) };
  const cpuSeconds = secondsOf(tasks);
  const fansOut = isWorthFanningOut(cpuSeconds, sizing);
  const dealt = dealShards(tasks, fansOut ? shardCount(cpuSeconds, sizing) : 1);
  const shards = fansOut ? dealt : [];
  const { least } = sizing.shardSeconds;
  const inPlan = fansOut ? Math.min(MEASURING * least, (tasks.length * least) / 10) : cpuSeconds;
  // A shard opens the run, and stores its work and its cost. The last one ends half a shard late.
  const each = cpuSeconds / dealt.length + 5 * REQUEST_SECONDS;
  const inShards = fansOut ? each * Math.max(1, shards.length / concurrency + 0.5) : 0;

  const gathering = gatheringOf(dealt, tasks);
  const alone = gatheringSeconds(gathering);
  const step = STEP_SECONDS + (tasks.length * REQUEST_SECONDS) / AT_ONCE;
  const share = gatherShardSeconds(alone, sizing);
  // Reduce still reads a span a round, which starts at 0 and so has half the usual subtrees.
  const left = (alone * tasks.length) / gathering.spans / 2;
  const inGathering = isWorthGatheringApart(gathering.spans + gathering.moves, alone, sizing)
    ? 3 * step + Math.max(share, alone / concurrency) + left
    : alone;
  return {
    replicates: tasks.reduce((total, { first, end }) => total + end - first, 0),
    shards: shards.length,
    cpuSeconds,
    wallSeconds: 3 * step + inPlan + inShards + inGathering,
    bytes: Math.round(gathering.partBytes + gathering.rowBytes),
    dollars:
      shardsCost(shards, DEFAULTS.memory) +
      gatheringCost(gathering, DEFAULTS.memory) +
      2 * callCost(step + inPlan / 2, tasks.length, DEFAULTS.memory),
  };
}

/** Times the files of a result on its stand-in. */
async function estimatePublishing(
  job: Job,
  ending: Forecast<Outcome>["ending"],
): Promise<Estimate> {
  if (!ending) return NOTHING;
  const manifest = {
    format: FORMAT,
    name: "",
    run: "",
    job,
    seed: job.seed,
    inputs: [],
    core: build,
  };
  const started = cpuNow();
  let [writes, bytes] = [0, 0];
  for await (const [, body] of resultFiles(manifest, ending.value))
    [writes, bytes] = [writes + 1, bytes + body.length];
  const wallSeconds = ending.seconds + cpuNow() - started;
  const dollars = callCost(wallSeconds, writes, DEFAULTS.memory) + storageCost(bytes);
  return { ...NOTHING, wallSeconds, bytes, dollars };
}

function sumOf(estimates: Estimate[]): Estimate {
  const total = { ...NOTHING };
  for (const each of estimates)
    for (const key of Object.keys(total) as (keyof Estimate)[]) total[key] += each[key];
  return total;
}

function cellsOf(
  name: string,
  { replicates, shards, cpuSeconds, wallSeconds, bytes, dollars }: Estimate,
): string[] {
  return [
    name,
    ...[replicates, shards].map(formatValue),
    ...[cpuSeconds, wallSeconds].map(formatDuration),
    `${formatValue(Math.ceil(bytes / 1e6))} MB`,
    formatDollars(dollars),
  ];
}
