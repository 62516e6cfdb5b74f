// The likelihood of yes-or-no answers about a Poisson process whose log rate is a spline plus
// x'beta (Liang et al. 2017, equation 2.3). A row adds log(1 - exp(-mu)) for a yes, and -mu for a
// no:
//
//   mu = exp(x'beta) times the integral from start to stop of exp(B(t)'alpha).
//
// Between two knots the splines are polynomials in a coordinate u from -1 to 1, so the derivatives
// of that integral are combinations of its moments in u.
import type { RepeatedStatus } from "../../../data/shapes/repeated-status.ts";
import { LogTerm, extremeValue } from "../../../laws/links.ts";
import type { Covariates } from "../../../model/terms/covariates.ts";
import { exp, log } from "../../../numeric/math.ts";
import type { Derivatives } from "../../../numeric/optimise/newton.ts";
import { gaussLegendre } from "../../../numeric/quadrature.ts";
import type { BSplineBasis } from "../../../numeric/smoothing/bspline.ts";
import { addScaled, sum, tabulate } from "../../../numeric/vectors.ts";

export const NODES = 10;

export type RepeatedSample = RepeatedStatus & { covariates: Covariates };

/** The part of a row that lies between two knots. */
interface Piece {
  span: number;
  width: number;
  /** In the span's coordinate. */
  from: number;
  length: number;
}

/** Parameters are the coefficients of the scaled covariates, then those of the splines. */
export class RepeatedLikelihood {
  readonly size: number;
  private readonly pieces: Piece[][];
  /** By span, the coefficients of each spline that is not 0 there. */
  private readonly polynomials: Float64Array[][];

  constructor(
    readonly sample: RepeatedSample,
    readonly basis: BSplineBasis,
  ) {
    this.size = sample.covariates.columns.length + basis.size;
    this.pieces = Array.from(sample.start, (start, row) => cut(basis, start, sample.stop[row]));
    this.polynomials = basis.breaks.slice(1).map((_, span) => polynomialsOn(basis, span));
  }

  /** `visit` sees each row's expected count and its score. */
  at(
    parameters: Float64Array,
    visit?: (row: number, mean: number, score: Float64Array) => void,
  ): Derivatives {
    const { size, pieces, polynomials } = this;
    const { event, weight, covariates } = this.sample;
    const [offset, order] = [covariates.columns.length, this.basis.degree + 1];
    const [gradient, slope] = [new Float64Array(size), new Float64Array(size)];
    const information = new Float64Array(size * size);
    const logRates = polynomials.map((splines, span) =>
      tabulate(order, (k) => sum(splines.map((own, a) => own[k] * parameters[offset + span + a]))),
    );
    // By span: a row's moments, and their weighted sum over the rows.
    const [moments, totals] = [0, 1].map(() =>
      polynomials.map(() => new Float64Array(2 * order - 1)),
    );
    const rule = gaussLegendre(NODES);
    const term = new LogTerm();
    let value = 0;
    for (let row = 0; row < pieces.length; row++) {
      // `slope` becomes the derivative of the log of the expected count.
      const own = pieces[row];
      let predictor = 0;
      let integral = 0;
      for (let j = 0; j < offset; j++)
        predictor += parameters[j] * (slope[j] = covariates.columns[j][row]);
      for (let j = offset; j < size; j++) slope[j] = 0;
      for (let p = 0; p < own.length; p++) {
        const { span } = own[p];
        integrate(logRates[span], own[p], rule, moments[span]);
        integral += moments[span][0];
        for (let a = 0, powers = moments[span]; a < order; a++) {
          const spline = polynomials[span][a];
          let total = 0;
          for (let k = 0; k < order; k++) total += spline[k] * powers[k];
          slope[offset + span + a] += total;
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
      for (let p = 0; p < own.length; p++)
        addScaled(totals[own[p].span], (weight[row] * rise) / integral, moments[own[p].span]);
    }
    polynomials.forEach((splines, span) => {
      const corner = (offset + span) * (size + 1);
      for (let a = 0; a < order; a++)
        for (let b = 0; b <= a; b++)
          for (let k = 0; k < order; k++)
            for (let l = 0; l < order; l++)
              information[corner + a * size + b] -=
                splines[a][k] * splines[b][l] * totals[span][k + l];
    });
    for (let j = 0; j < size; j++)
      for (let k = 0; k < j; k++) information[k * size + j] = information[j * size + k];
    return { value, gradient, information };
  }
}

/** Writes the integrals over a piece of u^k times the rate. */
function integrate(
  logRate: Float64Array,
  { width, from, length }: Piece,
  { nodes, weights }: ReturnType<typeof gaussLegendre>,
  moments: Float64Array,
): void {
  for (let k = 0; k < moments.length; k++) moments[k] = 0;
  for (let node = 0; node < NODES; node++) {
    const u = from + length * nodes[node];
    let height = 0;
    for (let k = logRate.length - 1; k >= 0; k--) height = height * u + logRate[k];
    let mass = width * weights[node] * exp(height);
    for (let k = 0; k < moments.length; k++, mass *= u) moments[k] += mass;
  }
}

/** By Taylor's formula about the middle of the span. */
function polynomialsOn(basis: BSplineBasis, span: number): Float64Array[] {
  const { breaks, degree } = basis;
  const half = (breaks[span + 1] - breaks[span]) / 2;
  const splines = Array.from({ length: degree + 1 }, () => new Float64Array(degree + 1));
  for (let k = 0, factor = 1; k <= degree; factor *= half / ++k) {
    const derivatives = basis.evaluate(breaks[span] + half, k);
    splines.forEach((own, a) => (own[k] = factor * derivatives[span + a]));
  }
  return splines;
}

function cut({ breaks }: BSplineBasis, start: number, stop: number): Piece[] {
  const pieces: Piece[] = [];
  for (let span = 0; span + 1 < breaks.length; span++) {
    const half = (breaks[span + 1] - breaks[span]) / 2;
    const from = Math.max(start, breaks[span]);
    const width = Math.min(stop, breaks[span + 1]) - from;
    if (width > 0)
      pieces.push({ span, width, from: (from - breaks[span]) / half - 1, length: width / half });
  }
  return pieces;
}
