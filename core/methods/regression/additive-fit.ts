// Two Cox-type fits in a row (Wang, Sun and Tong 2010, section 3). If visits have log intensity gamma'z, visits that
// find the subject event-free have gamma'z - t beta'z, where beta holds the hazard differences.
import type { Factor } from "../../data/input.ts";
import type { VisitStages } from "../../data/shapes/visit-stages.ts";
import { InputError } from "../../errors.ts";
import { invertSymmetric } from "../../numeric/cholesky.ts";
import { type Derivatives, maximise } from "../../numeric/newton.ts";
import { addScaled, dot, sum, tabulate } from "../../numeric/vectors.ts";
import { type Intensity, type Stage, type SweepOutputs, sweep } from "./additive-sweep.ts";
import { negligibleGain } from "./finite-maximum.ts";
import { type Patterns, distinctRows } from "./patterns.ts";

export interface StageModel {
  /** Sets of stages that share their visit coefficients. */
  blocks: Stage[][];
  /** The covariates, then the indicators of any strata. */
  patterns: Patterns;
  /** How many covariates there are. */
  size: number;
  weight: Float64Array;
  /** The stages' times are in this unit. */
  unit: number;
}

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

/** Every step weighs each row of covariates at each time; this many pairs take a few minutes. */
const MOST_PAIRS = 1e9;

export function stageModel(
  { stages, weight }: VisitStages,
  columns: Float64Array[],
  { separate, closed, strata }: { separate: boolean; closed: boolean; strata?: Factor },
): StageModel {
  const indicators = strata?.levels.map((_, k) => strata.codes.map((code) => Number(code === k))) ?? [];
  const patterns = distinctRows([...columns, ...indicators], weight.length);
  const stops = stages.flat().map(({ stop }) => stop);
  const times = new Set(stops).size;
  if (times * patterns.rows.length > MOST_PAIRS) {
    throw new InputError({
      cause: `${times} distinct visit times with ${patterns.rows.length} distinct rows of covariates would take too long.`,
      remedy: "Round the times or the continuous covariates, so that there are fewer of either.",
    });
  }
  const unit = sum(stops) / stops.length;
  const prepared = stages.map((waits): Stage => {
    const scaled = waits.map((wait) => ({ ...wait, start: wait.start / unit, stop: wait.stop / unit }));
    const byStart = [...scaled].sort((a, b) => a.start - b.start);
    return {
      byStart,
      byStop: scaled.sort((a, b) => a.stop - b.stop),
      pattern: patterns.codes,
      weight,
      closed,
    };
  });
  const blocks = separate ? prepared.map((stage) => [stage]) : [prepared];
  return { blocks, patterns, size: columns.length, weight, unit };
}

export function fitAdditive(model: StageModel): AdditiveFit | NoSolution {
  const { blocks, size } = model;
  const covariates = model.patterns.rows.map((row) => row.slice(0, size));
  const visits: Solution[] = [];
  for (const block of blocks) {
    const found = solve(model, (gamma) =>
      sweepAll(block, { ...visitIntensity(model, gamma), regressors: covariates, timed: 0 }),
    );
    if ("unbounded" in found) return { failed: "visited", ...found };
    const residuals = zeros(model, size);
    sweepAll(
      block,
      { ...visitIntensity(model, found.parameters), regressors: covariates, timed: 0 },
      { residuals },
    );
    visits.push({
      parameters: found.parameters,
      influence: residuals.map((row) => times(found.inverse, row)),
    });
  }
  const found = solve(model, (beta) =>
    total(
      blocks.map((block, b) =>
        sweepAll(block, {
          ...eventFreeIntensity(model, visits[b].parameters, beta),
          regressors: covariates,
          timed: size,
        }),
      ),
    ),
  );
  if ("unbounded" in found) return { failed: "eventFree", ...found };
  const { residuals } = correctedScores(model, visits, found.parameters);
  const influence = residuals.map((row) => times(found.inverse, row.subarray(0, size)));
  return { visits, hazard: { parameters: found.parameters, influence }, iterations: found.iterations };
}

/**
 * The scores of the regressors (-t z, z, strata), with each subject's share corrected for the fitted visit coefficients.
 * They count event-free visits, or all visits if `beta` is left out.
 */
export function correctedScores(
  model: StageModel,
  visits: Solution[],
  beta?: Float64Array,
  observe?: (stage: Stage) => SweepOutputs["observe"],
): Derivatives & { residuals: Float64Array[] } {
  const { blocks, patterns, size } = model;
  const regressors = patterns.rows.map((row) => Float64Array.of(...row.subarray(0, size), ...row));
  const width = regressors[0].length;
  const residuals = zeros(model, width);
  const parts = blocks.map((block, b) => {
    const { parameters: gamma, influence } = visits[b];
    const intensity = beta ? eventFreeIntensity(model, gamma, beta) : visitIntensity(model, gamma);
    const part = total(
      block.map((stage) =>
        sweep(stage, { ...intensity, regressors, timed: size }, { residuals, observe: observe?.(stage) }),
      ),
    );
    subtractInfluence(residuals, part.information, size, influence);
    return part;
  });
  return { ...total(parts), residuals };
}

/** Corrects residuals for fitted coefficients, whose regressors start at column `first` of `information`. */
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

type Predictor = Pick<Intensity, "counted" | "level" | "trend">;

function visitIntensity({ patterns: { rows } }: StageModel, gamma: Float64Array): Predictor {
  const level = tabulate(rows.length, (g) => dot(gamma, rows[g]));
  return { counted: "visited", level, trend: new Float64Array(rows.length) };
}

function eventFreeIntensity(model: StageModel, gamma: Float64Array, beta: Float64Array): Predictor {
  const { rows } = model.patterns;
  const trend = tabulate(rows.length, (g) => -dot(beta, rows[g]));
  return { ...visitIntensity(model, gamma), counted: "eventFree", trend };
}

function solve(
  { size, weight }: StageModel,
  objective: (parameters: Float64Array) => Derivatives,
): { parameters: Float64Array; inverse: Float64Array; iterations: number } | { unbounded: number[] } {
  const settings = { tolerance: negligibleGain(weight), maxIterations: 60 };
  const { parameters, step, information, converged, iterations } = maximise(
    objective,
    new Float64Array(size),
    settings,
  );
  const flat = (j: number): boolean => !(information[j * size + j] > 1e-10 * sum(weight));
  const unbounded = [...step.keys()].filter((j) => flat(j) || !(Math.abs(step[j]) < 1e-3));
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
