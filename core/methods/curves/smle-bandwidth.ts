// Local bandwidths for the smoothed MLE by subsampling (Groeneboom and Hendrickx 2017, equation 4.12).
import type { CurrentStatus } from "../../data/shapes/current-status.ts";
import { INTEGRATED_TRIWEIGHT, type Support } from "../../numeric/kernel.ts";
import { pow } from "../../numeric/math.ts";
import type { Random } from "../../numeric/random.ts";
import { sum } from "../../numeric/vectors.ts";
import { sums } from "../../study/folds.ts";
import { type Rounds, batches } from "../../study/rounds.ts";
import { StatusMle, type StatusRefit, redrawStatuses, resampleSubjects } from "./status-mle.ts";

/** Constants are in units of the support's length. */
export interface BandwidthSearch {
  replicates: number;
  /** `smooth` keeps the visits and draws each status from the pilot (Groeneboom and Jongbloed 2014, section 8.1). */
  resampling: "subsample" | "smooth";
  subsample?: number;
  pilot: number;
  largest: number;
}

export const CANDIDATES = 100;

function defaultSubsample(n: number): number {
  return n < 100 ? Math.max(1, Math.floor(n / 2)) : n < 1000 ? 50 : n < 10_000 ? 200 : 500;
}

/** What a search draws, how many subjects a draw has, and the pilot estimate that stands in for the truth. */
export function searchDraws(
  sample: CurrentStatus,
  length: number,
  support: Support,
  search: BandwidthSearch,
): { size: number; refit: StatusRefit; pilot: (time: number) => number } {
  const n = sum(sample.total);
  const mle = new StatusMle(sample);
  const bandwidth = search.pilot * length * pow(n, -1 / 5);
  const pilot = (time: number): number => mle.smoothed(time, bandwidth, support);
  if (search.resampling === "smooth") return { size: n, refit: redrawStatuses(sample, pilot), pilot };
  const size = search.subsample ?? defaultSubsample(n);
  return { size, refit: resampleSubjects(sample, size), pilot };
}

/**
 * For each point, which of the equally spaced candidates (1 to CANDIDATES) for the constant c brings draws of m subjects,
 * smoothed with c m^(-1/5), nearest to a pilot estimate in mean squared error. `length` is the unit of the constants.
 */
export function bestCandidates(
  sample: CurrentStatus,
  at: number[],
  length: number,
  support: Support,
  search: BandwidthSearch,
): Rounds<number[]> {
  const { size, refit, pilot } = searchDraws(sample, length, support, search);
  const targets = at.map(pilot);
  const sweep = new BandwidthSweep((search.largest / CANDIDATES) * length * pow(size, -1 / 5), support);

  const squaredErrors = (streams: Random[]): Float64Array[] => {
    const errors = new Float64Array(at.length * CANDIDATES);
    for (const random of streams) {
      const mle = refit(random);
      for (let point = 0; point < at.length; point++)
        sweep.addSquaredErrors(mle, at[point], targets[point], errors, point * CANDIDATES);
    }
    return [errors];
  };
  return batches(search.replicates, squaredErrors, sums(firstMinimisers), { blockSize: 100 });
}

/** The best candidate of each point, from their errors laid end to end. */
export function firstMinimisers(errors: Float64Array): number[] {
  return Array.from({ length: errors.length / CANDIDATES }, (_, point) => {
    const own = errors.subarray(point * CANDIDATES, (point + 1) * CANDIDATES);
    // Errors that differ by rounding alone are ties, or the unit of time would decide between them.
    const least = Math.min(...own) * (1 + 1e-9) + 1e-20;
    return 1 + own.findIndex((error) => error <= least);
  });
}

const [FIRST, THIRD, FIFTH, SEVENTH] = INTEGRATED_TRIWEIGHT;
const TERMS = 5;

/**
 * The smoothed MLE at one point for all the bandwidths step, 2 step, … at once. It is a polynomial in 1 / bandwidth,
 * whose coefficients change only where the widening window takes in another jump or its mirror image.
 */
export class BandwidthSweep {
  private readonly changes = new Float64Array(CANDIDATES * TERMS);
  private readonly changed = new Uint8Array(CANDIDATES);
  private readonly inverse = Float64Array.from({ length: CANDIDATES }, (_, k) => 1 / (k + 1));

  constructor(
    private readonly step: number,
    private readonly support: Support,
  ) {}

  addSquaredErrors(mle: StatusMle, time: number, target: number, errors: Float64Array, offset: number): void {
    const { changes, changed, inverse, support } = this;
    let constant = -target;
    for (let level = 0; level < mle.levels; level++) {
      const jump = mle.jump(level);
      const x = mle.jumpTime(level);
      constant +=
        this.enter(time - x, jump) +
        this.enter(time + x - 2 * support[0], jump) +
        this.enter(2 * support[1] - time - x, -jump);
    }
    let [first, third, fifth, seventh] = [0, 0, 0, 0];
    for (let k = 0; k < CANDIDATES; k++) {
      if (changed[k]) {
        const slot = k * TERMS;
        constant += changes[slot];
        first += changes[slot + 1];
        third += changes[slot + 2];
        fifth += changes[slot + 3];
        seventh += changes[slot + 4];
        changed[k] =
          changes[slot] =
          changes[slot + 1] =
          changes[slot + 2] =
          changes[slot + 3] =
          changes[slot + 4] =
            0;
      }
      const u = inverse[k];
      const squared = u * u;
      const error = constant + u * (first + squared * (third + squared * (fifth + squared * seventh)));
      errors[offset + k] += error * error;
    }
  }

  /** Notes where a mass at this distance comes into the window, and returns what it adds while it is outside. */
  private enter(distance: number, mass: number): number {
    const steps = distance / this.step;
    const outside = steps > 0 ? mass : 0;
    if (Math.abs(steps) >= CANDIDATES) return outside;
    const candidate = Math.abs(steps) | 0;
    const slot = candidate * TERMS;
    const squared = steps * steps;
    const { changes } = this;
    let term = mass * steps;
    this.changed[candidate] = 1;
    changes[slot] += mass / 2 - outside;
    changes[slot + 1] += FIRST * term;
    changes[slot + 2] += THIRD * (term *= squared);
    changes[slot + 3] += FIFTH * (term *= squared);
    changes[slot + 4] += SEVENTH * term * squared;
    return outside;
  }
}
