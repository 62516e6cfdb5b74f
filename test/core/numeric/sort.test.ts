import { expect, test } from "vitest";
import { Random } from "../../../core/numeric/probability/random.ts";
import { order } from "../../../core/numeric/sort.ts";

test.each([1, 1e-5, 1e-9])(
  "the sort is stable on values that differ by a share of %d",
  (spread) => {
    const random = Random.fromSeed(1);
    const values = Array.from(
      { length: 3000 },
      (_, i) => (i % 3 ? 1.7e9 : -3) * (1 + (spread * random.integer(700)) / 700),
    );
    expect([...order(values)]).toEqual([...values.keys()].sort((a, b) => values[a] - values[b]));
  },
);
