import type { Table } from "../data/table.ts";
import type { Diagnostics, Estimate } from "../results/rows.ts";

/** What one method made of one data set. */
export interface Attempt {
  estimates: Estimate[];
  /** After a failure, those that may explain it. */
  warnings: string[];
  /** Why there are no estimates. */
  failure?: string;
  replicate?: number;
  diagnostics?: Diagnostics[];
  /** Kept only for a design that has measures of its own. */
  data?: Table;
}
