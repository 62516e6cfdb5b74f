import { order } from "../../numeric/sort.ts";
import { pick, sum } from "../../numeric/vectors.ts";
import type { Input } from "../input.ts";
import { type Role, X } from "../roles.ts";
import { readWeights, selectWeighted } from "./weights.ts";

/** Exactly observed values, row by row. */
export interface PlainRows {
  x: Float64Array;
  /** Above 0. */
  weight: Float64Array;
}

/** The distinct values in increasing order, with their total weights. */
export interface PlainSample extends PlainRows {
  n: number;
  /** The name of the column. */
  label: string;
}

/** Rows of weight 0 go, so call this first: columns read afterwards line up with its result. */
export function readPlainRows(input: Input, source: Role = X): PlainRows {
  const weight = readWeights(input);
  if (!weight.includes(0)) return { x: input.numbers(source), weight };
  const kept = selectWeighted(input, weight);
  return { x: input.numbers(source), weight: pick(weight, kept) };
}

export function readPositiveRows(input: Input, source: Role = X): PlainRows {
  const rows = readPlainRows(input, source);
  input.require(
    source,
    (i) => rows.x[i] > 0,
    (cell) => `The value ${cell} is not above 0.`,
    "Measure from where the values start. If a 0 was rounded down, give the middle of its rounding interval.",
  );
  return rows;
}

/** Sorts and merges ties. `totals` holds the weighted sum of `values` at each distinct x. */
export function mergeTies(
  rows: PlainRows,
  label: string,
  values?: Float64Array,
): PlainSample & { totals: Float64Array } {
  const ranks = order(rows.x);
  const [x, weight] = [pick(rows.x, ranks), pick(rows.weight, ranks)];
  const totals = values ? pick(values, ranks) : new Float64Array(0);
  for (let i = 0; i < totals.length; i++) totals[i] *= weight[i];
  let last = 0;
  for (let i = 1; i < x.length; i++) {
    const tied = x[i] === x[last];
    if (!tied) x[++last] = x[i];
    weight[last] = weight[i] + (tied ? weight[last] : 0);
    if (values) totals[last] = totals[i] + (tied ? totals[last] : 0);
  }
  const distinct = (column: Float64Array): Float64Array => column.subarray(0, last + 1);
  return {
    x: distinct(x),
    weight: distinct(weight),
    totals: distinct(totals),
    n: sum(rows.weight),
    label,
  };
}

export function readPlainSample(input: Input, readRows = readPlainRows): PlainSample {
  return mergeTies(readRows(input), input.columnOf(X));
}

export function requireSpread(input: Input, { x, label }: PlainSample): void {
  if (x.length < 2)
    input.fail(
      `The column "${label}" holds one value only.`,
      "This method needs two distinct values or more.",
    );
}
