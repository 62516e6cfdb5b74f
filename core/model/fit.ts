// A regression is a model, and its fit is a value. Inference (inference/) and the rows of the result
// (regression.ts) are written once, over what this file describes.
import type { Bounds } from "../inference/limits.ts";
import type { Finding } from "../results/rows.ts";
import type { Ratio } from "./inference/coefficients.ts";
import type { CurveDetail } from "./reporting/presenting.ts";

/** Where a fit ended, as plain data. The coefficients of the scaled columns come first. */
export interface Point {
  parameters: Float64Array;
}

export interface ModelFit<Own extends Point = Point> {
  point: Own;
  loglik: number;
  iterations: number;
  converged: boolean;
  /** The parameters that have no finite maximum, or that the data do not determine. */
  unbounded: number[];
  /** The likelihood's gradient: 0 but for the parameters that are held. */
  score: Float64Array;
  /** The inverse of the observed information, the held parameters' included. */
  covariance(): Float64Array | undefined;
  /** If a rate is estimated as 0, the same without taking that as known. */
  unboundedCovariance?(): Float64Array | undefined;
  /** The score of one subject of each row, if the likelihood is a sum over subjects. */
  scores?(): Float64Array[];
  /** The maximum with some coefficients held at these values. */
  holding(values: Map<number, number>): ModelFit<Own>;
  /** Estimates of the covariance that only this model has, by the name of their option. */
  variances?: Record<string, () => Float64Array | undefined>;
}

/** A function of a fit, such as a point of a curve. It gets its limits in inference/estimands.ts. */
export interface Estimand {
  row: Finding;
  /** If it is smooth in the parameters: the same on a scale where it is about normal. */
  smooth?: {
    value: number;
    gradient: Float64Array;
    /** From that scale to the estimate's own, and the slope of that at `value`. */
    back(value: number): number;
    slope: number;
    /** What it has there beyond the parameters' variance. */
    variance?: number;
  };
  /** Limits of its own, in place of those on that scale. */
  limits?(covariance: Float64Array, level: number): Bounds;
  /** Its row gets the test that it is 0. */
  tested?: boolean;
  /** If the data place it only between two values. */
  range?: [least: number, largest: number];
}

/** What a model has to say of its own fit, and where those rows go. */
export interface Review {
  beforePredictions?: Finding[];
  afterPredictions?: Finding[];
  warnings?: string[];
}

export interface Model<Own extends Point = Point> {
  ratio: Ratio;
  /** Its predictions were asked for with limits, which only resamples can give them. */
  needsResamples?: boolean;
  /** With `weight`, of a resample: rows are there that often, and `near` is the data's own fit. */
  fit(resample?: { weight: Float64Array; near: Own }): ModelFit<Own>;
  /** Why a fit has no maximum. */
  whyNot(fit: ModelFit<Own>): string[];
  review(fit: ModelFit<Own>): Review;
  /** The baseline's own parameters. */
  baseline(point: Own): Estimand[];
  /** For a resample's point and weights, the same list as for the data's own. */
  predictions(point: Own, original: Own, weight?: Float64Array): Estimand[];
  detail(point: Own, covariance?: Float64Array): CurveDetail;
}
