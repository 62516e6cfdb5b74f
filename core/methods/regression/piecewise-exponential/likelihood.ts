// Proportional hazards with a baseline that is constant between cuts (Goodall 2007, sections 4.2.7 and 4.2.8).
import type { Intervals } from "../../../data/shapes/ends.ts";
import { clamp, exp, expm1, log } from "../../../numeric/math.ts";
import type { Derivatives } from "../../../numeric/optimise/newton.ts";
import { sum, tabulate } from "../../../numeric/vectors.ts";

/** What each row tells of each piece, row by row, in a unit of time that keeps rates near 1. */
export interface Exposures {
  pieces: number;
  /** Time spent free of the event. */
  survived: Float64Array;
  /** Time in which the event happened at some point. */
  interval: Float64Array;
  /** Events, or shares of one, that are taken to be in the piece. */
  events: Float64Array;
}

/** How much of the time from 0 to `time` lies in a piece. `starts` begins with 0, and the last piece has no end. */
export function timeIn(starts: number[], piece: number, time: number): number {
  return clamp(time, starts[piece], starts[piece + 1] ?? Infinity) - starts[piece];
}

/** A row whose right end lies beyond `horizon` counts as right-censored. */
export function exposuresOf(
  { left, right }: Intervals,
  starts: number[],
  unit: number,
  horizon = Infinity,
): Exposures {
  const pieces = starts.length;
  const [survived, interval, events] = [0, 1, 2].map(() => new Float64Array(left.length * pieces));
  for (let row = 0; row < left.length; row++) {
    const bounded = right[row] < Infinity && right[row] <= horizon;
    for (let piece = 0; piece < pieces; piece++) {
      const before = timeIn(starts, piece, left[row]);
      survived[row * pieces + piece] = before / unit;
      if (bounded)
        interval[row * pieces + piece] = (timeIn(starts, piece, right[row]) - before) / unit;
    }
    if (left[row] === right[row])
      events[row * pieces + starts.findLastIndex((start) => start < right[row])] = 1;
  }
  return { pieces, survived, interval, events };
}

/** Spreads each event evenly over its interval, which leaves a Poisson likelihood. */
export function spreadEvents(exposures: Exposures): Exposures {
  const { pieces, interval } = exposures;
  const [survived, events] = [exposures.survived.slice(), exposures.events.slice()];
  for (let first = 0; first < interval.length; first += pieces) {
    let length = 0;
    for (let k = first; k < first + pieces; k++) length += interval[k];
    if (length === 0) continue;
    for (let k = first + pieces - 1, later = 0; k >= first; later += events[k--]) {
      events[k] = interval[k] / length;
      survived[k] += interval[k] * (events[k] / 2 + later);
    }
  }
  return { pieces, survived, events, interval: new Float64Array(interval.length) };
}

/** Each piece's weighted total of one of the tables. */
export function totalsOf(table: Float64Array, pieces: number, weight: Float64Array): Float64Array {
  return tabulate(pieces, (piece) =>
    weight.reduce((total, each, row) => total + each * table[row * pieces + piece], 0),
  );
}

/**
 * The log-likelihood in the coefficients, then the rates. With A and B a row's cumulative hazards over the time it survived
 * and over its interval, the row gives -A + log(1 - exp(-B)), and each event the log of its hazard.
 */
export function piecewiseLikelihood(
  { pieces, survived, interval, events }: Exposures,
  columns: Float64Array[],
  weight: Float64Array,
): (parameters: Float64Array) => Derivatives {
  const count = columns.length;
  const size = count + pieces;
  const pieceEvents = totalsOf(events, pieces, weight);
  const rowEvents = tabulate(weight.length, (row) =>
    sum(events.subarray(row * pieces, (row + 1) * pieces)),
  );

  return (parameters) => {
    const [gradient, information] = [new Float64Array(size), new Float64Array(size * size)];
    let value = 0;
    for (let row = 0; row < weight.length; row++) {
      const first = row * pieces;
      let predictor = 0;
      for (let j = 0; j < count; j++) predictor += parameters[j] * columns[j][row];
      const ratio = exp(predictor);
      let before = 0;
      let within = 0;
      let length = 0;
      for (let piece = 0; piece < pieces; piece++) {
        before += ratio * parameters[count + piece] * survived[first + piece];
        within += ratio * parameters[count + piece] * interval[first + piece];
        length += interval[first + piece];
      }
      // The first derivative of log(1 - exp(-B)), and minus the second.
      const chance = length > 0 ? -expm1(-within) : 1;
      const slope = (1 - chance) / chance;
      const bend = slope / chance;
      const w = weight[row];
      value += w * (rowEvents[row] * predictor - before + log(chance));

      for (let j = 0; j < count; j++) {
        const x = w * columns[j][row];
        gradient[j] += x * (rowEvents[row] - before + slope * within);
        for (let k = 0; k <= j; k++)
          information[j * size + k] +=
            x * columns[k][row] * (before + within * (bend * within - slope));
      }
      for (let piece = 0; piece < pieces; piece++) {
        const inside = ratio * interval[first + piece];
        const score = slope * inside - ratio * survived[first + piece];
        const line = (count + piece) * size;
        gradient[count + piece] += w * score;
        for (let j = 0; j < count; j++)
          information[line + j] += w * columns[j][row] * (bend * within * inside - score);
        if (inside === 0) continue;
        for (let k = 0; k <= piece; k++)
          information[line + count + k] += w * bend * inside * ratio * interval[first + k];
      }
    }
    pieceEvents.forEach((total, piece) => {
      if (total === 0) return;
      const rate = parameters[count + piece];
      value += total * log(rate);
      gradient[count + piece] += total / rate;
      information[(count + piece) * (size + 1)] += total / (rate * rate);
    });
    return { value, gradient, information };
  };
}
