// The driver that runs every round here and now.
import type { Random } from "../numeric/probability/random.ts";
import type { Recall, Round, Rounds } from "./rounds.ts";
import { type Subtree, graft, valueOf } from "./tree.ts";

/** The draws of the block that starts at replicate `first`. `random` is the round's stream. */
export function drawBlock(round: Round, random: Random, first: number, recall?: Recall): unknown[] {
  const end = Math.min(first + round.blockSize, round.first + round.count);
  const streams: Random[] = [];
  for (let replicate = first; replicate < end; replicate++) streams.push(random.split(replicate));
  return round.draw(streams, first, recall);
}

/** Hears, after each block, what share of the present round is done. */
type OnBlock = (share: number) => void;

/** Runs a computation to its end in this thread. `replay` gives the same bits. */
export function drive<Value>(rounds: Rounds<Value>, random: Random, onBlock?: OnBlock): Value {
  for (let state = rounds.next(), ordinal = 0; ; ordinal++) {
    if (state.done) return state.value;
    const step = state.value;
    const stream = random.split(ordinal);
    state = rounds.next(
      step.kind === "fork"
        ? step.branches.map((branch) => drive(branch.run(), stream.split(branch.key), onBlock))
        : runRound(step, stream, onBlock),
    );
  }
}

function runRound(round: Round, random: Random, onBlock?: OnBlock): unknown {
  const { fold, blockSize } = round;
  const last = round.first + round.count;
  const tree: Subtree[] = [];
  for (let first = round.first; first < last; first += blockSize) {
    const part = fold.summarise(drawBlock(round, random, first));
    const end = Math.min(first + blockSize, last);
    graft(fold, tree, { first, end, part });
    onBlock?.((end - round.first) / round.count);
  }
  return valueOf(round, tree);
}
