// Where the fit of a semiparametric baseline starts.
import { membersOf } from "../../collections.ts";
import { exp, expm1 } from "../../numeric/math.ts";
import { runningSums, tabulate } from "../../numeric/vectors.ts";
import type { Windows } from "../observations/windows.ts";

/** At each node: events over those at risk, summed, with each event spread evenly over its nodes. */
export function crudeHazard(
  { from, to, constant, first, included }: Windows,
  weight: Float64Array,
  rows: number[],
  nodes: number,
): Float64Array {
  const [events, entering] = [new Float64Array(nodes + 1), new Float64Array(nodes + 1)];
  for (const i of rows) {
    const windows = membersOf(i, first);
    const total = windows.reduce((sum, k) => sum + exp(constant[k]), 0);
    for (const k of windows) {
      const [w, low] = [(weight[i] * exp(constant[k])) / total, Math.max(from[k], 0)];
      entering[Math.min(Math.max(included?.from[i] ?? 0, 0), low)] += w;
      entering[to[k] < Infinity ? Math.ceil((low + to[k]) / 2) : low] -= w;
      if (to[k] === Infinity) continue;
      events[low] += w / (to[k] - low);
      events[to[k]] -= w / (to[k] - low);
    }
  }
  const [spread, atRisk] = [runningSums(events), runningSums(entering)];
  return runningSums(
    tabulate(nodes, (k) =>
      spread[k] > 1e-9 * atRisk[k] && spread[k] > 1e-12
        ? spread[k] / (Math.max(atRisk[k], 0) + spread[k])
        : 0,
    ),
  );
}

/** The odds at a cumulative hazard. Past 5 they go on as a straight line, so as not to overflow. */
export function oddsOf(hazard: number): number {
  return hazard < 5 ? expm1(hazard) : 147 * (hazard - 3.99);
}
