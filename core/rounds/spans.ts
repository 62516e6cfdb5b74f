import { countAtMost } from "../numeric/sort.ts";
import type { Round } from "./rounds.ts";

/** The replicates `first` to `end - 1` of a round. */
export interface Span {
  first: number;
  end: number;
}

type Extent = Pick<Round, "first" | "count" | "blockSize">;

/**
 * Picks stored spans that cover as much of a round as can be, none twice, and lists what is left.
 * Of equal covers it takes the one with the fewest spans. Retries, merges and runs of other lengths
 * leave spans that overlap, or that end inside a block.
 */
export function tile<Stored extends Span>(
  round: Extent,
  stored: readonly Stored[],
): { tiles: Stored[]; gaps: Span[] } {
  const end = round.first + round.count;
  const usable = stored
    .filter(
      (span) =>
        span.first >= round.first &&
        (span.end === end || (span.end < end && span.end % round.blockSize === 0)),
    )
    .sort((a, b) => a.end - b.end || a.first - b.first);

  // Weighted interval scheduling: covered[k] is the most that the first k spans can cover.
  const ends = usable.map((span) => span.end);
  const before = usable.map((span) => countAtMost(ends, span.first));
  const covered = [0];
  const toll = 1 / (usable.length + 1);
  usable.forEach((span, k) =>
    covered.push(Math.max(covered[k], covered[before[k]] + span.end - span.first - toll)),
  );
  const tiles: Stored[] = [];
  for (let k = usable.length; k > 0;) {
    if (covered[k] === covered[k - 1]) k--;
    else {
      tiles.push(usable[k - 1]);
      k = before[k - 1];
    }
  }
  tiles.reverse();

  const gaps: Span[] = [];
  let reached = round.first;
  for (const span of [...tiles, { first: end, end }]) {
    if (span.first > reached) gaps.push({ first: reached, end: span.first });
    reached = span.end;
  }
  return { tiles, gaps };
}
