import type { Random } from "../numeric/probability/random.ts";
import { digest } from "./hash.ts";
import type { Round, Rounds } from "./rounds.ts";

/** A computation that any machine can start again from the top. */
export interface Program<Value> {
  run(): Rounds<Value>;
  random: Random;
  /** The version of the code, which every stored block depends on. */
  code: string;
}

/**
 * The values of the finished steps of one run, by step id. A finished branch replaces its steps.
 */
export type Memo = Map<string, { value: unknown; lineage: string }>;

/** A round that the computation is waiting for. */
export interface PendingRound {
  /**
   * Its place in the run: "2" is the third step, "2.5/0" the first step of that step's sixth
   * branch.
   */
  id: string;
  /**
   * Names its stored blocks. It leaves out the round's own count, so that a longer run reuses them.
   */
  key: string;
  path: string[];
  round: Round;
  random: Random;
}

export type Progress<Value> =
  { done: true; value: Value } | { done: false; pending: PendingRound[] };

/** Notes a round's folded value, so that the next replay gets past it. */
export function remember(memo: Memo, { id, key, round }: PendingRound, value: unknown): void {
  memo.set(id, { value, lineage: digest(key, round.first, round.count) });
}

/**
 * Feeds a computation the values in `memo` until it ends or needs rounds that have none yet;
 * branches that end are added to `memo`. With `wanted`, only the branches that lead to those rounds
 * are entered.
 */
export function replay<Value>(
  program: Program<Value>,
  memo: Memo,
  wanted?: readonly string[],
): Progress<Value> {
  const pending: PendingRound[] = [];

  // `lineage` hashes all that went before, so that blocks are shared only where their inputs are
  // the same.
  function advance(
    prefix: string,
    run: () => Rounds<unknown>,
    random: Random,
    path: string[],
    lineage: string,
  ): void {
    if (memo.has(prefix) || wanted?.some((id) => id.startsWith(prefix)) === false) return;
    const rounds = run();
    const passed: string[] = [];
    let state = rounds.next();
    for (let ordinal = 0; !state.done; ordinal++) {
      const step = state.value;
      const id = `${prefix}${ordinal}`;
      const stream = random.split(ordinal);
      const ids = step.kind === "round" ? [id] : step.branches.map((_, index) => `${id}.${index}/`);
      if (step.kind === "fork") {
        step.branches.forEach((branch, index) => {
          advance(
            ids[index],
            () => branch.run(),
            stream.split(branch.key),
            [...path, branch.key],
            digest(lineage, branch.key, branch.scope),
          );
        });
      } else if (!memo.has(id)) {
        const key = step.identity === undefined ? lineage : digest(program.code, step.identity);
        pending.push({ id, key, path, round: step, random: stream });
      }
      const entries = ids.map((each) => memo.get(each));
      if (!entries.every((entry) => entry !== undefined)) return;
      for (const each of ids) passed.push(each);
      lineage = digest(
        lineage,
        entries.map((entry) => entry.lineage),
      );
      // A copy, since the computation may change what it is given and will be given it again.
      const values = structuredClone(entries.map((entry) => entry.value));
      state = rounds.next(step.kind === "fork" ? values : values[0]);
    }
    for (const id of passed) memo.delete(id);
    memo.set(prefix, { value: state.value, lineage });
  }

  advance("", () => program.run(), program.random, [], digest(program.code));
  return memo.has("")
    ? { done: true, value: memo.get("")!.value as Value }
    : { done: false, pending };
}
