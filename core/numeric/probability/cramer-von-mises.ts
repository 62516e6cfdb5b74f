// The limit law of the Cramér-von Mises statistic, W in Ren (2003, table 1), by Smirnov's series:
//
//   P(W > x) = (2 / pi) sum over k >= 0 of (-1)^k integral of exp(-x t^2 / 2) / sqrt(-t sin t),
//
// where t runs from (2k + 1) pi to (2k + 2) pi.
import { cached } from "../../collections.ts";
import { cos, exp, sin } from "../math.ts";
import { findRoot } from "../optimise/roots.ts";

const NODES = 128;

/** By Smirnov's series of integrals, which keeps its digits far into the tail. */
export function cramerVonMisesUpperTail(statistic: number): number {
  if (statistic < 0.003) return 1;
  let tail = 0;
  for (let k = 0; ; k++) {
    let term = 0;
    for (let node = 0; node < NODES; node++) {
      // The cosine takes away the integrand's poles at both ends.
      const angle = (Math.PI * (node + 0.5)) / NODES;
      const offset = (Math.PI * (1 - cos(angle))) / 2;
      const t = (2 * k + 1) * Math.PI + offset;
      term += (sin(angle) * exp((-statistic * t * t) / 2)) / Math.sqrt(t * sin(offset));
    }
    tail += ((k % 2 === 0 ? Math.PI : -Math.PI) * term) / NODES;
    if (!(term > 1e-16 * tail)) return Math.min(1, tail);
  }
}

const criticalValues = new Map<number, number>();

/** The statistic that is exceeded with this chance. */
export function cramerVonMisesCritical(chance: number): number {
  return cached(criticalValues, chance, () =>
    findRoot((x) => cramerVonMisesUpperTail(x) - chance, 0.002, 10)!,
  );
}
