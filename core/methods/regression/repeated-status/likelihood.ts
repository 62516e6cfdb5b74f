// The likelihood of yes-or-no answers about a Poisson process whose log rate is a spline plus
// x'beta (Liang et al. 2017, equation 2.3). A row adds log(1 - exp(-mu)) for a yes, and -mu for a
// no:
//
//   mu = exp(x'beta) times the integral from start to stop of exp(B(t)'alpha).
import type { RepeatedStatus } from "../../../data/shapes/repeated-status.ts";
import { LogTerm, extremeValue } from "../../../laws/links.ts";
import type { Covariates } from "../../../model/terms/covariates.ts";
import { exp, log } from "../../../numeric/math.ts";
import type { Derivatives } from "../../../numeric/optimise/newton.ts";
import { gaussLegendre } from "../../../numeric/quadrature.ts";
import type { BSplineBasis } from "../../../numeric/smoothing/bspline.ts";
import { addScaled } from "../../../numeric/vectors.ts";

export const NODES = 10;

export type RepeatedSample = RepeatedStatus & { covariates: Covariates };

/**
 * A stretch of time between two knots, with the splines that are not 0 there at its quadrature
 * nodes.
 */
interface Piece {
  /** The index of the first of those splines. */
  first: number;
  width: number;
  /** Node by node. */
  values: number[];
}

/** Parameters are the coefficients of the scaled covariates, then those of the splines. */
export class RepeatedLikelihood {
  readonly size: number;
  private readonly pieces: Piece[][];

  constructor(
    readonly sample: RepeatedSample,
    readonly basis: BSplineBasis,
  ) {
    this.size = sample.covariates.columns.length + basis.size;
    this.pieces = Array.from(sample.start, (start, row) => cut(basis, start, sample.stop[row]));
  }

  /** `visit` sees each row's expected count and its score. */
  at(
    parameters: Float64Array,
    visit?: (row: number, mean: number, score: Float64Array) => void,
  ): Derivatives {
    const { size, pieces } = this;
    const { event, weight, covariates } = this.sample;
    const [offset, order] = [covariates.columns.length, this.basis.degree + 1];
    const shares = gaussLegendre(NODES).weights;
    const [gradient, slope] = [new Float64Array(size), new Float64Array(size)];
    const information = new Float64Array(size * size);
    const masses = new Float64Array(NODES * this.basis.breaks.length);
    const term = new LogTerm();
    let value = 0;
    for (let row = 0; row < pieces.length; row++) {
      // `slope` becomes the derivative of the log of the expected count.
      slope.fill(0);
      let predictor = 0;
      let integral = 0;
      let node = 0;
      for (let j = 0; j < offset; j++)
        predictor += parameters[j] * (slope[j] = covariates.columns[j][row]);
      for (const { first, width, values } of pieces[row]) {
        for (let k = 0; k < NODES; k++) {
          let logRate = 0;
          for (let a = 0; a < order; a++)
            logRate += values[k * order + a] * parameters[offset + first + a];
          const mass = (masses[node++] = width * shares[k] * exp(logRate));
          integral += mass;
          for (let a = 0; a < order; a++) slope[offset + first + a] += mass * values[k * order + a];
        }
      }
      for (let j = offset; j < size; j++) slope[j] /= integral;
      const logMean = predictor + log(integral);
      if (event[row]) extremeValue.below(logMean, term);
      else extremeValue.above(logMean, term);
      const { slope: rise, curvature } = term;
      value += weight[row] * term.value;
      addScaled(gradient, weight[row] * rise, slope);
      visit?.(
        row,
        exp(logMean),
        slope.map((each) => rise * each),
      );

      for (let j = 0; j < size; j++) {
        if (slope[j] === 0) continue;
        const scaled = weight[row] * slope[j];
        for (let k = 0; k <= j; k++)
          information[j * size + k] -=
            scaled * (k < offset ? curvature : curvature - rise) * slope[k];
      }
      const factor = (weight[row] * rise) / integral;
      node = 0;
      for (const { first, values } of pieces[row]) {
        const corner = (offset + first) * (size + 1);
        for (let a = 0; a < order; a++) {
          for (let b = 0; b <= a; b++) {
            let product = 0;
            for (let k = 0; k < NODES; k++)
              product += masses[node + k] * values[k * order + a] * values[k * order + b];
            information[corner + a * size + b] -= factor * product;
          }
        }
        node += NODES;
      }
    }
    for (let j = 0; j < size; j++)
      for (let k = 0; k < j; k++) information[k * size + j] = information[j * size + k];
    return { value, gradient, information };
  }
}

function cut(basis: BSplineBasis, start: number, stop: number): Piece[] {
  const { breaks, degree } = basis;
  const pieces: Piece[] = [];
  for (let first = 0; first + 1 < breaks.length; first++) {
    const from = Math.max(start, breaks[first]);
    const width = Math.min(stop, breaks[first + 1]) - from;
    if (!(width > 0)) continue;
    const values: number[] = [];
    for (const node of gaussLegendre(NODES).nodes) {
      const splines = basis.evaluate(from + width * node);
      for (let a = 0; a <= degree; a++) values.push(splines[first + a]);
    }
    pieces.push({ first, width, values });
  }
  return pieces;
}
