// Proportional hazards with a baseline that is constant between cuts (Goodall 2007, section 4.2.7).
// The cumulative hazard is linear in the rates, so a rate may be 0.
import type { Intensity } from "../../laws/law.ts";
import { HazardLaw, multiplied } from "../../laws/proportional.ts";
import { Jet } from "../../numeric/jet.ts";
import { log } from "../../numeric/math.ts";
import type { Locals } from "../likelihood/locals.ts";
import type { Baseline } from "./baseline.ts";

/** The pieces of one stratum. */
export interface Pieces {
  /** From 0. The last piece ends at the horizon. */
  starts: number[];
  /** The rate is infinite from here on: there are later events, and nobody is known to survive. */
  horizon: number;
  /** Rough rates, to start from. */
  rates: ArrayLike<number>;
}

/** The parameters are rates per `unit` of time, which should keep them near 1. */
export function piecewiseBaseline(strata: Pieces[], unit: number, coefficients: number): Baseline {
  let next = coefficients;
  const firsts = strata.map(({ starts }) => (next += starts.length) - starts.length);
  const edges = strata.map(({ starts, horizon }) =>
    [...starts, horizon].map((time) => time / unit),
  );
  const hazardOf = (locals: Locals, stratum: number): Intensity => {
    const edge = edges[stratum];
    const pieces = edge.length - 1;
    return {
      over(from, to) {
        if (to > edge[pieces]) return new Jet(Infinity);
        for (let piece = 0; piece < pieces && edge[piece] < to; piece++) {
          const length = Math.min(to, edge[piece + 1]) - Math.max(from, edge[piece]);
          if (length > 0) locals.include(firsts[stratum] + piece, length);
        }
        return locals.variable();
      },
      logRate: (time) =>
        locals.parameter(firsts[stratum] + edge.findLastIndex((start) => start < time)).log(),
    };
  };
  return {
    clock: {
      position: (time) => (time > 0 ? time / unit : -Infinity),
      time: (position) => position * unit,
      logSlope: () => -log(unit),
      narrow: 0,
    },
    slots: strata.flatMap(({ rates }) =>
      Array.from(rates, (rate) => ({ start: rate * unit, reach: 1, rate: true, least: 0 })),
    ),
    lawOf: (locals, stratum, effect) =>
      new HazardLaw(multiplied(hazardOf(locals, stratum), effect)),
    pieces: { edges, firsts },
    horizon: (stratum) => strata[stratum].horizon,
    reported(locals, stratum, effect) {
      const { starts, horizon } = strata[stratum];
      const rows = starts.map((from, piece) => ({
        from,
        to: starts[piece + 1] ?? horizon,
        jet: locals
          .parameter(firsts[stratum] + piece)
          .log()
          .plus(effect)
          .scaled(1, -log(unit)),
      }));
      if (horizon < Infinity) rows.push({ from: horizon, to: Infinity, jet: new Jet(Infinity) });
      return rows.map((row) => ({ term: "rate", ...row, positive: true }));
    },
  };
}
