// How often subjects come: a rate for each piece of the time since the last visit, times exp(psi'Z).
// Zhu, Chen and Lawless (2022, section 2.2 and appendix A.1).
import { linearPredictor } from "../../data/shapes/covariates.ts";
import type { History, Visit, VisitHistories } from "../../data/shapes/visit-history.ts";
import { invertSymmetric } from "../../numeric/cholesky.ts";
import { exp, log } from "../../numeric/math.ts";
import { type Derivatives, maximise } from "../../numeric/newton.ts";
import type { Random } from "../../numeric/random.ts";
import { countAtMost, order } from "../../numeric/sort.ts";
import { finiteRange, pick } from "../../numeric/vectors.ts";
import { weightedQuantiles } from "../../numeric/weighted-quantiles.ts";
import { unboundedTerms } from "./coefficients.ts";
import { negligibleGain } from "./finite-maximum.ts";

/** A subject's time at risk of a visit, in one piece and with the covariates of one row, and the visits in it. */
interface Exposure {
  subject: number;
  row: number;
  length: number;
  visits: number;
}

export interface VisitModel {
  /** The ends of the pieces, from 0 to Infinity. Each holds a visit. */
  cuts: number[];
  /** By piece. */
  exposures: Exposure[][];
  columns: Float64Array[];
  names: string[];
  /** A gap that misses a cut by less than this is at the cut. */
  rounding: number;
}

export interface VisitRates {
  parameters: Float64Array;
  covariance?: Float64Array;
  /** By piece, at mean covariates. */
  rates: Float64Array;
  /** Visit covariates whose coefficient has no finite estimate. */
  unbounded: string[];
}

function gapsOf(visits: Visit[]): number[] {
  return visits.map(({ time }, k) => time - (visits[k - 1]?.time ?? 0));
}

function pieceOf({ cuts, rounding }: Pick<VisitModel, "cuts" | "rounding">, gap: number): number {
  return Math.max(0, countAtMost(cuts, gap - rounding) - 1);
}

/** By default the pieces end at the quartiles of the gaps. One without a visit joins its neighbour. */
export function visitModel(
  { histories, weight, visitCovariates }: VisitHistories,
  pieces?: number[],
): VisitModel {
  const gaps = histories.flatMap(({ visits }, i) => (weight[i] > 0 ? gapsOf(visits) : []));
  const frequency = histories.flatMap(({ visits }, i) => (weight[i] > 0 ? visits.map(() => weight[i]) : []));
  const sorted = order(gaps);
  const wanted = pieces ?? weightedQuantiles(pick(gaps, sorted), pick(frequency, sorted), [0.25, 0.5, 0.75]);
  const rounding = 1e-10 * finiteRange(histories.map(({ end }) => end))[1];
  const holdsVisit = (from: number, to: number): boolean =>
    gaps.some((gap) => gap - rounding >= from && gap - rounding < to);
  const cuts = [0];
  for (const cut of wanted) if (holdsVisit(cuts.at(-1)!, cut) && holdsVisit(cut, Infinity)) cuts.push(cut);
  cuts.push(Infinity);

  const exposures = cuts.slice(1).map((): Exposure[] => []);
  const exposure = (piece: number, subject: number, row: number): Exposure => {
    if (exposures[piece].at(-1)?.row !== row) exposures[piece].push({ subject, row, length: 0, visits: 0 });
    return exposures[piece].at(-1)!;
  };
  histories.forEach(({ visits, changes, end }, subject) => {
    let [now, last, next, change] = [0, 0, 0, 0];
    while (now < end) {
      while (changes[change + 1]?.time <= now) change++;
      const { row } = changes[change];
      const until = Math.min(visits[next]?.time ?? end, changes[change + 1]?.time ?? end);
      for (let piece = 0; piece < exposures.length; piece++) {
        const length = Math.min(until - last, cuts[piece + 1]) - Math.max(now - last, cuts[piece]);
        if (length > 0) exposure(piece, subject, row).length += length;
      }
      now = until;
      if (visits[next]?.time !== now) continue;
      exposure(pieceOf({ cuts, rounding }, now - last), subject, row).visits++;
      [last, next] = [now, next + 1];
    }
  });
  return { cuts, exposures, rounding, columns: visitCovariates.columns, names: visitCovariates.names };
}

/** Maximises the likelihood with the rates profiled out. `frequency` is by subject. */
export function fitVisitRates(
  { exposures, columns, names }: VisitModel,
  frequency: Float64Array,
): VisitRates {
  const size = columns.length;
  const rates = new Float64Array(exposures.length);
  const predictor = new Float64Array(columns[0]?.length ?? 0);
  const objective = (parameters: Float64Array): Derivatives => {
    const sums = { value: 0, gradient: new Float64Array(size), information: new Float64Array(size * size) };
    linearPredictor({ columns }, parameters, predictor);
    exposures.forEach((piece, index) => {
      const [first, second] = [new Float64Array(size), new Float64Array(size * size)];
      let [total, count] = [0, 0];
      for (const { subject, row, length, visits } of piece) {
        if (frequency[subject] === 0) continue;
        const own = size > 0 ? predictor[row] : 0;
        const [expected, seen] = [frequency[subject] * length * exp(own), frequency[subject] * visits];
        total += expected;
        count += seen;
        sums.value += seen * own;
        for (let j = 0; j < size; j++) {
          sums.gradient[j] += seen * columns[j][row];
          first[j] += expected * columns[j][row];
          for (let k = 0; k <= j; k++) second[j * size + k] += expected * columns[j][row] * columns[k][row];
        }
      }
      rates[index] = count && count / total;
      if (count === 0) return;
      sums.value -= count * log(total);
      for (let j = 0; j < size; j++) {
        sums.gradient[j] -= rates[index] * first[j];
        for (let k = 0; k <= j; k++)
          sums.information[j * size + k] +=
            rates[index] * (second[j * size + k] - (first[j] * first[k]) / total);
      }
    });
    return sums;
  };
  const { parameters, information, step, converged } = maximise(objective, new Float64Array(size), {
    tolerance: negligibleGain(frequency.filter((each) => each > 0)),
  });
  const unbounded = converged ? unboundedTerms(names, step) : names;
  return { parameters, covariance: invertSymmetric(information, size), rates, unbounded };
}

function rateRatio({ columns }: VisitModel, { parameters }: VisitRates, row: number): number {
  return exp(columns.reduce((total, column, j) => total + parameters[j] * column[row], 0));
}

/** The fitted intensity just before each of a subject's visits. */
export function intensities(model: VisitModel, fit: VisitRates, { visits, changes }: History): number[] {
  let change = 0;
  return gapsOf(visits).map((gap, k) => {
    while (changes[change + 1]?.time < visits[k].time) change++;
    return fit.rates[pieceOf(model, gap)] * rateRatio(model, fit, changes[change].row);
  });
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

/** Draws the visits that would have followed the first positive one, with the covariates as they last were (section 5). */
export function continued(model: VisitModel, fit: VisitRates, history: History, random: Random): History {
  const { visits, changes, end } = untilEvent(history);
  const ratio = rateRatio(model, fit, changes.at(-1)!.row);
  const gap = (): number => {
    let left = random.exponential(ratio);
    for (const [piece, rate] of fit.rates.entries()) {
      const width = model.cuts[piece + 1] - model.cuts[piece];
      if (left / rate <= width) return model.cuts[piece] + left / rate;
      left -= rate * width;
    }
    return Infinity;
  };
  const drawn: Visit[] = [];
  for (let time = end + gap(); time < history.end; time += gap()) drawn.push({ time, eventFree: false });
  return { visits: [...visits, ...drawn], changes, end: history.end };
}
