// Competing risks under delayed entry (Hudgens, Satten and Longini 2001). In the causes' discrete
// hazards h_kj at the times j, a subject's chance given its entry is
//
//   S(left) / S(entry) without an event,     sum over its interval of S_(j-1) h_kj / S(entry) with one.
//
// The EM step is h_kj = expected events / expected number at risk. It is sped up by squared
// extrapolation (Varadhan and Roland 2008).
import type { CauseIntervals } from "../../../data/shapes/causes.ts";
import { jumpsOf } from "../../../model/semiparametric/jumps.ts";
import type { StepCdf } from "../../../npmle/step-cdf.ts";
import { log } from "../../../numeric/math.ts";
import { countAtMost } from "../../../numeric/sort.ts";
import { dot, runningSums, tabulate, tailSums } from "../../../numeric/vectors.ts";
import type { IncidenceFitter } from "./incidences.ts";

/** The fit is done when no step raises a hazard by this share, nor lowers one by this much. */
const TOLERANCE = 1e-8;
/** Hazards keep this far from 0 and 1, so that they can leave 0, and the curve go on after 1. */
const EDGE = 1e-12;

export interface DelayedIntervals extends CauseIntervals {
  entry?: Float64Array;
  given?: number;
}

export function isDelayed({ entry, given }: DelayedIntervals): boolean {
  return (entry ?? given) !== undefined;
}

export function delayedFitter(sample: DelayedIntervals, maxIterations = 20_000): IncidenceFitter {
  const hazards = new CauseHazards(sample);
  return (weight, start) => {
    const step = (from: Float64Array): EmStep => hazards.step(from, weight);
    let point = hazards.bounded(start?.map((own) => own + 1e-6) ?? hazards.start());
    for (let iterations = 0, longest = 1; ; iterations++) {
      const first = step(point);
      const converged = first.next.every(
        (own, c) => own - point[c] <= TOLERANCE * own && point[c] - own <= TOLERANCE / 100,
      );
      if (converged || iterations === maxIterations || Number.isNaN(first.loglik)) {
        const curves = hazards.curves(point);
        return { curves, mass: point, loglik: first.loglik, converged, iterations };
      }
      const second = step(first.next);
      const change = first.next.map((own, c) => own - point[c]);
      const bend = second.next.map((own, c) => own - first.next[c] - change[c]);
      const length = Math.min(longest, Math.sqrt(dot(change, change) / dot(bend, bend)));
      const leap = point.map((own, c) =>
        Math.max(own + 2 * length * change[c] + length * length * bend[c], second.next[c] / 10),
      );
      const third = length >= 1 ? step(hazards.bounded(leap)) : undefined;
      const gains = third && third.loglik >= second.loglik - 1e-13 * Math.abs(second.loglik);
      point = gains ? third.next : second.next;
      longest = gains ? longest * (length === longest ? 4 : 1) : Math.max(1, longest / 4);
    }
  };
}

interface EmStep {
  /** Before the step. */
  loglik: number;
  next: Float64Array;
}

/** A cell is a place where one cause's hazard can be above 0. Each cause's cells are in a run. */
class CauseHazards {
  private readonly cells: { cause: number; from: number; to: number }[];
  private readonly times: number[];
  private readonly timeOf: Int32Array;
  /** How many times each row enters after, and outlasts for certain. */
  private readonly entered: Int32Array;
  private readonly outlasted: Int32Array;
  /** The run of cells that holds each row's event. */
  private readonly first: Int32Array;
  private readonly end: Int32Array;
  /** Where each cause's cells start, and where the last ones end. */
  private readonly offsets = [0];

  constructor(private readonly sample: DelayedIntervals) {
    const { left, right, cause, causes, closed, entry } = sample;
    const entries = left.map((_, i) => entry?.[i] || -Infinity);
    const jumps = causes.map((_, own) => {
      const isOther = (i: number): boolean => cause[i] >= 0 && cause[i] !== own;
      const seen = {
        left: left.map((time, i) => (isOther(i) ? -Infinity : time)),
        right: right.map((time, i) => (isOther(i) ? Infinity : time)),
        included: { left: entries, right },
        closed,
      };
      return jumpsOf(seen, [...left.keys()], { anywhere: false, odds: false });
    });
    this.cells = jumps.flatMap(({ from, to }, own) =>
      to.map((time, k) => ({ cause: own, from: from[k], to: time })),
    );
    for (const { to } of jumps) this.offsets.push(this.offsets.at(-1)! + to.length);
    const times = (this.times = [...new Set(this.cells.map(({ to }) => to))].sort((a, b) => a - b));
    this.timeOf = Int32Array.from(this.cells, ({ to }) => countAtMost(times, to) - 1);
    const passed = (ends: number[], i: number): number => {
      const count = countAtMost(ends, left[i]);
      const holds = (closed || left[i] === right[i]) && left[i] > entries[i];
      return holds && ends[count - 1] === left[i] ? count - 1 : count;
    };
    this.entered = Int32Array.from(entries, (time) => countAtMost(times, time));
    this.outlasted = cause.map((_, i) => passed(times, i));
    this.first = cause.map((own, i) => (own < 0 ? 0 : passed(jumps[own].to, i)));
    this.end = cause.map((own, i) => (own < 0 ? 0 : countAtMost(jumps[own].to, right[i])));
  }

  start(): Float64Array {
    return new Float64Array(this.cells.length).fill(1 / (1 + this.cells.length));
  }

  bounded(hazard: Float64Array): Float64Array {
    const total = this.byTime(hazard);
    return hazard.map((own, c) =>
      Math.max(own * Math.min(1, (1 - EDGE) / total[this.timeOf[c]]), EDGE * EDGE),
    );
  }

  step(hazard: Float64Array, weight: Float64Array): EmStep {
    const { cells, timeOf, entered, outlasted, first, end, offsets } = this;
    const { cause } = this.sample;
    const survival = new Float64Array(this.times.length + 1).fill(1);
    this.byTime(hazard).forEach((own, j) => (survival[j + 1] = survival[j] * (1 - own)));
    const mass = hazard.map((own, c) => own * survival[timeOf[c]]);
    const later = offsets.slice(1).map((stop, own) => tailSums(mass.subarray(offsets[own], stop)));
    const scores = later.map((own) => new Float64Array(own.length));
    const joining = new Float64Array(survival.length);
    let loglik = 0;
    for (let i = 0; i < weight.length; i++) {
      const [w, own] = [weight[i], cause[i]];
      if (w === 0) continue;
      const chance = own < 0 ? survival[outlasted[i]] : later[own][first[i]] - later[own][end[i]];
      loglik += w * log(chance / survival[entered[i]]);
      joining[entered[i]] += w;
      if (own < 0) joining[outlasted[i]] -= w;
      else {
        scores[own][first[i]] += w / chance;
        scores[own][end[i]] -= w / chance;
      }
    }
    const covering = scores.map(runningSums);
    const events = mass.map((own, c) => {
      const { cause } = cells[c];
      return own * Math.max(covering[cause][c - offsets[cause]], 0);
    });
    const leaving = this.byTime(events);
    const atRisk = runningSums(joining.map((own, j) => own - (leaving[j - 1] ?? 0)));
    const next = events.map((own, c) =>
      atRisk[timeOf[c]] > TOLERANCE ? own / atRisk[timeOf[c]] : 0,
    );
    return { loglik, next: this.bounded(next) };
  }

  /** Of those who are free of every cause at `given`. */
  curves(hazard: Float64Array): StepCdf[] {
    const { causes, origin, given = -Infinity } = this.sample;
    const total = this.byTime(hazard);
    let free = 1;
    const before = tabulate(total.length, (j) => {
      const share = this.times[j] > given ? free : 0;
      free -= share * total[j];
      return share;
    });
    const curves = causes.map((): StepCdf => ({ from: [], to: [], mass: [], cdf: [] }));
    this.cells.forEach(({ cause, from, to }, c) => {
      const [curve, mass] = [curves[cause], hazard[c] * before[this.timeOf[c]]];
      if (mass < 10 * TOLERANCE) return;
      curve.from.push(Math.max(from, origin, given));
      curve.to.push(to);
      curve.mass.push(mass);
      curve.cdf.push((curve.cdf.at(-1) ?? 0) + mass);
    });
    return curves;
  }

  private byTime(values: Float64Array): Float64Array {
    const totals = new Float64Array(this.times.length);
    for (let c = 0; c < values.length; c++) totals[this.timeOf[c]] += values[c];
    return totals;
  }
}
