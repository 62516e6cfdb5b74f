// A rising cubic spline, F = sum of beta_k N_k, fitted to intervals. The rises of beta are the masses
// of a mixture, as in npmle/mixture.ts; but in beta itself a row has only the B-splines at its two
// ends, so that a Newton step costs the same however many knots there are.
import type { Ends } from "../../../data/shapes/ends.ts";
import { RIDGE, stepLength } from "../../../npmle/mixture-steps.ts";
import { log } from "../../../numeric/math.ts";
import { type Combination, reduceSupport } from "../../../numeric/optimise/support-reduction.ts";
import type { BSplineBasis } from "../../../numeric/smoothing/bspline.ts";
import { addScaled, dot, runningSums, sum, tabulate, tailSums } from "../../../numeric/vectors.ts";

const TOLERANCE = 1e-10;
const MOST_ITERATIONS = 500;

/** Each row's F(right) - F(left) as a sum of betas. One beta more than the basis has is F(Infinity). */
export class SplineRows {
  readonly size: number;
  /** Row i has the entries from `start[i]` to `start[i + 1] - 1`, in the order of their betas. */
  private readonly start: Int32Array;
  private readonly beta: Int32Array;
  private readonly factor: Float64Array;

  /** Rows of weight 0 are left empty. */
  constructor(
    basis: BSplineBasis,
    { left, right }: Pick<Ends, "left" | "right">,
    weight: Float64Array,
  ) {
    const size = (this.size = basis.size + 1);
    const start = (this.start = new Int32Array(weight.length + 1));
    const beta = (this.beta = new Int32Array(8 * weight.length));
    const factor = (this.factor = new Float64Array(8 * weight.length));
    let count = 0;
    const add = (row: number, k: number, amount: number): void => {
      const back = count > start[row] ? beta[count - 1] - k : -1;
      if (back >= 0) factor[count - 1 - back] += amount;
      else [beta[count], factor[count++]] = [k, amount];
    };
    const addEnd = (row: number, time: number, sign: number): void => {
      const [values, last] = [basis.evaluate(time), basis.spanOf(time)];
      for (let k = last - 3; k <= last; k++) add(row, k, sign * values[k]);
    };
    for (let row = 0; row < weight.length; start[++row] = count) {
      if (weight[row] === 0) continue;
      if (left[row] > -Infinity) addEnd(row, left[row], -1);
      if (right[row] < Infinity) addEnd(row, right[row], 1);
      else add(row, size - 1, 1);
    }
  }

  probabilities(mass: Float64Array): Float64Array {
    const { start, beta, factor } = this;
    const betas = runningSums(mass);
    const found = new Float64Array(start.length - 1);
    for (let row = 0; row < found.length; row++) {
      let total = 0;
      for (let e = start[row]; e < start[row + 1]; e++) total += factor[e] * betas[beta[e]];
      found[row] = total;
    }
    return found;
  }

  /** Of the sum of share * log(probability), in the masses. */
  gradient(share: Float64Array, probability: Float64Array): Float64Array {
    const { start, beta, factor } = this;
    const byBeta = new Float64Array(this.size);
    for (let row = 0; row < share.length; row++) {
      const score = share[row] / probability[row];
      for (let e = start[row]; e < start[row + 1]; e++) byBeta[beta[e]] += score * factor[e];
    }
    return tailSums(byBeta).subarray(0, this.size);
  }

  /** Minus its second derivatives, by rows. */
  information(share: Float64Array, probability: Float64Array): Float64Array[] {
    const { start, beta, factor, size } = this;
    const lower = new Float64Array(size * size);
    for (let row = 0; row < share.length; row++) {
      const curvature = share[row] / (probability[row] * probability[row]);
      for (let first = start[row], e = first, end = start[row + 1]; e < end; e++) {
        const own = curvature * factor[e];
        const at = beta[e] * size;
        for (let f = first; f <= e; f++) lower[at + beta[f]] += own * factor[f];
      }
    }
    const rows: Float64Array[] = [];
    for (let j = size - 1; j >= 0; j--) {
      rows[j] = tailSums(tabulate(size, (k) => lower[Math.max(j, k) * size + Math.min(j, k)]));
      if (j < size - 1) addScaled(rows[j], 1, rows[j + 1]);
    }
    return rows;
  }
}

export interface SplineFit {
  mass: Float64Array;
  probability: Float64Array;
  loglik: number;
  converged: boolean;
}

/** `near` are the masses of a fit to like data. */
export function fitSpline(rows: SplineRows, weight: Float64Array, near?: Float64Array): SplineFit {
  const total = sum(weight);
  const share = tabulate(weight.length, (row) => weight[row] / total);
  const mass = tabulate(
    rows.size,
    (k) => (near?.length === rows.size ? near[k] : 0) + 0.001 / rows.size,
  );
  for (let iterations = 0, gap = Infinity, stalled = false; ; iterations++) {
    // An EM step brings each mass to its scale at once, where Newton's steps could only double it.
    if (gap > 0.1)
      rows
        .gradient(share, rows.probabilities(mass))
        .forEach((rise, k) => (mass[k] *= rise > 0 ? rise : 0));
    const all = sum(mass);
    mass.forEach((own, k) => (mass[k] = own / all));
    const probability = rows.probabilities(mass);
    const slopes = rows.gradient(share, probability).map((rise) => rise - 1);
    gap = Math.max(0, ...slopes);
    if (!(gap > TOLERANCE) || iterations === MOST_ITERATIONS || stalled) {
      const logs = tabulate(weight.length, (row) => weight[row] && log(probability[row]));
      return { mass, probability, loglik: dot(weight, logs), converged: gap <= TOLERANCE };
    }
    const change = newtonChange(mass, slopes, rows.information(share, probability), gap);
    const length = stepLength(share, probability, rows.probabilities(change), dot(change, slopes));
    addScaled(mass, length, change);
    stalled = length === 0;
  }
}

/** To the maximum of the quadratic approximation, among masses of 0 or more. */
function newtonChange(
  mass: Float64Array,
  slopes: Float64Array,
  information: Float64Array[],
  gap: number,
): Float64Array {
  const ridge = RIDGE * Math.max(...information.map((row, k) => row[k]));
  const changeTo = ({ support, coefficients }: Combination): Float64Array => {
    const change = mass.map((own) => -own);
    support.forEach((k, i) => (change[k] += coefficients[i]));
    return change;
  };
  const target = reduceSupport(
    {
      entries: (k, others) =>
        others.map((other) => information[k][other] + (other === k ? ridge : 0)),
      derivatives(combination) {
        const change = changeTo(combination);
        return information.map((row, k) => dot(change, row) - slopes[k]);
      },
    },
    {
      tolerance: Math.min(gap, 1) / 1000,
      start: { support: [...mass.keys()], coefficients: [...mass] },
    },
  );
  return changeTo(target);
}
