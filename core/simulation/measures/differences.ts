// Two methods on the same data set. The spread of a paired difference is far below that of either
// figure.
// Its Monte Carlo error is sd(difference) / sqrt(replicates).
import type { Scored } from "./scoring.ts";

/** What is observed of a row, and the measure that its mean difference is. */
const DIFFERENCES = Object.entries({
  error: "bias_difference",
  mse: "mse_difference",
  mise: "mise_difference",
  coverage: "coverage_difference",
  width: "width_difference",
  rejection: "rejection_difference",
});

export const DIFFERENCE_MEASURES = DIFFERENCES.map(([, measure]) => measure);

/** The rows that are alone under their key. */
function unique(rows: Scored[], keyOf: (row: Scored) => string | undefined): Map<string, Scored> {
  const [found, repeated] = [new Map<string, Scored>(), new Set<string>()];
  for (const row of rows) {
    const key = keyOf(row);
    if (key === undefined) continue;
    if (found.has(key)) repeated.add(key);
    found.set(key, row);
  }
  for (const key of repeated) found.delete(key);
  return found;
}

/**
 * Rows pair if they are of the same quantity; or of variants of it; or if each is its method's only
 * test.
 */
const PAIRINGS: { keyOf(row: Scored): string | undefined; testsOnly?: boolean }[] = [
  { keyOf: ({ target }) => target.key },
  { keyOf: ({ target }) => target.variantKey },
  {
    keyOf: ({ target, values }) =>
      "rejection" in values ? String(target.quantity.group) : undefined,
    testsOnly: true,
  },
];

/** Each row of `own` that has a partner in `reference`, with the differences as its values. */
export function pairedDifferences(own: Scored[], reference: Scored[]): Scored[] {
  const paired = new Map<Scored, Scored>();
  for (const { keyOf, testsOnly } of PAIRINGS) {
    if (paired.size === own.length) break;
    const partners = unique(reference, keyOf);
    for (const [key, row] of unique(own, keyOf)) {
      const partner = partners.get(key);
      if (!partner || paired.has(row)) continue;
      const values: Scored["values"] = {};
      for (const [name, measure] of DIFFERENCES) {
        if (name in row.values && name in partner.values && (!testsOnly || name === "rejection"))
          values[measure] = row.values[name] - partner.values[name];
      }
      paired.set(row, { target: row.target, values });
    }
  }
  return [...paired.values()];
}
