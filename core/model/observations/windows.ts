// What was seen of each subject, and its chance under a law. Every kind of observation has the form
//   (sum over the subject's windows of share * P(T in window)) / P(the subject is in the data),
// with a density in place of P where a window is an instant.
import type { Law } from "../../laws/law.ts";
import { Jet } from "../../numeric/jet.ts";
import { log } from "../../numeric/math.ts";

/** Each window is (left, right], or the instant `left` if the two are equal. */
export interface Observations {
  left: Float64Array;
  right: Float64Array;
  /**
   * Subject i has the windows from `first[i]` to `first[i + 1] - 1`, each with its `share`. Without
   * this, subject i has window i.
   */
  mixture?: { first: Int32Array; share: Float64Array };
  /** Each subject is in the data only because its event lay in these: after its entry, say. */
  included?: Observations;
}

/** The scale of time on which a baseline is written. */
export interface Clock {
  /** -Infinity before any event can happen. */
  position(time: number): number;
  time(position: number): number;
  /** The log of the position's derivative in time, which a density needs. */
  logSlope(position: number): number;
  /** A window that is this narrow is a density times its width. */
  narrow: number;
}

/** The same observations, on a clock. */
export interface Windows {
  from: Float64Array;
  to: Float64Array;
  /** What a window's log chance gains, whatever the parameters. */
  constant: Float64Array;
  first?: Int32Array;
  included?: Windows;
}

export function onClock({ left, right, mixture, included }: Observations, clock: Clock): Windows {
  const positions = (times: Float64Array): Float64Array => {
    const found = new Float64Array(times.length);
    for (let k = 0; k < times.length; k++) found[k] = clock.position(times[k]);
    return found;
  };
  const [from, to, constant] = [positions(left), positions(right), new Float64Array(left.length)];
  for (let k = 0; k < from.length; k++) {
    const width = to[k] - from[k];
    if (mixture) constant[k] = log(mixture.share[k]);
    if (left[k] === right[k]) constant[k] += clock.logSlope(from[k]);
    else if (width <= clock.narrow) {
      constant[k] += log(right[k] - left[k]) + clock.logSlope(from[k] + width / 2);
      from[k] = to[k] = from[k] + width / 2;
    }
  }
  return {
    from,
    to,
    constant,
    first: mixture?.first,
    included: included && onClock(included, clock),
  };
}

function logWindow(law: Law, from: number, to: number): Jet {
  if (from === -Infinity && to === Infinity) return new Jet();
  return from === to ? law.logDensity(from) : law.logChance(from, to);
}

/** The log chance of what was seen of a subject. */
export function logSeen({ from, to, constant, first }: Windows, i: number, law: Law): Jet {
  const window = (k: number): Jet => {
    const chance = logWindow(law, from[k], to[k]);
    return constant[k] === 0 ? chance : chance.scaled(1, constant[k]);
  };
  if (!first) return window(i);
  const windows: Jet[] = [];
  for (let k = first[i]; k < first[i + 1]; k++) windows.push(window(k));
  return Jet.logSum(windows);
}

export function logObserved(windows: Windows, i: number, law: Law): Jet {
  const seen = logSeen(windows, i, law);
  if (!windows.included) return seen;
  const given = seen.plus(logSeen(windows.included, i, law), -1);
  return isImpossible(windows, i, given.value) ? new Jet(-Infinity) : given;
}

/** Where a curve falls, a conditional chance can pass 1 and the likelihood grow without end. */
export function isImpossible({ from, to, first }: Windows, i: number, logChance: number): boolean {
  return logChance > 1e-9 && !first && from[i] < to[i];
}
