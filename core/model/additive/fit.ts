// Two Cox-type fits in a row (Wang, Sun and Tong 2010, section 3). If visits have log intensity
// gamma'z, visits that find the subject event-free have gamma'z - beta'z*, where z* is the integral
// of z and beta holds the hazard differences.
import { bilinear } from "../../numeric/linear/cross-products.ts";
import { invertSymmetric } from "../../numeric/linear/dense.ts";
import { type Derivatives, maximise } from "../../numeric/optimise/newton.ts";
import { addScaled, dot, sum, tabulate } from "../../numeric/vectors.ts";
import { negligibleGain } from "../finite-maximum.ts";
import type { StageModel } from "./model.ts";
import type { Line } from "./risk-set.ts";
import { type Intensity, type Stage, type SweepOutputs, sweep } from "./sweep.ts";

export interface Solution {
  parameters: Float64Array;
  /** By subject. Their weighted sum of squares is the covariance. */
  influence: Float64Array[];
}

export interface AdditiveFit {
  /** One for each block. */
  visits: Solution[];
  hazard: Solution;
  iterations: number;
}

/** Which model has no finite solution, and for which coefficients. */
export interface NoSolution {
  failed: Intensity["counted"];
  unbounded: number[];
}

export function fitAdditive(model: StageModel): AdditiveFit | NoSolution {
  const { blocks, covariates, cumulated } = model;
  const visits: Solution[] = [];
  for (const block of blocks) {
    const found = solve(model, (gamma) => sweepAll(block, intensityOf(model, covariates, gamma)));
    if ("unbounded" in found) return { failed: "visited", ...found };
    const { parameters, inverse } = found;
    const residuals = zeros(model, covariates.length);
    sweepAll(block, intensityOf(model, covariates, parameters), { residuals });
    visits.push({ parameters, influence: residuals.map((row) => times(inverse, row)) });
  }
  const found = solve(model, (beta) =>
    total(
      blocks.map((block, b) =>
        sweepAll(block, intensityOf(model, cumulated, visits[b].parameters, beta)),
      ),
    ),
  );
  if ("unbounded" in found) return { failed: "eventFree", ...found };
  const { parameters, inverse, iterations } = found;
  const { residuals } = correctedScores({ ...model, strata: [] }, visits, parameters);
  const influence = residuals.map((row) => times(inverse, row.subarray(0, covariates.length)));
  return { visits, hazard: { parameters, influence }, iterations };
}

/**
 * The scores of the regressors (-z*, z, strata), with each subject's share corrected for the fitted
 * visit coefficients. They count event-free visits, or all visits if `beta` is left out.
 */
export function correctedScores(
  model: StageModel,
  visits: Solution[],
  beta?: Float64Array,
): Derivatives & { residuals: Float64Array[] } {
  const { blocks, cumulated, covariates, strata } = model;
  const regressors = [...cumulated, ...covariates, ...strata];
  const residuals = zeros(model, regressors.length);
  const parts = blocks.map((block, b) => {
    const part = sweepAll(block, intensityOf(model, regressors, visits[b].parameters, beta), {
      residuals,
    });
    subtractInfluence(residuals, part.information, cumulated.length, visits[b].influence);
    return part;
  });
  return { ...total(parts), residuals };
}

/**
 * Corrects residuals for fitted coefficients, whose regressors start at column `first` of
 * `information`.
 */
export function subtractInfluence(
  residuals: Float64Array[],
  information: Float64Array,
  first: number,
  influence: Float64Array[],
): void {
  const width = residuals[0].length;
  const slopes = Array.from({ length: width }, (_, j) => information.subarray(j * width + first));
  residuals.forEach((row, i) => slopes.forEach((slope, j) => (row[j] -= dot(influence[i], slope))));
}

/** Of all visits; with `beta`, of the event-free ones. */
export function intensityOf(
  { patterns, covariates, cumulated }: StageModel,
  regressors: Line[],
  gamma: Float64Array,
  beta?: Float64Array,
): Intensity {
  const predictor = { level: new Float64Array(patterns), trend: new Float64Array(patterns) };
  const lines = [...covariates, ...cumulated];
  [...gamma, ...(beta ?? [])].forEach((coefficient, j) => {
    addScaled(predictor.level, coefficient, lines[j].level);
    addScaled(predictor.trend, coefficient, lines[j].trend);
  });
  return { counted: beta ? "eventFree" : "visited", predictor, regressors };
}

function solve(
  { covariates: { length: size }, weight }: StageModel,
  objective: (parameters: Float64Array) => Derivatives,
):
  | { parameters: Float64Array; inverse: Float64Array; iterations: number }
  | { unbounded: number[] } {
  const settings = { tolerance: negligibleGain(weight), maxIterations: 60 };
  const { parameters, step, information, converged, iterations } = maximise(
    objective,
    new Float64Array(size),
    settings,
  );
  const flat = (j: number): boolean => !(information[j * size + j] > 1e-10 * sum(weight));
  // Nearly collinear columns can take long steps that cancel. On the way to infinity a step gains
  // nothing here, but would at the start.
  const cancels = (): boolean =>
    bilinear(step, objective(new Float64Array(size)).information, step) < 1e4 * settings.tolerance;
  const moves = (j: number): boolean => !(Math.abs(step[j]) < 1e-3 || cancels());
  const unbounded = [...step.keys()].filter((j) => flat(j) || moves(j));
  if (unbounded.length > 0) return { unbounded };
  addScaled(parameters, 1, step);
  const inverse = converged && invertSymmetric(objective(parameters).information, size);
  return inverse ? { parameters, inverse, iterations } : { unbounded: [...step.keys()] };
}

function sweepAll(stages: Stage[], intensity: Intensity, outputs?: SweepOutputs): Derivatives {
  return total(stages.map((stage) => sweep(stage, intensity, outputs)));
}

function total(parts: Derivatives[]): Derivatives {
  return parts.reduce((sums, { value, gradient, information }) => {
    addScaled(sums.gradient, 1, gradient);
    addScaled(sums.information, 1, information);
    return { ...sums, value: sums.value + value };
  });
}

function zeros({ weight }: StageModel, width: number): Float64Array[] {
  return Array.from(weight, () => new Float64Array(width));
}

function times(matrix: Float64Array, vector: Float64Array): Float64Array {
  return tabulate(vector.length, (j) => dot(vector, matrix.subarray(j * vector.length)));
}
