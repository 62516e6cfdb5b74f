// Cox's partial likelihood for right-censored times with ties (Goodall 2007, section 4.2.3).
import { type Imputed, tiedRuns } from "../../../npmle/imputed.ts";
import { exp, expm1, log } from "../../../numeric/math.ts";
import type { Derivatives } from "../../../numeric/optimise/newton.ts";
import { findRoot } from "../../../numeric/optimise/roots.ts";
import { addScaled, dot, tabulate } from "../../../numeric/vectors.ts";

/** Subjects with the same time, status and covariates. */
interface Alike {
  x: Float64Array;
  weight: number;
}

/** The total hazard ratio of a set of subjects, and its first and second derivatives in the coefficients. */
class RiskSet {
  total = 0;
  readonly first: Float64Array;
  readonly second: Float64Array;

  constructor(readonly coefficients: Float64Array) {
    this.first = new Float64Array(coefficients.length);
    this.second = new Float64Array(coefficients.length * coefficients.length);
  }

  add(subjects: Alike[]): void {
    for (const { x, weight } of subjects) {
      const ratio = weight * exp(dot(x, this.coefficients));
      this.total += ratio;
      addScaled(this.first, ratio, x);
      addOuter(this.second, ratio, x);
    }
  }

  /** Covariates less their mean over the set. */
  centred(x: Float64Array): Float64Array {
    return x.map((value, j) => value - this.first[j] / this.total);
  }

  /** Adds a multiple of the covariates' variance over the set. */
  addVariance(information: Float64Array, factor: number): void {
    addScaled(information, factor / this.total, this.second);
    addOuter(information, -factor / this.total / this.total, this.first);
  }
}

/** Adds the term of the events at one time. The risk set comes without them, and leaves with them. */
type TieRule = (events: Alike[], atRisk: RiskSet, into: Derivatives) => void;

const breslow: TieRule = (events, atRisk, into) => {
  atRisk.add(events);
  for (const { x, weight } of events) {
    into.value += weight * (dot(x, atRisk.coefficients) - log(atRisk.total));
    addScaled(into.gradient, weight, atRisk.centred(x));
    atRisk.addVariance(into.information, weight);
  }
};

const exact: TieRule = (events, atRisk, into) => {
  if (events.length === 1 && events[0].weight === 1) return breslow(events, atRisk, into);
  if (events.length > 0 && atRisk.total > 0) addAllOrders(events, atRisk, into);
  atRisk.add(events);
};

export const TIES = { exact, breslow };

export function partialLikelihood(
  { time, event, weight }: Imputed,
  columns: Float64Array[],
  ties: keyof typeof TIES,
): (coefficients: Float64Array) => Derivatives {
  const pooled = (rows: Uint32Array, status: number): Alike[] => {
    const kinds = new Map<string, Alike>();
    for (const row of rows) {
      if (event[row] !== status) continue;
      const x = tabulate(columns.length, (j) => columns[j][row]);
      const key = rows.length > 1 ? x.join() : "";
      kinds.set(key, { x, weight: weight[row] + (kinds.get(key)?.weight ?? 0) });
    }
    return [...kinds.values()];
  };
  const backwards = tiedRuns(time)
    .map((rows) => ({ censored: pooled(rows, 0), events: pooled(rows, 1) }))
    .reverse();
  return (coefficients) => {
    const size = coefficients.length;
    const total = {
      value: 0,
      gradient: new Float64Array(size),
      information: new Float64Array(size * size),
    };
    const atRisk = new RiskSet(coefficients);
    for (const { censored, events } of backwards) {
      atRisk.add(censored);
      TIES[ties](events, atRisk, total);
    }
    return total;
  };
}

/**
 * The chance that all tied events precede everyone else's, in any order: the integral over u of exp(-u) times the
 * product of 1 - exp(-a u), where a is an event's hazard over that of the rest. In s = log u the
 * integrand is log-concave, so the trapezoid rule walks outwards from its mode.
 */
function addAllOrders(events: Alike[], atRisk: RiskSet, into: Derivatives): void {
  const size = into.gradient.length;
  const shares = events.map(({ x }) => exp(dot(x, atRisk.coefficients)) / atRisk.total);
  const centred = events.map(({ x }) => atRisk.centred(x));
  // Each factor's logarithm has these first and second derivatives in s.
  const [slopes, bends] = [new Float64Array(events.length), new Float64Array(events.length)];
  const node = (s: number): { height: number; slope: number; bend: number } => {
    const u = exp(s);
    const point = { height: s - u, slope: 1 - u, bend: -u };
    for (let i = 0; i < events.length; i++) {
      const { weight } = events[i];
      const t = shares[i] * u;
      const chance = -expm1(-t);
      const slope = (t * (1 - chance)) / chance;
      point.height += weight * log(chance);
      point.slope += slopes[i] = weight * slope;
      point.bend += bends[i] = weight * slope * (1 - t - slope);
    }
    return point;
  };

  const tied = events.reduce((total, { weight }) => total + weight, 0);
  const mode = findRoot((s) => node(s).slope, -0.1, log(2 + tied), 1e-6) ?? NaN;
  const peak = node(mode);
  const step = Math.min(0.2, 0.3 / Math.sqrt(-peak.bend));
  const [score, meanScore, meanSquare] = [size, size, size * size].map(
    (length) => new Float64Array(length),
  );
  const [meanSlopes, meanBends] = [slopes, bends].map(({ length }) => new Float64Array(length));
  let area = 0;
  for (const direction of [1, -1]) {
    for (let k = direction > 0 ? 0 : 1, height = 1; height > 1e-15; k++) {
      height = exp(node(mode + direction * k * step).height - peak.height);
      score.fill(0);
      for (let i = 0; i < events.length; i++) addScaled(score, slopes[i], centred[i]);
      area += height;
      addOuter(meanSquare, height, score);
      addScaled(meanScore, height, score);
      addScaled(meanSlopes, height, slopes);
      addScaled(meanBends, height, bends);
    }
  }
  into.value += peak.height + log(area * step);
  addScaled(into.gradient, 1 / area, meanScore);
  addScaled(into.information, -1 / area, meanSquare);
  addOuter(into.information, 1 / (area * area), meanScore);
  centred.forEach((x, i) => {
    addOuter(into.information, -meanBends[i] / area, x);
    atRisk.addVariance(into.information, meanSlopes[i] / area);
  });
}

/** Adds to the lower triangle only. */
function addOuter(matrix: Float64Array, factor: number, x: Float64Array): void {
  for (let j = 0; j < x.length; j++)
    for (let k = 0; k <= j; k++) matrix[j * x.length + k] += factor * x[j] * x[k];
}
