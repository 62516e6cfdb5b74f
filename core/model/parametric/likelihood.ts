// The likelihood of a parametric model. The parameters are the coefficients, then each stratum's
// level and shape. A subject depends on them through three numbers, the variables of its jet: level
// (a), shape (b) and effect (c).
import type { Factor } from "../../data/input.ts";
import type { Action, Baseline, Family, SubjectLaw } from "../../laws/families.ts";
import { type Link, LogTerm } from "../../laws/links.ts";
import { Jet } from "../../numeric/jet.ts";
import { crossProducts } from "../../numeric/linear/cross-products.ts";
import { exp, log } from "../../numeric/math.ts";
import type { Derivatives } from "../../numeric/optimise/newton.ts";
import { dot } from "../../numeric/vectors.ts";
import { type Covariates, linearPredictor } from "../terms/covariates.ts";
import {
  ABOVE,
  BELOW,
  BETWEEN,
  type Durations,
  EXACT,
  type LogTimes,
  UNSEEN,
  toLogTimes,
} from "./log-times.ts";

export interface ParametricData extends Durations {
  weight: Float64Array;
  /**
   * Each subject is known to be free of the event at this time, and would else not be in the data.
   */
  entry?: Float64Array;
  covariates?: Pick<Covariates, "columns">;
  strata?: Factor;
}

export class ParametricLikelihood {
  readonly times: LogTimes;
  readonly columns: Float64Array[];
  readonly strata: number;
  /** Parameters per stratum. */
  readonly own: number;
  readonly size: number;
  /** On the scale of `times`. */
  readonly entry?: Float64Array;
  /** Each subject's stratum. */
  readonly codes: Int32Array;
  /** Each subject's linear predictor, at the parameters last asked about. */
  readonly effect: Float64Array;

  /**
   * Each subject's weighted derivatives in the effect: first, and mixed with level, shape and
   * itself.
   */
  private readonly byEffect: Float64Array[];
  private readonly term = new LogTerm();
  private readonly piece = new Jet();
  private readonly mixed = new Jet();

  constructor(
    readonly data: ParametricData,
    readonly family: Family,
    readonly action: Action,
  ) {
    const n = data.weight.length;
    this.times = toLogTimes(data, data.weight);
    this.entry = data.entry?.map((time) => log(time) - this.times.logUnit);
    this.columns = data.covariates?.columns ?? [];
    this.codes = data.strata?.codes ?? new Int32Array(n);
    this.strata = data.strata?.levels.length ?? 1;
    this.own = family.rigid ? 1 : 2;
    this.size = this.columns.length + this.own * this.strata;
    this.effect = new Float64Array(n);
    this.byEffect = [0, 1, 2, 3].map(() => new Float64Array(n));
  }

  /** Where a stratum's level stands among the parameters; its shape follows. */
  levelOf(stratum: number): number {
    return this.columns.length + this.own * stratum;
  }

  baseline(parameters: Float64Array, stratum: number): Baseline {
    const at = this.levelOf(stratum);
    const shape = this.family.rigid ? new Jet(1) : Jet.variable("b", parameters[at + 1]);
    return { level: Jet.variable("a", parameters[at]), shape };
  }

  /**
   * The derivatives in all parameters of a jet that belongs to this stratum and row of the design
   * matrix.
   */
  gradientOf(jet: Jet, stratum: number, row: ArrayLike<number>): Float64Array {
    const gradient = new Float64Array(this.size);
    for (let j = 0; j < row.length; j++) gradient[j] = jet.c * row[j];
    gradient.set([jet.a, jet.b].slice(0, this.own), this.levelOf(stratum));
    return gradient;
  }

  /** The score of one subject of each row. */
  scores(parameters: Float64Array): Float64Array[] {
    linearPredictor(this, parameters, this.effect);
    return Array.from(this.codes, (stratum, i) =>
      this.gradientOf(
        this.subject(i, parameters),
        stratum,
        this.columns.map((column) => column[i]),
      ),
    );
  }

  /** Sums the subjects' jets: their log-likelihoods, or what `rewrite` turns each of those into. */
  derivatives(parameters: Float64Array, rewrite?: (jet: Jet, i: number) => void): Derivatives {
    const { size, codes, columns } = this;
    const { weight } = this.data;
    const [slope, withLevel, withShape, stiffness] = this.byEffect;
    const [gradient, information] = [new Float64Array(size), new Float64Array(size * size)];
    const shaped = this.own === 2;
    linearPredictor(this, parameters, this.effect);

    let value = 0;
    for (let i = 0; i < weight.length; i++) {
      const jet = this.subject(i, parameters);
      rewrite?.(jet, i);
      const w = weight[i];
      const level = this.levelOf(codes[i]);
      value += w * jet.value;
      gradient[level] += w * jet.a;
      information[level * size + level] -= w * jet.aa;
      if (shaped) {
        gradient[level + 1] += w * jet.b;
        information[(level + 1) * size + level] -= w * jet.ab;
        information[(level + 1) * size + level + 1] -= w * jet.bb;
      }
      slope[i] = w * jet.c;
      withLevel[i] = -w * jet.ac;
      withShape[i] = -w * jet.bc;
      stiffness[i] = -w * jet.cc;
    }

    const products = crossProducts(columns, stiffness);
    columns.forEach((column, j) => {
      gradient[j] = dot(column, slope);
      information.set(products.subarray(j * columns.length, (j + 1) * columns.length), j * size);
      [withLevel, withShape].slice(0, this.own).forEach((mixed, k) => {
        if (this.strata === 1) information[(columns.length + k) * size + j] = dot(column, mixed);
        else
          for (let i = 0; i < codes.length; i++)
            information[(this.levelOf(codes[i]) + k) * size + j] += column[i] * mixed[i];
      });
    });
    return { value, gradient, information };
  }

  /** One subject's log-likelihood. The jet may be overwritten by the next call. */
  private subject(i: number, parameters: Float64Array): Jet {
    const { kind, y, width, constant } = this.times;
    const { mixture } = this.data;
    if (!mixture && !this.entry)
      return this.interval(i, parameters, kind[i], y[i], width[i], constant[i]);

    // The log of a sum, with the terms taken relative to the largest so far.
    let total = this.mixed.reset(0);
    let largest = -Infinity;
    for (let k = mixture?.first[i] ?? i; k < (mixture?.first[i + 1] ?? i + 1); k++) {
      const piece = this.interval(i, parameters, kind[k], y[k], width[k], constant[k]);
      if (piece.value === -Infinity) continue;
      if (piece.value > largest) {
        total.add(total, exp(largest - piece.value) - 1);
        largest = piece.value;
      }
      const share = exp(piece.value - largest);
      piece.value = 1;
      total.add(piece, share).addProduct(piece, piece, share / 2);
    }
    total = total.log();
    total.value += largest;
    if (this.entry && this.entry[i] > -Infinity)
      total.add(this.interval(i, parameters, ABOVE, this.entry[i], 0, 0), -1);
    return total;
  }

  private interval(
    i: number,
    parameters: Float64Array,
    kind: number,
    y: number,
    width: number,
    constant: number,
  ): Jet {
    const { family, action, piece, term } = this;
    if (kind === UNSEEN) return piece.reset(constant);
    if (!family.linear || !action.shifts) {
      const law = action.law(
        this.baseline(parameters, this.codes[i]),
        Jet.variable("c", this.effect[i]),
      );
      return logProbability(law, kind, y, width, term).scaled(1, constant);
    }

    // The index is level + shape * y + effect, so the chain rule is short enough to write out.
    const level = this.levelOf(this.codes[i]);
    const shape = family.rigid ? 1 : parameters[level + 1];
    const { value, slope, curvature, widthSlope, widthCurvature, cross } = logTerm(
      family.link,
      kind,
      parameters[level] + shape * y + this.effect[i],
      shape * width,
      term,
    );
    piece.value = value + constant;
    piece.a = piece.c = slope;
    piece.b = slope * y + widthSlope * width;
    piece.aa = piece.ac = piece.cc = curvature;
    piece.ab = piece.bc = curvature * y + cross * width;
    piece.bb = piece.ab * y + (cross * y + widthCurvature * width) * width;
    if (kind === EXACT) {
      piece.value += log(shape);
      piece.b += 1 / shape;
      piece.bb -= 1 / (shape * shape);
    }
    return piece;
  }
}

export function logTerm(link: Link, kind: number, z: number, width: number, out: LogTerm): LogTerm {
  if (kind === BELOW) return link.below(z, out);
  if (kind === ABOVE) return link.above(z, out);
  if (kind === EXACT) return link.density(z, out);
  return width > 0 ? link.between(z, width, out) : out.set(-Infinity, 0, 0);
}

function logProbability(
  law: SubjectLaw,
  kind: number,
  y: number,
  width: number,
  term: LogTerm,
): Jet {
  const start = law.index(y);
  if (kind !== BETWEEN) {
    const result = start.through(logTerm(law.link, kind, start.value, 0, term));
    return kind === EXACT ? result.plus(law.logSlope(y)) : result;
  }
  const span = law.index(y + width).plus(start, -1);
  const { value, widthSlope, widthCurvature, cross } = logTerm(
    law.link,
    kind,
    start.value,
    span.value,
    term,
  );
  const result = start
    .through(term)
    .add(span, widthSlope)
    .addProduct(span, span, widthCurvature / 2)
    .addProduct(start, span, cross);
  result.value = value;
  return result;
}
