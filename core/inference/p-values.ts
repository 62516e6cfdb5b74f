// P-values from the normal law, and from R random statistics T* (Fay and Shih 2012, section 5.1):
//
//   p = (1 + #{T* >= T}) / (1 + R).
import { normalCdf } from "../numeric/probability/distributions.ts";
import type { Random } from "../numeric/probability/random.ts";
import type { Alternative } from "../options/common.ts";
import { sums } from "../rounds/folds.ts";
import { type Recorder, type Rounds, batches } from "../rounds/rounds.ts";

export interface PValue {
  p: number;
  /** Its Monte Carlo error, if it has one. */
  mcse?: number;
}

export function normalP(z: number, alternative: Alternative): number {
  return { less: normalCdf(z), greater: normalCdf(-z), "two-sided": 2 * normalCdf(-Math.abs(z)) }[
    alternative
  ];
}

/**
 * From how many of `draws` random statistics were at most, and at least, the observed one. The
 * observed one counts as a draw, so the p-value is never 0. Two-sided is twice the smaller tail.
 */
export function monteCarloP(
  atMost: number,
  atLeast: number,
  draws: number,
  alternative: Alternative,
): Required<PValue> {
  const extreme = { less: atMost, greater: atLeast, "two-sided": Math.min(atMost, atLeast) }[
    alternative
  ];
  const tail = (1 + extreme) / (1 + draws);
  const sides = alternative === "two-sided" ? 2 : 1;
  return { p: Math.min(1, sides * tail), mcse: sides * Math.sqrt((tail * (1 - tail)) / draws) };
}

/**
 * 1 or 0 for whether a random statistic is at most the observed one, and at least. A tie is both.
 */
export type Tails = (statistic: number) => [atMost: number, atLeast: number];

/**
 * A round that draws a statistic under the null hypothesis. `sampler` is called anew for each
 * block, so it may keep state.
 */
export function monteCarloTest(
  count: number,
  sampler: () => (random: Random) => number,
  tails: Tails,
  alternative: Alternative,
  record?: Recorder<Float64Array>,
): Rounds<PValue> {
  const drawBlock = (streams: Random[]): Float64Array[] =>
    streams.map(sampler()).map((statistic) => Float64Array.of(statistic, ...tails(statistic)));
  const fold = sums(([, atMost, atLeast]) => monteCarloP(atMost, atLeast, count, alternative));
  return batches(count, drawBlock, fold, { blockSize: 250, record });
}

/** Holm's (1979) adjustment. A missing p-value stays missing, and still counts as a comparison. */
export function holm(tests: Partial<PValue>[]): Partial<PValue>[] {
  const adjusted = tests.map((): Partial<PValue> => ({}));
  const ranked = [...tests.keys()].sort((a, b) => (tests[a].p ?? 2) - (tests[b].p ?? 2));
  let largest: PValue = { p: -1 };
  ranked.forEach((test, rank) => {
    const { p, mcse } = tests[test];
    if (p === undefined) return;
    const factor = ranked.length - rank;
    if (Math.min(1, factor * p) > largest.p)
      largest = { p: Math.min(1, factor * p), mcse: mcse && factor * mcse };
    adjusted[test] = largest;
  });
  return adjusted;
}
