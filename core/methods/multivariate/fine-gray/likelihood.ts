// The likelihood of the Fine-Gray model on a spline sieve (Li 2016, equations 1 to 3):
// F_k(t | z) = 1 - exp(-H), with ln H = z'theta_k + a rising cubic spline in t. An exact time has
// the density H exp(-H) times the spline's slope.
import { exp, expm1, log } from "../../../numeric/math.ts";
import type { Derivatives } from "../../../numeric/optimise/newton.ts";
import type { BSplineBasis } from "../../../numeric/smoothing/bspline.ts";

/** How many cubic B-splines can be above 0 at one time. */
const ORDER = 4;

export interface SieveRows {
  left: Float64Array;
  right: Float64Array;
  /** An index into the bases; -1 for no event. */
  cause: Int32Array;
  weight: Float64Array;
  columns: Float64Array[];
}

export interface SieveDerivatives extends Derivatives {
  /**
   * The sum of each subject's score times its transpose, in the B-spline coefficients; the lower
   * triangle.
   */
  outer: Float64Array;
}

/**
 * The parameters are each cause's coefficients, then for each cause its spline's first coefficient
 * and the rises to the next ones, which are 0 or more. A row's probability is made of terms, each
 * one F_k at one time, whose few non-zero regressors are stored; sums are taken in the B-spline
 * coefficients, where they are sparse.
 */
export class FineGrayLikelihood {
  readonly size: number;
  /** Where each cause's spline parameters start, and where the last ones end. */
  readonly splineStart: number[];
  private readonly width: number;
  /**
   * Row i has the terms `termStart[i]` to `termStart[i + 1] - 1`; an event's left end comes before
   * its right end.
   */
  private readonly termStart: Int32Array;
  private readonly index: Int32Array;
  private readonly regressor: Float64Array;
  /** For each row, the parameters that any of its terms has, in order. */
  private readonly touchedStart: Int32Array;
  private readonly touched: Int32Array;
  /** For each row with an exact time, the slopes there of the B-splines of its one term. */
  private readonly slopes: (Float64Array | undefined)[] = [];

  constructor(
    private readonly rows: SieveRows,
    bases: BSplineBasis[],
  ) {
    const { left, right, cause, columns } = rows;
    const [n, covariates] = [left.length, columns.length];
    this.splineStart = [bases.length * covariates];
    for (const basis of bases) this.splineStart.push(this.splineStart.at(-1)! + basis.size);
    this.size = this.splineStart.at(-1)!;
    const width = (this.width = covariates + ORDER);
    const room = n * Math.max(2, bases.length) * width;
    [this.index, this.regressor, this.touched] = [
      new Int32Array(room),
      new Float64Array(room),
      new Int32Array(room),
    ];
    [this.termStart, this.touchedStart] = [new Int32Array(n + 1), new Int32Array(n + 1)];

    const lastRow = new Int32Array(this.size).fill(-1);
    let [entries, touched] = [0, 0];
    const addEntry = (row: number, parameter: number, value: number): void => {
      this.index[entries] = parameter;
      this.regressor[entries++] = value;
      lastRow[parameter] = row;
    };
    const addTerm = (row: number, own: number, time: number): void => {
      if (time === -Infinity) return;
      for (let j = 0; j < covariates; j++) addEntry(row, own * covariates + j, columns[j][row]);
      const values = bases[own].at(time);
      let first = 0;
      while (values[first] === 0 && first < values.length - ORDER) first++;
      for (let j = first; j < first + ORDER; j++)
        addEntry(row, this.splineStart[own] + j, values[j]);
      if (left[row] === right[row])
        this.slopes[row] = bases[own].at(time, 1).slice(first, first + ORDER);
    };
    for (let row = 0; row < n; row++) {
      if (cause[row] < 0) for (let own = 0; own < bases.length; own++) addTerm(row, own, left[row]);
      else for (const time of new Set([left[row], right[row]])) addTerm(row, cause[row], time);
      for (let parameter = 0; parameter < this.size; parameter++)
        if (lastRow[parameter] === row) this.touched[touched++] = parameter;
      this.termStart[row + 1] = entries / width;
      this.touchedStart[row + 1] = touched;
    }
  }

  /** The parameters with the splines' rises summed into B-spline coefficients. */
  coefficients(parameters: Float64Array): Float64Array {
    const summed = parameters.slice();
    for (let own = 1; own < this.splineStart.length; own++)
      for (let j = this.splineStart[own - 1] + 1; j < this.splineStart[own]; j++)
        summed[j] += summed[j - 1];
    return summed;
  }

  evaluate(parameters: Float64Array, weight = this.rows.weight): SieveDerivatives {
    const { size, width, termStart, index, regressor, touched, touchedStart } = this;
    const { cause } = this.rows;
    const coefficients = this.coefficients(parameters);
    const [gradient, score] = [new Float64Array(size), new Float64Array(size)];
    const [outer, information] = [new Float64Array(size * size), new Float64Array(size * size)];
    const [hazard, free] = [0, 1].map(() => new Float64Array(this.splineStart.length));
    let value = 0;

    for (let row = 0; row < weight.length; row++) {
      const first = termStart[row];
      const terms = termStart[row + 1] - first;
      let probability = 1 - terms;
      for (let t = 0; t < terms; t++) {
        let predictor = 0;
        for (let k = (first + t) * width, end = k + width; k < end; k++)
          predictor += regressor[k] * coefficients[index[k]];
        hazard[t] = exp(Math.min(predictor, 700));
        probability += free[t] = exp(-hazard[t]);
      }
      const slopes = this.slopes[row];
      const splines = (first + 1) * width - ORDER;
      let steepness = 0;
      if (slopes) {
        for (let j = ORDER - 1, tail = 0; j > 0; j--)
          steepness += parameters[index[splines + j]] * Math.max(0, (tail += slopes[j]));
        probability = hazard[0] * free[0] * steepness;
      } else if (cause[row] >= 0) {
        // Where the spline is flat across the interval, the difference of the two ends would be
        // rounding noise.
        const gained = terms === 1 ? hazard[0] : -hazard[1] * expm1(-this.rise(parameters, first));
        probability = -expm1(-gained) * (terms === 1 ? 1 : free[0]);
      }
      if (!(probability > 0)) return { value: -Infinity, gradient, information, outer };
      value += weight[row] * log(probability);

      for (let t = 0; t < terms; t++) {
        const sign = cause[row] >= 0 && t === terms - 1 ? 1 : -1;
        const slope = slopes ? 1 - hazard[t] : (sign * hazard[t] * free[t]) / probability;
        const curvature = weight[row] * (slope * (1 - hazard[t]) - (slopes ? hazard[t] : 0));
        for (let start = (first + t) * width, k = start; k < start + width; k++) {
          score[index[k]] += slope * regressor[k];
          const scaled = curvature * regressor[k];
          for (let line = index[k] * size, m = start; m <= k; m++)
            information[line + index[m]] -= scaled * regressor[m];
        }
      }
      // The density is a product, so its second derivative has terms across the two factors.
      for (let j = 0; slopes && j < ORDER; j++) {
        const [own, part] = [index[splines + j], slopes[j] / steepness];
        score[own] += part;
        for (let k = first * width; k < (first + 1) * width; k++)
          information[Math.max(own, index[k]) * size + Math.min(own, index[k])] -=
            (own === index[k] ? 2 : 1) * weight[row] * part * (1 - hazard[0]) * regressor[k];
      }
      for (let start = touchedStart[row], k = touchedStart[row + 1] - 1; k >= start; k--) {
        const scaled = weight[row] * score[touched[k]];
        gradient[touched[k]] += scaled;
        for (let line = touched[k] * size, m = start; m <= k; m++)
          outer[line + touched[m]] += scaled * score[touched[m]];
        score[touched[k]] = 0;
      }
    }

    for (let i = 0; i < size; i++)
      for (let j = 0; j <= i; j++)
        information[j * size + i] = information[i * size + j] += outer[i * size + j];
    this.toRises(gradient, 0, 1);
    for (let i = 0; i < size; i++) this.toRises(information, i * size, 1);
    for (let i = 0; i < size; i++) this.toRises(information, i, size);
    return { value, gradient, information, outer };
  }

  /**
   * How far the spline rises from the time of a term to that of the next, as a sum of parts that
   * are 0 or more.
   */
  private rise(parameters: Float64Array, term: number): number {
    const { width, index, regressor } = this;
    const [early, late] = [(term + 1) * width - ORDER, (term + 2) * width - ORDER];
    let total = 0;
    for (let j = index[late] + ORDER - 1, lateTail = 0, earlyTail = 0; j > index[early]; j--) {
      lateTail = j > index[late] ? lateTail + regressor[late + j - index[late]] : 1;
      if (j < index[early] + ORDER) earlyTail += regressor[early + j - index[early]];
      total += parameters[j] * Math.max(0, lateTail - earlyTail);
    }
    return total;
  }

  /**
   * A rise moves every later coefficient of its spline, so its derivative is a tail sum of theirs.
   */
  private toRises(values: Float64Array, offset: number, stride: number): void {
    for (let own = 1; own < this.splineStart.length; own++)
      for (let j = this.splineStart[own] - 2; j >= this.splineStart[own - 1]; j--)
        values[offset + j * stride] += values[offset + (j + 1) * stride];
  }
}
