// Measurements in long format, several to a cluster.
import { rowsByLevel } from "../factor.ts";
import type { Factor, Input } from "../input.ts";
import { CLUSTER, type Role } from "../roles.ts";

export interface Clusters {
  /** The rows of each cluster, in the order of the file. */
  rows: number[][];
  /** Each row's cluster. */
  codes: Int32Array;
}

export function readClusters(input: Input): Clusters {
  const { levels, codes } = input.factor(CLUSTER);
  if (levels.length < 2) input.fail("There is only one cluster.", "Map cluster to another column.");
  const rows = rowsByLevel({ levels, codes });
  input.count("clusters", rows.length);
  return { rows, codes };
}

/** A factor that must be constant within each cluster, with one code a cluster. */
export function perCluster(
  input: Input,
  source: Role,
  factor: Factor,
  clusters: Clusters,
  remedy: string,
): Factor {
  const codes = Int32Array.from(clusters.rows, ([first]) => factor.codes[first]);
  const expected = (row: number): number => codes[clusters.codes[row]];
  input.require(
    source,
    (row) => factor.codes[row] === expected(row),
    (cell, row) =>
      `The ${source.name} is ${cell} here, but "${factor.levels[expected(row)]}" earlier in the same cluster.`,
    remedy,
  );
  return { ...factor, codes };
}
