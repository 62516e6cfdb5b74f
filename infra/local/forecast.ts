// The cost of a job's rounds, from a few timed replicates of each. All times are CPU times, and so
// are the limits on them, so that waiting for a busy core does not count.
import { serialize } from "node:v8";
import type { Job } from "../../core/jobs/job.ts";
import { clamp } from "../../core/numeric/math.ts";
import { sum } from "../../core/numeric/vectors.ts";
import { toParquet } from "../../core/report/summary.ts";
import { InputError } from "../../core/results/errors.ts";
import { drawBlock } from "../../core/rounds/drive.ts";
import {
  type Memo,
  type PendingRound,
  type Program,
  remember,
  replay,
} from "../../core/rounds/replay.ts";
import { valueOf } from "../../core/rounds/tree.ts";
import type { KeptRound } from "../../functions/shared/blocks.ts";
import type { SizedTask, Sizes } from "../../functions/shared/cost.ts";
import { spread } from "../../functions/shared/measure.ts";
import { keptRound } from "../../functions/shared/stock.ts";

export interface Forecast<Value> {
  rounds: SizedTask[][];
  /** Whether the last of them is the job's last. */
  complete: boolean;
  /** What stands in for the job's result, and the time that it took to make from the rounds' values. */
  ending?: { value: Value; seconds: number };
}

const SECONDS_PER_ROUND = 3;
/** Of a round's branches, so many are timed well. */
const MOST_TIMED = 12;
const MANY_BATCHES = 20;
const MOST_DRAWS = 2000;
const RECORDED_DRAWS = 200;
const MOST_SECONDS = 30;
const MOST_ROUNDS = 12;

export function cpuNow(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

/** To see past a round, the fold of its few timed replicates stands in for its value. */
export async function forecast<Value>(program: Program<Value>, job: Job): Promise<Forecast<Value>> {
  const memo: Memo = new Map();
  const rounds: SizedTask[][] = [];
  const deadline = cpuNow() + MOST_SECONDS;
  // A study's trial block is computed once, though its main round covers it again.
  const reached = new Map<string, number>();
  let exact = true;
  try {
    for (;;) {
      const started = cpuNow();
      const progress = replay(program, memo);
      if (progress.done) {
        const ending = { value: progress.value, seconds: cpuNow() - started };
        return { rounds, complete: true, ending };
      }
      if (rounds.length === MOST_ROUNDS || started > deadline) return { rounds, complete: false };
      const kept = progress.pending.map((pending) => keptRound(job, pending));
      const costs = await timeRounds(kept, deadline);
      const tasks = progress.pending.map((pending, i): SizedTask => {
        const { first, count, blockSize } = pending.round;
        const { secondsEach, sizes, draws, held } = costs[i];
        exact &&= held === count;
        if (draws) remember(memo, pending, standIn(pending, draws));
        const secondsPerBlock = Math.max(1e-6, secondsEach * Math.min(count, blockSize));
        const [start, end] = [Math.max(first, reached.get(pending.key) ?? 0), first + count];
        reached.set(pending.key, end);
        const span = { first: Math.min(start, end), end };
        return { round: pending.id, ...span, blockSize, secondsPerBlock, sizes };
      });
      rounds.push(tasks);
    }
  } catch (error) {
    // Only an error that owes nothing to a stand-in says something about the job.
    if (exact && (error instanceof InputError || rounds.length === 0)) throw error;
    return { rounds, complete: false };
  }
}

function standIn({ round }: PendingRound, draws: unknown[]): unknown {
  const { first, count, fold } = round;
  return valueOf(round, [{ first, end: first + count, part: fold.summarise(draws) }]);
}

function median(values: number[]): number {
  return values.toSorted((a, b) => a - b)[(values.length - 1) >> 1];
}

interface Timing {
  secondsEach: number;
  draws?: unknown[];
  /** How many replicates those are: a round may sum a batch into one draw. */
  held?: number;
}

/** Times some rounds well. The others are held against those, by a glance at each. */
async function timeRounds(
  rounds: KeptRound[],
  deadline: number,
): Promise<(Timing & { sizes: Sizes })[]> {
  const order = spread([...rounds.keys()]);
  const slice = SECONDS_PER_ROUND / clamp(rounds.length, 2, MOST_TIMED);
  const timed = new Map<number, Timing & { sizes: Sizes }>();
  // Short probes would time code that is not yet compiled.
  if (rounds.length > 2) probe(rounds[0], SECONDS_PER_ROUND);
  for (const i of order.slice(0, MOST_TIMED)) {
    if (timed.size > 0 && cpuNow() > deadline) break;
    const { secondsEach, draws, held } = probe(rounds[i], slice);
    const { sizes, recording } = await storing(rounds[i], draws);
    timed.set(i, { secondsEach: secondsEach + recording, draws, held, sizes });
  }
  const glances = new Map<number, Timing>();
  for (const i of timed.size < rounds.length ? order : [])
    if (cpuNow() < deadline) glances.set(i, probe(rounds[i], SECONDS_PER_ROUND / rounds.length));

  const models = [...timed.values()];
  const usual = sum(models.map(({ secondsEach }) => secondsEach)) / models.length;
  const pairs = [...timed.keys()].filter((i) => glances.has(i));
  const ratio = median(pairs.map((i) => timed.get(i)!.secondsEach / glances.get(i)!.secondsEach));
  return rounds.map((_, i) => {
    const { secondsEach = NaN, draws, held } = glances.get(i) ?? {};
    const { sizes } = models[i % models.length];
    return timed.get(i) ?? { secondsEach: ratio * secondsEach || usual, draws, held, sizes };
  });
}

/**
 * Draws ever larger batches, up to whole blocks. The later half counts, since the first also pay
 * for compiling. Of a few it takes the median, which one pause of the collector cannot upset.
 */
function probe({ pending: { round, random } }: KeptRound, seconds: number): Required<Timing> {
  const until = cpuNow() + seconds;
  const draws: unknown[] = [];
  const times: number[] = [];
  let [drawn, held] = [0, 0];
  do {
    const [started, first] = [cpuNow(), round.first + drawn];
    const blockSize = clamp(drawn, 1, Math.min(round.blockSize, round.count - drawn));
    const batch = drawBlock({ ...round, blockSize }, random, first);
    if (round.fold.isBounded) round.fold.summarise(batch);
    times.push((cpuNow() - started) / blockSize);
    if (drawn < MOST_DRAWS) {
      draws.push(...batch);
      held += blockSize;
    }
    drawn += blockSize;
  } while (drawn < round.count && cpuNow() < until);
  const later = times.slice(times.length >> 1);
  const secondsEach = later.length < MANY_BATCHES ? median(later) : sum(later) / later.length;
  return { secondsEach, draws, held };
}

/** What the round stores, and the seconds that its rows add to an average replicate. */
async function storing(
  { pending, kept }: KeptRound,
  draws: unknown[],
): Promise<{ sizes: Sizes; recording: number }> {
  const { fold, record, blockSize, count, first } = pending.round;
  const block = draws.slice(0, blockSize);
  const isBounded = fold.isBounded === true;
  const scale = isBounded ? 1 : Math.min(count, blockSize) / block.length;
  const part = scale * serialize(fold.summarise(block)).length;
  const sizes = { part, isBounded, rowsPerReplicate: 0, kept };
  if (kept <= first) return { sizes, recording: 0 };

  const some = draws.slice(0, RECORDED_DRAWS);
  const empty = await toParquet(record!.columns, []);
  let seconds = Infinity;
  for (let run = 0; run < 3; run++) {
    const started = cpuNow();
    const rows = some.flatMap((draw, i) => record!.rows(draw, first + i, pending.path));
    const file = await toParquet(record!.columns, rows);
    seconds = Math.min(seconds, cpuNow() - started);
    sizes.rowsPerReplicate = (file.length - empty.length) / some.length;
  }
  return { sizes, recording: (seconds / some.length) * Math.min(1, (kept - first) / count) };
}
