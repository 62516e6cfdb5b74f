// S(t | A) = g(h(t) + beta'A) from weighted visits, with h solved in a kernel window around each time
// (Zhu, Chen and Lawless 2022, section 2.4).
import { type Root, solveEquations } from "../../numeric/equations.ts";
import { exp, expm1, log, log1p } from "../../numeric/math.ts";
import { findRoot } from "../../numeric/roots.ts";
import { addScaled, dot, finiteRange, sum, tabulate } from "../../numeric/vectors.ts";
import type { Patterns } from "./patterns.ts";
import { type Pool, type PooledVisit, epanechnikov, kernelSums, windowOf } from "./weighted-pool.ts";

/** g(y) = (1 + r e^y)^(-1 / r): proportional hazards at r = 0, and proportional odds at r = 1. */
export class OddsRate {
  constructor(private readonly r: number) {}

  survival(index: number): number {
    return exp(-this.cumulativeHazard(index));
  }

  index(survival: number): number {
    return log(this.r === 0 ? -log(survival) : expm1(-this.r * log(survival)) / this.r);
  }

  /** -g' (y - g) / (g (1 - g)), for a visit whose finding is y. */
  score(index: number, eventFree: number): number {
    const hazard = 1 / (exp(-index) + this.r);
    return eventFree ? hazard : -hazard / expm1(this.cumulativeHazard(index));
  }

  private cumulativeHazard(index: number): number {
    return this.r === 0 ? exp(index) : log1p(this.r * exp(index)) / this.r;
  }
}

/** The patterns of covariates that were seen near a time, with their shares of the kernel's weight. */
interface Window {
  present: Int32Array;
  shares: Float64Array;
  eventFree: number;
}

export class TransformationEquations {
  private readonly windows: Window[];

  constructor(
    private readonly pool: Pool,
    private readonly patterns: Patterns,
    private readonly link: OddsRate,
  ) {
    const { times, visits, bandwidth } = pool;
    const bySlot = Array.from(times, (): PooledVisit[] => []);
    for (const visit of visits) bySlot[visit.slot].push(visit);
    const [free, failed] = [1, 0].map((finding) =>
      kernelSums(pool, ({ eventFree }) => Number(eventFree === finding)),
    );
    const totals = new Float64Array(patterns.rows.length);
    this.windows = Array.from(times, (time, centre) => {
      const present: number[] = [];
      for (let [slot, end] = windowOf(pool, time); slot < end; slot++) {
        const near = epanechnikov((times[slot] - time) / bandwidth);
        if (near === 0) continue;
        for (const { subject, weight } of bySlot[slot]) {
          if (totals[patterns.codes[subject]] === 0) present.push(patterns.codes[subject]);
          totals[patterns.codes[subject]] += near * weight;
        }
      }
      const total = sum(present.map((g) => totals[g]));
      const shares = tabulate(present.length, (k) => totals[present[k]] / total);
      for (const g of present) totals[g] = 0;
      return {
        present: Int32Array.from(present),
        shares,
        eventFree: free[centre] / (free[centre] + failed[centre]),
      };
    });
  }

  solve(): Root {
    const { rows, codes } = this.patterns;
    return solveEquations((beta) => {
      const [total, indices] = [new Float64Array(beta.length), this.indices(beta)];
      for (const { subject, slot, weight, eventFree } of this.pool.visits) {
        // Where a window holds one finding only, h is infinite and the visit says nothing of beta.
        if (Math.abs(indices[slot]) === Infinity) continue;
        const values = rows[codes[subject]];
        addScaled(total, weight * this.link.score(indices[slot] + dot(beta, values), eventFree), values);
      }
      return total;
    }, new Float64Array(rows[0].length));
  }

  /** The raw S0 = g(h) at each time. */
  baseline(beta: Float64Array): Float64Array {
    return this.indices(beta).map((index) => this.link.survival(index));
  }

  /** h at each time (eq 13). */
  private indices(beta: Float64Array): Float64Array {
    const { link, windows, patterns } = this;
    const effects = tabulate(patterns.rows.length, (g) => dot(beta, patterns.rows[g]));
    const [least, most] = finiteRange(effects);
    return tabulate(windows.length, (slot) => {
      const { present, shares, eventFree } = windows[slot];
      const pooled = link.index(eventFree);
      if (!Number.isFinite(pooled)) return pooled;
      const excess = (index: number): number => {
        let total = -eventFree;
        for (let k = 0; k < present.length; k++)
          total += shares[k] * link.survival(index + effects[present[k]]);
        return total;
      };
      return findRoot(excess, pooled - most - 0.01, pooled - least + 0.01) ?? NaN;
    });
  }
}
