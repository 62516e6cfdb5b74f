import { cached } from "../collections.ts";
/** The distinct rows of a design matrix. Sums over subjects shrink to sums over these. */
export interface Patterns {
  rows: Float64Array[];
  /** Each subject's index into `rows`. */
  codes: Int32Array;
}

export function distinctRows(columns: ArrayLike<number>[], length: number): Patterns {
  const known = new Map<string, number>();
  const rows: Float64Array[] = [];
  const codes = new Int32Array(length).map((_, i) => {
    const row = columns.map((column) => column[i]);
    return cached(known, row.join(), () => rows.push(Float64Array.from(row)) - 1);
  });
  return { rows, codes };
}
