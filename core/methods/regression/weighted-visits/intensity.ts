// How often subjects come: a rate for each piece of the time since the last visit, times
// exp(psi'Z). Zhu, Chen and Lawless (2022, section 2.2 and appendix A.1).
import { negligibleGain } from "../../../model/finite-maximum.ts";
import { unboundedTerms } from "../../../model/inference/coefficients.ts";
import { linearPredictor } from "../../../model/terms/covariates.ts";
import type { History, Visit, VisitHistories } from "../../../model/visit-history.ts";
import { crossProducts, columnDot } from "../../../numeric/linear/cross-products.ts";
import { invertSymmetric } from "../../../numeric/linear/dense.ts";
import { exp, log } from "../../../numeric/math.ts";
import { type Derivatives, maximise } from "../../../numeric/optimise/newton.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import { weightedQuantiles } from "../../../numeric/probability/weighted-quantiles.ts";
import { countAtMost } from "../../../numeric/sort.ts";
import { addScaled, dot, finiteRange, pick, tabulate } from "../../../numeric/vectors.ts";

/**
 * A visit, with the piece of the gap that it ends and the row of the covariates that held just
 * before it.
 */
interface Arrival extends Visit {
  piece: number;
  row: number;
}

/**
 * The time at risk of a visit in one piece, in stretches over which a subject's covariates are
 * those of one row.
 */
interface Exposure {
  subjects: number[];
  rows: number[];
  lengths: number[];
}

export interface VisitModel {
  /** The ends of the pieces, from 0 to Infinity. Each holds a visit. */
  cuts: number[];
  /** By piece. */
  exposures: Exposure[];
  /** By subject. */
  arrivals: Arrival[][];
  columns: Float64Array[];
  names: string[];
}

export interface VisitRates {
  parameters: Float64Array;
  covariance?: Float64Array;
  /** By piece, at mean covariates. */
  rates: Float64Array;
  /** Visit covariates whose coefficient has no finite estimate. */
  unbounded: string[];
}

/**
 * By default the pieces end at the quartiles of the gaps. One without a visit joins its neighbour.
 */
function gapCuts(
  { histories, weight }: VisitHistories,
  rounding: number,
  pieces?: number[],
): number[] {
  const [gaps, frequency]: number[][] = [[], []];
  histories.forEach(({ visits }, i) => {
    for (let k = 0; k < visits.length && weight[i] > 0; k++) {
      gaps.push(visits[k].time - (k > 0 ? visits[k - 1].time : 0));
      frequency.push(weight[i]);
    }
  });
  const wanted = pieces ?? weightedQuantiles(gaps, frequency, [0.25, 0.5, 0.75]);
  const holdsVisit = (from: number, to: number): boolean =>
    gaps.some((gap) => gap - rounding >= from && gap - rounding < to);
  const cuts = [0];
  for (const cut of wanted)
    if (holdsVisit(cuts.at(-1)!, cut) && holdsVisit(cut, Infinity)) cuts.push(cut);
  return [...cuts, Infinity];
}

export function visitModel(log: VisitHistories, pieces?: number[]): VisitModel {
  const { histories, visitCovariates } = log;
  // A gap that misses a cut by less than this is at the cut.
  const rounding = 1e-10 * finiteRange(histories.map(({ end }) => end))[1];
  const cuts = gapCuts(log, rounding, pieces);
  const exposures = cuts.slice(1).map((): Exposure => ({ subjects: [], rows: [], lengths: [] }));
  const arrivals = histories.map(({ visits, changes, end }, subject) => {
    const own: Arrival[] = [];
    for (let now = 0, last = 0, change = 0; now < end;) {
      while (changes[change + 1]?.time <= now) change++;
      const { row } = changes[change];
      const visit: Visit | undefined = visits[own.length];
      const until = Math.min(visit?.time ?? end, changes[change + 1]?.time ?? end);
      for (let piece = 0; piece < exposures.length; piece++) {
        const length = Math.min(until - last, cuts[piece + 1]) - Math.max(now - last, cuts[piece]);
        if (length > 0) expose(exposures[piece], subject, row, length);
      }
      now = until;
      if (visit?.time !== now) continue;
      const piece = Math.max(0, countAtMost(cuts, now - last - rounding) - 1);
      own.push({ time: now, eventFree: visit.eventFree, piece, row });
      last = now;
    }
    return own;
  });
  return {
    cuts,
    exposures,
    arrivals,
    columns: visitCovariates.columns,
    names: visitCovariates.names,
  };
}

function expose(
  { subjects, rows, lengths }: Exposure,
  subject: number,
  row: number,
  length: number,
): void {
  if (rows.length > 0 && rows[rows.length - 1] === row) {
    lengths[lengths.length - 1] += length;
    return;
  }
  subjects.push(subject);
  rows.push(row);
  lengths.push(length);
}

/**
 * A piece's stretches with their covariates, each as long as its subject is frequent. A resample
 * leaves out a third.
 */
function timeAtRisk(
  { subjects, rows, lengths }: Exposure,
  columns: Float64Array[],
  frequency: Float64Array,
): { lengths: Float64Array; columns: Float64Array[] } {
  const [keptRows, keptLengths] = [new Int32Array(rows.length), new Float64Array(rows.length)];
  let kept = 0;
  for (let k = 0; k < rows.length; k++) {
    if (frequency[subjects[k]] === 0) continue;
    keptRows[kept] = rows[k];
    keptLengths[kept++] = frequency[subjects[k]] * lengths[k];
  }
  return {
    lengths: keptLengths.subarray(0, kept),
    columns: columns.map((column) => pick(column, keptRows.subarray(0, kept))),
  };
}

/** Turns linear predictors into expected visits at a rate of 1, and returns their sum. */
function toRisks(effects: Float64Array, lengths: Float64Array): number {
  let total = 0;
  for (let k = 0; k < effects.length; k++) total += effects[k] = lengths[k] * exp(effects[k]);
  return total;
}

/** Maximises the likelihood with the rates profiled out. `frequency` is by subject. */
export function fitVisitRates(
  { exposures, arrivals, columns, names }: VisitModel,
  frequency: Float64Array,
  start: Float64Array = new Float64Array(columns.length),
): VisitRates {
  const size = columns.length;
  const [counts, observed] = [new Float64Array(exposures.length), new Float64Array(size)];
  arrivals.forEach((own, subject) => {
    for (const { piece, row } of own) {
      counts[piece] += frequency[subject];
      for (let j = 0; j < size; j++) observed[j] += frequency[subject] * columns[j][row];
    }
  });
  const pieces = exposures.map((exposure) => timeAtRisk(exposure, columns, frequency));
  const scratch = new Float64Array(Math.max(...pieces.map(({ lengths }) => lengths.length)));
  const rates = new Float64Array(pieces.length);
  const objective = (parameters: Float64Array): Derivatives => {
    const [gradient, information] = [observed.slice(), new Float64Array(size * size)];
    let value = dot(parameters, observed);
    pieces.forEach((piece, index) => {
      if (counts[index] === 0) return;
      const { lengths } = piece;
      const risk = linearPredictor(piece, parameters, scratch.subarray(0, lengths.length));
      const total = toRisks(risk, lengths);
      const mean = tabulate(size, (j) => columnDot(piece.columns[j], risk) / total);
      rates[index] = counts[index] / total;
      value -= counts[index] * log(total);
      addScaled(gradient, -counts[index], mean);
      addScaled(information, rates[index], crossProducts(piece.columns, risk));
      for (let j = 0; j < size; j++)
        for (let k = 0; k < size; k++)
          information[j * size + k] -= counts[index] * mean[j] * mean[k];
    });
    return { value, gradient, information };
  };
  const { parameters, information, step, converged } = maximise(objective, start, {
    tolerance: negligibleGain(frequency.filter((each) => each > 0)),
  });
  const unbounded = converged ? unboundedTerms(names, step) : names;
  return { parameters, covariance: invertSymmetric(information, size), rates, unbounded };
}

function rateRatio({ columns }: VisitModel, { parameters }: VisitRates, row: number): number {
  return exp(columns.reduce((total, column, j) => total + parameters[j] * column[row], 0));
}

/** The fitted intensity just before a visit. */
export function intensityOf(model: VisitModel, fit: VisitRates, { piece, row }: Arrival): number {
  return fit.rates[piece] * rateRatio(model, fit, row);
}

/** The follow-up that is real where visits stop at the event: up to the first positive one. */
export function untilEvent(history: History): History {
  const positive = history.visits.findIndex(({ eventFree }) => !eventFree);
  if (positive < 0) return history;
  const end = history.visits[positive].time;
  return {
    visits: history.visits.slice(0, positive + 1),
    changes: history.changes.filter(({ time }) => time <= end),
    end,
  };
}

/**
 * Draws the visits that would have followed the first positive one, with the covariates as they
 * last were (section 5).
 */
export function laterVisits(
  model: VisitModel,
  fit: VisitRates,
  history: History,
  random: Random,
): Arrival[] {
  const { changes, end } = untilEvent(history);
  const { row } = changes.at(-1)!;
  const after = (last: number): Arrival => {
    let left = random.exponential(rateRatio(model, fit, row));
    for (const [piece, rate] of fit.rates.entries()) {
      const width = model.cuts[piece + 1] - model.cuts[piece];
      if (left / rate <= width)
        return { time: last + (model.cuts[piece] + left / rate), eventFree: false, piece, row };
      left -= rate * width;
    }
    return { time: Infinity, eventFree: false, piece: 0, row };
  };
  const drawn: Arrival[] = [];
  for (let visit = after(end); visit.time < history.end; visit = after(visit.time))
    drawn.push(visit);
  return drawn;
}
