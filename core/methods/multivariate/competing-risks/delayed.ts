// Competing risks under delayed entry (Hudgens, Satten and Longini 2001). In the causes' discrete
// hazards h_kj at the times j, a subject's chance given its entry is
//
//   S(left) / S(entry) without an event,     sum over its interval of S_(j-1) h_kj / S(entry) with one.
//
// The EM step is h_kj = expected events / expected number at risk, sped up by squared extrapolation
// (Varadhan and Roland 2008). It takes turns with a convex minorant step in each cause's cumulative
// hazard, which finds the support (Wellner and Zhan 1997).
import { jumpsOf } from "../../../model/semiparametric/jumps.ts";
import type { StepCdf } from "../../../npmle/step-cdf.ts";
import { Pava } from "../../../numeric/isotonic/pava.ts";
import { log, square } from "../../../numeric/math.ts";
import { countAtMost } from "../../../numeric/sort.ts";
import { dot, runningSums, tabulate, tailSums } from "../../../numeric/vectors.ts";
import type { IncidenceFitter } from "./incidences.ts";
import type { DelayedIntervals } from "./sample.ts";

/** The fit is done when EM raises no hazard by this share of it, and lowers none by `NEGLIGIBLE`. */
const TOLERANCE = 1e-6;
const NEGLIGIBLE = 1e-9;
/** Hazards keep this far from 0 and 1, so that they can leave 0, and the curve go on after 1. */
const EDGE = 1e-12;

export function delayedFitter(sample: DelayedIntervals, maxIterations = 10_000): IncidenceFitter {
  const hazards = new CauseHazards(sample);
  return (weight, start) => {
    const step = (from: Float64Array): EmStep => hazards.step(from, weight);
    let point = hazards.bounded(start?.map((own) => own + 1e-6) ?? hazards.start());
    for (let iterations = 0, longest = 1; ; iterations++) {
      const first = step(point);
      const converged = first.next.every(
        (own, c) => own - point[c] <= TOLERANCE * own && point[c] - own <= NEGLIGIBLE,
      );
      if (converged || iterations === maxIterations || Number.isNaN(first.loglik)) {
        const curves = hazards.curves(point);
        return { curves, mass: point, loglik: first.loglik, converged, iterations };
      }
      const leap = extrapolated(hazards, [point, first.next], step, longest);
      longest = leap.longest;
      point = afterMinorantStep(hazards, leap.point, step);
    }
  };
}

type Step = (hazard: Float64Array) => EmStep;

/** Goes on from two EM steps by at most `longest` times as far, a limit that success raises. */
function extrapolated(
  hazards: CauseHazards,
  [point, first]: Float64Array[],
  step: Step,
  longest: number,
): { point: Float64Array; longest: number } {
  const second = step(first);
  const change = first.map((own, c) => own - point[c]);
  const bend = second.next.map((own, c) => own - first[c] - change[c]);
  const length = Math.min(longest, Math.sqrt(dot(change, change) / dot(bend, bend)));
  const leap = point.map((own, c) =>
    Math.max(own + 2 * length * change[c] + length * length * bend[c], second.next[c] / 10),
  );
  const third = length >= 1 ? step(hazards.bounded(leap)) : undefined;
  return third && gains(third, second)
    ? { point: third.next, longest: longest * (length === longest ? 4 : 1) }
    : { point: second.next, longest: Math.max(1, longest / 4) };
}

function afterMinorantStep(hazards: CauseHazards, point: Float64Array, step: Step): Float64Array {
  const here = step(point);
  const target = hazards.minorant(point, here);
  for (let length = 1; length > 0.01; length /= 3) {
    const trial = step(hazards.bounded(point.map((own, c) => own + length * (target[c] - own))));
    if (gains(trial, here)) return trial.next;
  }
  return here.next;
}

function gains(trial: EmStep, before: EmStep): boolean {
  return trial.loglik >= before.loglik - 1e-14 * Math.abs(before.loglik);
}

interface EmStep {
  /** Before the step. */
  loglik: number;
  next: Float64Array;
  /** The derivative in each cell's hazard. */
  gradient: Float64Array;
  /** About minus the second derivative in the cause's cumulative hazard after each cell. */
  curvature: Float64Array;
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
    const total = this.byTime(hazard);
    total.forEach((own, j) => (survival[j + 1] = survival[j] * (1 - own)));
    const mass = hazard.map((own, c) => own * survival[timeOf[c]]);
    const later = offsets.slice(1).map((stop, own) => tailSums(mass.subarray(offsets[own], stop)));
    const scores = later.map((own) => new Float64Array(own.length));
    const joining = new Float64Array(survival.length);
    const curvature = new Float64Array(hazard.length);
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
        const information = w * square(survival[outlasted[i]] / chance);
        if (first[i] > 0) curvature[offsets[own] + first[i] - 1] += information;
        curvature[offsets[own] + end[i] - 1] += information;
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
      atRisk[timeOf[c]] > NEGLIGIBLE ? own / atRisk[timeOf[c]] : 0,
    );
    const gradient = events.map((own, c) => {
      const j = timeOf[c];
      return own / hazard[c] - Math.max(atRisk[j] - leaving[j], 0) / (1 - total[j]);
    });
    return { loglik, next: this.bounded(next), gradient, curvature };
  }

  /** The hazards of the nearest rising curves to Newton's step, with the diagonal alone. */
  minorant(
    hazard: Float64Array,
    derivatives: Pick<EmStep, "gradient" | "curvature">,
  ): Float64Array {
    const target = new Float64Array(hazard.length);
    this.offsets.slice(1).forEach((stop, own) => {
      const [hazards, gradient, curvature] = [
        hazard,
        derivatives.gradient,
        derivatives.curvature,
      ].map((values) => values.subarray(this.offsets[own], stop));
      const cumulative = runningSums(hazards);
      const slope = gradient.map((value, k) => value - (gradient[k + 1] ?? 0));
      // The likelihood is linear in many a value, and its curvature no guide to the length of a step.
      const weights = curvature.map((value, k) => Math.max(value, Math.abs(slope[k]), NEGLIGIBLE));
      const sums = weights.map((weight, k) => weight * cumulative[k] + slope[k]);
      const rising = new Pava(sums.length)
        .fit(sums, weights)
        .fitted()
        .map((value) => Math.max(value, 0));
      target.set(
        rising.map((value, k) => value - (rising[k - 1] ?? 0)),
        this.offsets[own],
      );
    });
    return target;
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
      if (mass < 100 * NEGLIGIBLE) return;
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
