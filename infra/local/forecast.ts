// The cost of a job's rounds, from a few timed replicates of each.
import { clamp } from "../../core/numeric/math.ts";
import { InputError } from "../../core/results/errors.ts";
import { drawBlock } from "../../core/rounds/drive.ts";
import {
  type Memo,
  type PendingRound,
  type Program,
  remember,
  replay,
} from "../../core/rounds/replay.ts";
import type { CostedTask } from "../../core/rounds/sharding.ts";

export interface Forecast {
  rounds: CostedTask[][];
  /** Whether the last of them is the job's last. */
  complete: boolean;
}

const SECONDS_PER_ROUND = 2;
const MOST_SECONDS = 20;
const MOST_ROUNDS = 12;

const now = (): number => performance.now() / 1000;

/** To see past a round, the fold of its few timed replicates stands in for its value. */
export function forecast(program: Program<unknown>): Forecast {
  const memo: Memo = new Map();
  const rounds: CostedTask[][] = [];
  const deadline = now() + MOST_SECONDS;
  // A study's trial block is computed once, though its main round covers it again.
  const reached = new Map<string, number>();
  let exact = true;
  try {
    for (;;) {
      const progress = replay(program, memo);
      if (progress.done || rounds.length === MOST_ROUNDS || now() > deadline)
        return { rounds, complete: progress.done };
      const slice = clamp(SECONDS_PER_ROUND / progress.pending.length, 0.002, 0.7);
      const timed: number[] = [];
      const tasks = progress.pending.map((pending): CostedTask => {
        const { first, count, blockSize } = pending.round;
        const probed = now() < deadline ? probe(pending, slice) : undefined;
        if (probed) {
          timed.push(probed.secondsEach);
          exact &&= probed.drawn === count;
          remember(memo, pending, probed.value);
        }
        const secondsEach =
          probed?.secondsEach ?? timed.reduce((a, b) => a + b, 0) / (timed.length || 1);
        const secondsPerBlock = Math.max(1e-6, secondsEach * Math.min(count, blockSize));
        const [start, end] = [Math.max(first, reached.get(pending.key) ?? 0), first + count];
        reached.set(pending.key, end);
        return { round: pending.id, first: Math.min(start, end), end, blockSize, secondsPerBlock };
      });
      rounds.push(tasks);
    }
  } catch (error) {
    // Only an error that owes nothing to a stand-in says something about the job.
    if (exact && (error instanceof InputError || rounds.length === 0)) throw error;
    return { rounds, complete: false };
  }
}

/** Draws ever larger batches, up to whole blocks. The quickest counts, since the first also pay for compiling. */
function probe(
  { round, random }: PendingRound,
  seconds: number,
): { secondsEach: number; drawn: number; value: unknown } {
  const until = now() + seconds;
  const before = process.cpuUsage();
  const draws: unknown[] = [];
  let secondsEach = Infinity;
  do {
    const started = now();
    const blockSize = clamp(draws.length, 1, round.blockSize);
    const batch = drawBlock({ ...round, blockSize }, random, round.first + draws.length);
    secondsEach = Math.min(secondsEach, (now() - started) / batch.length);
    for (const draw of batch) draws.push(draw);
  } while (draws.length < Math.min(round.count, 2000) && now() < until);
  // On a busy machine the clock runs ahead of the CPU time, which is itself too coarse for a short probe.
  const cpuSeconds = process.cpuUsage(before).user / 1e6;
  if (cpuSeconds > 0.02) secondsEach = Math.min(secondsEach, cpuSeconds / draws.length);
  return {
    secondsEach,
    drawn: draws.length,
    value: round.fold.finish(round.fold.summarise(draws)),
  };
}
