// S(t | A) = g(h(t) + beta'A) from visits of weight w that find Y = 1 if event-free (Zhu, Chen and
// Lawless 2022, section 2.4, equations 13 and 14). With K the kernel around t, h(t) and beta solve
//
//   sum of K w (Y - g(h(t) + beta'A)) = 0,     sum of w A g' (Y - g) / (g (1 - g)) = 0.
//
// The code works with exp(h + beta'A), and calls it the risk.
import { exp, expm1, log, log1p } from "../../../numeric/math.ts";
import { type Root, solveEquations } from "../../../numeric/optimise/equations.ts";
import { addScaled, dot, tabulate } from "../../../numeric/vectors.ts";
import { type Pool, epanechnikov, eventFreeShare, weightOf } from "./pool.ts";

const MOST_STEPS = 500;

/** S = (1 + r risk)^(-1 / r): proportional hazards at r = 0, and proportional odds at r = 1. */
export class OddsRate {
  constructor(private readonly r: number) {}

  cumulativeHazard(risk: number): number {
    return this.r === 0 ? risk : log1p(this.r * risk) / this.r;
  }

  /** The derivative of the cumulative hazard in the logarithm of the risk. */
  slope(risk: number): number {
    return risk / (1 + this.r * risk);
  }

  survival(risk: number): number {
    return this.r === 1 ? 1 / (1 + risk) : exp(-this.cumulativeHazard(risk));
  }

  risk(survival: number): number {
    return this.r === 0 ? Math.abs(log(survival)) : expm1(-this.r * log(survival)) / this.r;
  }
}

/**
 * The patterns of covariates that were seen near a time, with their shares of the kernel's weight.
 */
interface Window {
  present: number[];
  shares: number[];
}

function windowsOf({ times, cells, patterns, bandwidth }: Pool): Window[] {
  const totals = new Float64Array(patterns.rows.length);
  let first = 0;
  return Array.from(times, (time) => {
    while (times[cells[first].slot] < time - bandwidth) first++;
    const present: number[] = [];
    let total = 0;
    for (let c = first; c < cells.length && times[cells[c].slot] <= time + bandwidth; c++) {
      const { slot, pattern } = cells[c];
      const near = weightOf(cells[c]) * epanechnikov((times[slot] - time) / bandwidth);
      if (near > 0 && totals[pattern] === 0) present.push(pattern);
      totals[pattern] += near;
      total += near;
    }
    const shares = present.map((pattern) => totals[pattern] / total);
    for (const pattern of present) totals[pattern] = 0;
    return { present, shares };
  });
}

export class TransformationEquations {
  private readonly windows: Window[];
  private readonly eventFree: Float64Array;

  constructor(
    private readonly pool: Pool,
    private readonly link: OddsRate,
  ) {
    this.windows = windowsOf(pool);
    this.eventFree = eventFreeShare(pool);
  }

  solve(): Root {
    const { link } = this;
    const { cells, patterns } = this.pool;
    return solveEquations((beta) => {
      const ratios = this.ratios(beta);
      const baseline = this.baselineRisks(ratios);
      const total = new Float64Array(beta.length);
      for (const { slot, pattern, eventFree, positive } of cells) {
        // Where a window holds one finding only, h is infinite and the visits say nothing of beta.
        if (baseline[slot] === 0 || baseline[slot] === Infinity) continue;
        const risk = baseline[slot] * ratios[pattern];
        const residual = eventFree - (positive && positive / expm1(link.cumulativeHazard(risk)));
        addScaled(total, link.slope(risk) * residual, patterns.rows[pattern]);
      }
      return total;
    }, new Float64Array(patterns.rows[0].length));
  }

  /** The raw S0 = g(h) at each time. */
  baseline(beta: Float64Array): Float64Array {
    return this.baselineRisks(this.ratios(beta)).map((risk) => this.link.survival(risk));
  }

  /** The curve of a row of the design matrix. */
  survival(beta: Float64Array, baseline: Float64Array, values: Float64Array): Float64Array {
    const ratio = exp(dot(beta, values));
    return baseline.map((share) => this.link.survival(this.link.risk(share) * ratio));
  }

  private ratios(beta: Float64Array): Float64Array {
    const { rows } = this.pool.patterns;
    return tabulate(rows.length, (pattern) => exp(dot(beta, rows[pattern])));
  }

  /**
   * exp(h) at each time (eq 13). A window's mean survival is convex in it, so Newton's method rises
   * steadily to the root from any point below; by Jensen's inequality, the root for the window's
   * mean ratio is such a point.
   */
  private baselineRisks(ratios: Float64Array): Float64Array {
    const { link, windows, eventFree } = this;
    return tabulate(windows.length, (slot) => {
      const { present, shares } = windows[slot];
      const pooled = link.risk(eventFree[slot]);
      if (pooled === 0 || pooled === Infinity) return pooled;
      let meanRatio = 0;
      for (let k = 0; k < present.length; k++) meanRatio += shares[k] * ratios[present[k]];
      for (
        let baseline = pooled / meanRatio, steps = 0;
        baseline > 0 && steps < MOST_STEPS;
        steps++
      ) {
        let excess = -eventFree[slot];
        let fall = 0;
        for (let k = 0; k < present.length; k++) {
          const risk = baseline * ratios[present[k]];
          const share = shares[k] * link.survival(risk);
          excess += share;
          fall += share * link.slope(risk);
        }
        baseline *= 1 + excess / fall;
        if (excess < 1e-8 * fall) return baseline;
      }
      return NaN;
    });
  }
}
