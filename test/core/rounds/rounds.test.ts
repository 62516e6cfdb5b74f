import fc from "fast-check";
import { expect, test } from "vitest";
import { resampler } from "../../../core/inference/resample.ts";
import { Random } from "../../../core/numeric/probability/random.ts";
import { drawBlock, drive } from "../../../core/rounds/drive.ts";
import { collect } from "../../../core/rounds/folds.ts";
import { remember, replay } from "../../../core/rounds/replay.ts";
import { all, once, replicates } from "../../../core/rounds/rounds.ts";
import { dealShards } from "../../../core/rounds/sharding.ts";
import { tile } from "../../../core/rounds/spans.ts";
import { graft, rootOf, subtreesOf, valueOf } from "../../../core/rounds/tree.ts";
import { expectClose } from "../../support/results.ts";

const total = collect((draws) => draws.reduce((a, b) => a + b));
const programOf = (run) => ({ run, random: Random.fromSeed(1), code: "test" });

/** Finishes one pending round at a time, the last first. Returns the value and the rounds' keys. */
function replayAll(program) {
  const [memo, keys] = [new Map(), []];
  for (;;) {
    const progress = replay(program, memo);
    if (progress.done) return { value: progress.value, keys };
    const [pending] = replay(program, structuredClone(memo), [progress.pending.at(-1).id]).pending;
    const { round, random } = pending;
    const tree = [];
    for (let first = 0; first < round.count; first += round.blockSize) {
      const draws = drawBlock(round, random, first);
      graft(round.fold, tree, {
        first,
        end: Math.min(first + round.blockSize, round.count),
        part: round.fold.summarise(draws),
      });
    }
    remember(memo, pending, valueOf(round, tree));
    keys.push(pending.key);
  }
}

const nested = (count) =>
  function* () {
    const shift = yield* replicates(count, (random) => random.normal(), total);
    const branch = (key, rounds) => ({
      key,
      *run() {
        let value = yield* once((random) => random.uniform());
        for (let i = 0; i < rounds; i++)
          value += yield* replicates(70, (random) => random.normal(shift), total);
        return value;
      },
    });
    return yield* all([
      branch("a", 0),
      branch("b", 2),
      { key: "c", run: () => all([branch("a", 1)]) },
    ]);
  };

test("replaying gives the bits of driving, through nested branches of unequal length", () => {
  expect(replayAll(programOf(nested(120))).value).toEqual(drive(nested(120)(), Random.fromSeed(1)));
});

test("a longer round shares its blocks, but the rounds that depend on it do not", () => {
  const [short, long] = [100, 200].map((count) => replayAll(programOf(nested(count))).keys);
  expect(new Set(short).size).toBe(short.length);
  expect(long.filter((key) => short.includes(key))).toEqual([short[0]]);
});

test("a bootstrap replicate can be drawn alone, and has the right law", () => {
  const [resample, counts] = [resampler(Float64Array.of(1, 1, 1, 1)), new Float64Array(4)];
  const survival = (random) => (resample(random, counts), (counts[2] + counts[3]) / 4);
  const draws = drive(
    replicates(
      2000,
      survival,
      collect((each) => each),
    ),
    Random.fromSeed(1),
  );
  expect(draws).toHaveLength(2000);
  expect(survival(Random.fromSeed(1).split(0).split(1234))).toBe(draws[1234]);
  expectClose(draws.reduce((a, b) => a + b) / 2000, 0.5, 0.023);
  expectClose(Math.sqrt(draws.reduce((a, b) => a + (b - 0.5) ** 2, 0) / 2000), 0.25, 0.014);
});

test("however a round is cut into spans, its blocks are merged along the one binary tree", () => {
  const fold = { merge: (a, b) => `(${a} ${b})` };
  const textbook = (first, end, from = 0, size = 1280) => {
    if (size === 10) return from >= first && from < end ? `${from}` : undefined;
    const [a, b] = [from, from + size / 2].map((half) => textbook(first, end, half, size / 2));
    return a && b ? fold.merge(a, b) : (a ?? b);
  };
  fc.assert(
    fc.property(fc.integer({ min: 1, max: 1280 }), fc.uniqueArray(fc.nat(127)), (end, blocks) => {
      const inner = blocks.map((block) => 10 * block).filter((cut) => cut > 0 && cut < end);
      const cuts = [0, ...inner.sort((a, b) => a - b), end];
      const whole = [];
      for (const [i, last] of cuts.slice(1).entries()) {
        const own = [];
        for (let first = cuts[i]; first < last; first += 10)
          graft(fold, own, { first, end: Math.min(first + 10, last), part: `${first}` });
        expect(own).toMatchObject(subtreesOf({ first: cuts[i], end: last }, 10));
        for (const subtree of own) graft(fold, whole, subtree);
      }
      expect(rootOf(fold, whole)).toBe(textbook(0, end));
    }),
    { seed: 1 },
  );
});

function expectPartition(spans, end) {
  const sorted = spans.toSorted((a, b) => a.first - b.first);
  expect(sorted.map((span) => span.first)).toEqual([
    0,
    ...sorted.slice(0, -1).map((span) => span.end),
  ]);
  expect(sorted.every((span) => span.first % 10 === 0)).toBe(true);
  expect(sorted.at(-1).end).toBe(end);
}

test("tiles and gaps count every replicate once, and filling the gaps leaves none", () => {
  const span = fc
    .tuple(fc.nat(12), fc.constantFrom(5, 10, 20, 30))
    .map(([block, length]) => ({ first: 10 * block, end: 10 * block + length }));
  fc.assert(
    fc.property(fc.array(span), fc.constantFrom(95, 100), (stored, count) => {
      const round = { first: 0, count, blockSize: 10 };
      const { tiles, gaps } = tile(round, stored);
      expectPartition([...tiles, ...gaps], count);
      expect(tile(round, [...stored, ...gaps]).gaps).toEqual([]);
    }),
  );
});

test("shards hold every block once, and come in the number asked for", () => {
  const task = fc.record({
    end: fc.integer({ min: 1, max: 900 }),
    secondsPerBlock: fc.constantFrom(0.001, 0.3, 7),
  });
  fc.assert(
    fc.property(
      fc.array(task, { minLength: 1 }),
      fc.integer({ min: 1, max: 30 }),
      (tasks, count) => {
        const shards = dealShards(
          tasks.map((each, i) => ({ ...each, round: `${i}`, first: 0, blockSize: 10 })),
          count,
        );
        expect(shards.length).toBeLessThanOrEqual(count);
        tasks.forEach(({ end }, i) =>
          expectPartition(
            shards.flatMap((shard) => shard.tasks).filter(({ round }) => round === `${i}`),
            end,
          ),
        );
      },
    ),
  );
  expect(
    dealShards([{ round: "0", first: 0, end: 200, blockSize: 10, secondsPerBlock: 1 }], 7),
  ).toHaveLength(7);
});

test("the driver tells how far each round has come, in every branch", () => {
  const shares = [];
  const run = () => replicates(10, () => 1, total, { blockSize: 4 });
  const both = all(["a", "b"].map((key) => ({ key, run })));
  expect(drive(both, Random.fromSeed(1), (share) => shares.push(share))).toEqual([10, 10]);
  expect(shares).toEqual([0.4, 0.8, 1, 0.4, 0.8, 1]);
});
