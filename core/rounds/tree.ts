// The fixed binary tree along which a round's blocks are merged. Its leaves are the blocks, and a
// node holds the 2^h blocks from a multiple of 2^h on. So whoever merges a node gets the same bits.
import type { Fold } from "./folds.ts";
import type { Round } from "./rounds.ts";
import type { Span } from "./spans.ts";

/** A node of the tree, with its blocks merged. */
export interface Subtree<Part = unknown> extends Span {
  part: Part;
}

type Merging<Part> = Pick<Fold<never, unknown, Part>, "merge">;

/** Adds the subtree that comes next, and merges the nodes that it completes, as a counter carries. */
export function graft<Part>(fold: Merging<Part>, tree: Subtree<Part>[], next: Subtree<Part>): void {
  const [last, size] = [tree.at(-1), next.end - next.first];
  if (!last || last.end - last.first !== size || last.first % (2 * size) !== 0) tree.push(next);
  else {
    tree.pop();
    graft(fold, tree, { first: last.first, end: next.end, part: fold.merge(last.part, next.part) });
  }
}

/** The largest whole subtrees of a span, which are what `graft` leaves of its blocks. */
export function subtreesOf({ first, end }: Span, blockSize: number): Span[] {
  if (first >= end) return [];
  let size = blockSize;
  while (first % (2 * size) === 0 && first + 2 * size <= end) size *= 2;
  return [
    { first, end: Math.min(first + size, end) },
    ...subtreesOf({ first: first + size, end }, blockSize),
  ];
}

/** Merges the subtrees that are left, from the last. It may change their parts. */
export function rootOf<Part>(fold: Merging<Part>, tree: Subtree<Part>[]): Part {
  return tree.map(({ part }) => part).reduceRight((later, part) => fold.merge(part, later));
}

/** What a round gives back, once `tree` holds all its blocks. */
export function valueOf({ fold, isOpen }: Round, tree: Subtree[]): unknown {
  return isOpen ? tree : fold.finish(rootOf(fold, tree));
}
