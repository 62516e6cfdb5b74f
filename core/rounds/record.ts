import { columnTypes } from "../results/rows.ts";
import type { Recorder } from "./rounds.ts";

const COLUMNS = {
  ...columnTypes("method group term", "at"),
  ...columnTypes("", "replicate value"),
};

/**
 * Writes an analysis's vector draws to `replicates/`: element i is `term` at `at[i]`, and further
 * elements are left out.
 */
export function recordDraws(
  term: string,
  at: readonly (number | null)[] = [null],
): Recorder<ArrayLike<number>> {
  return {
    columns: COLUMNS,
    rows: (draw, replicate, [method, group]) =>
      at.map((point, i) => ({
        method,
        group: group || null,
        term,
        at: point,
        replicate,
        value: draw[i] ?? NaN,
      })),
  };
}
