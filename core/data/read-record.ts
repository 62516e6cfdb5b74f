import type { Reading } from "./reading.ts";

/** What a method read, for the report and for the check that no mapped role was ignored. */
export interface ReadRecord {
  roles: Record<string, string>;
  /** Roles that the method looked for. */
  sought: Set<string>;
  /** Keys of the job that the method acted on. */
  keys: Set<keyof Reading>;
  counts: Record<string, number>;
  /** The columns whose cells it read. */
  columns: Set<string>;
  /** Those that it read as factors. */
  factors: Set<string>;
  warnings: Set<string>;
  /** Those of the warnings that are about a whole column, whichever rows were read. */
  general: Set<string>;
  /**
   * Warnings that the file may mean something else, each of which stands unless the method then
   * does as it asks.
   */
  doubts: Map<string, () => boolean>;
  /** Some times were made from dates. */
  dated?: boolean;
  /** Several rows were merged into each subject. */
  merged?: boolean;
}

export function emptyRecord(): ReadRecord {
  return {
    roles: {},
    sought: new Set(),
    keys: new Set(),
    columns: new Set(),
    factors: new Set(),
    general: new Set(),
    doubts: new Map(),
    counts: {},
    warnings: new Set(),
  };
}
