// The scores of a forest's rank sum: see methods/regression/forest/splits.ts.
import { Doubles, Ints, doubles } from "./memory";
import { addScaled, dot, sum } from "./vectors";

/**
 * Writes each row's lead over all of `rows`: the chance that its event comes first, less a half,
 * summed over them. A subject's part of `masses` has the first of its cells with mass, how many they
 * are, and room for all cells' masses from that one on.
 */
export function sumLeads(masses: Doubles, cells: i32, rows: Ints, scores: Doubles): void {
  const lead = doubles(cells);
  for (let k = 0; k < rows.length; k++) {
    const at = rows[k] * (cells + 2);
    addScaled(lead, <i32>masses[at], 1, masses, at + 2, <i32>masses[at + 1]);
  }
  const total = sum(lead);
  for (let cell = 0, before = 0.0; cell < cells; cell++) {
    before += lead[cell];
    lead[cell] = (total + lead[cell]) / 2 - before;
  }
  for (let k = 0; k < rows.length; k++) {
    const at = rows[k] * (cells + 2);
    scores[k] = dot(lead, <i32>masses[at], masses, at + 2, <i32>masses[at + 1]);
  }
}
