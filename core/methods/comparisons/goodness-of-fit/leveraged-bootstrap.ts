// The leveraged bootstrap (Ren 2003, section 2): a small complete sample of m is drawn from the
// NPMLE, and gets the ordinary Cramér-von Mises test. With u = F0(draw) in order (equation 7),
//
//   T* = 1 / (12 m) + sum of (u_i - (2i - 1) / (2m))^2.
//
// The sample must be so small that the NPMLE's own error does not show in it.
import type { Intervals } from "../../../data/shapes/ends.ts";
import { innermostIntervals } from "../../../npmle/innermost.ts";
import { type NpmleFit, solveNpmle } from "../../../npmle/solver.ts";
import { type StepCdf, stepCdf } from "../../../npmle/step-cdf.ts";
import { clamp, exp, log, square } from "../../../numeric/math.ts";
import { cramerVonMisesCritical } from "../../../numeric/probability/cramer-von-mises.ts";
import { binomialCdf, normalQuantile } from "../../../numeric/probability/distributions.ts";
import { noMoments, observe, sampleVariance } from "../../../numeric/probability/moments.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import { countAtMost } from "../../../numeric/sort.ts";
import { dot, finiteRange, pick, runningSums, sum, tabulate } from "../../../numeric/vectors.ts";

/** The paper's epsilon and eta: the level may be this much too high, with this chance. */
const EXCESS_LEVEL = 0.02;
const EXCESS_CHANCE = 0.1;
const MOST_SAMPLES = 1e6;

export interface Atoms {
  time: Float64Array;
  mass: Float64Array;
}

/**
 * The NPMLE with each mass at the right end of its interval; an unbounded one's goes to the last
 * time in the data.
 */
export function atomsOf(sample: Intervals): Atoms & { curve: StepCdf; fit: NpmleFit } {
  const cells = innermostIntervals(sample);
  const fit = solveNpmle(cells, sample.weight);
  const curve = stepCdf(cells, fit.mass, sample);
  const last = finiteRange(sample.left, sample.right)[1];
  return {
    time: Float64Array.from(curve.to, (end) => Math.min(end, last)),
    mass: Float64Array.from(curve.mass),
    curve,
    fit,
  };
}

/** Atoms on the scale of the null law, on which that law is uniform. */
export class Misfit {
  private readonly cumulative: Float64Array;

  constructor(
    private readonly place: Float64Array,
    private readonly mass: Float64Array,
  ) {
    this.cumulative = runningSums(mass);
  }

  /** The integral of the squared difference between the two distribution functions. */
  get distance(): number {
    const { place, mass, cumulative } = this;
    return sum(
      place.map(
        (u, k) => mass[k] * (square(u - cumulative[k] + mass[k] / 2) + square(mass[k]) / 12),
      ),
    );
  }

  /** How a draw at each atom moves the statistic: the integral of the difference beyond it. */
  get influence(): Float64Array {
    const { place, cumulative } = this;
    const influence = new Float64Array(place.length);
    for (let k = place.length - 1, next = 1, total = 0; k >= 0; next = place[k--])
      influence[k] = total += (next - place[k]) * (cumulative[k] - (next + place[k]) / 2);
    return influence;
  }

  /** The standard deviation of the influence. */
  get spread(): number {
    const { influence, mass } = this;
    const mean = dot(influence, mass);
    const squares = influence.map((value) => square(value - mean));
    return Math.sqrt(dot(squares, mass));
  }

  /** The same as the paper estimates it, from 30 samples. */
  sampledSpread(size: number, random: Random): number {
    const { influence } = this;
    const means = noMoments();
    for (let i = 0; i < 30; i++)
      observe(means, sum(pick(influence, this.draw(size, random))) / size);
    return Math.sqrt(size * sampleVariance(means));
  }

  /** The Cramér-von Mises statistic of one sample (equation 7). */
  statistic(size: number, random: Random): number {
    const places = pick(this.place, this.draw(size, random)).sort();
    return places.reduce((total, u, i) => total + square(u - (i + 0.5) / size), 1 / (12 * size));
  }

  /** The chance that a sample's statistic reaches `critical`, over every multiset of atoms. */
  exactChance(size: number, critical: number): number {
    const { place } = this;
    const logMass = this.mass.map((share) => log(share));
    const logFactorial = new Float64Array(size + 1);
    for (let i = 2; i <= size; i++) logFactorial[i] = logFactorial[i - 1] + log(i);
    const extend = (from: number, drawn: number, statistic: number, logChance: number): number => {
      if (drawn === size) return statistic >= critical ? exp(logChance) : 0;
      let chance = 0;
      for (let k = from; k < place.length; k++) {
        for (
          let count = k === place.length - 1 ? size - drawn : 1;
          drawn + count <= size;
          count++
        ) {
          const added =
            count *
            (square(place[k] - (drawn + count / 2) / size) +
              (count * count - 1) / (12 * size * size));
          chance += extend(
            k + 1,
            drawn + count,
            statistic + added,
            logChance + count * logMass[k] - logFactorial[count],
          );
        }
      }
      return chance;
    };
    return Math.min(1, extend(0, 0, 1 / (12 * size), logFactorial[size]));
  }

  private draw(size: number, random: Random): Float64Array {
    const { cumulative } = this;
    return tabulate(size, () =>
      Math.min(countAtMost(cumulative, random.uniform()), cumulative.length - 1),
    );
  }
}

/** How much misfit a sample may carry before the level is too high by `EXCESS_LEVEL`. */
export function allowance(alpha: number): number {
  return cramerVonMisesCritical(alpha) - cramerVonMisesCritical(alpha + EXCESS_LEVEL);
}

/**
 * The largest sample in which the misfit stays within the allowance (equations 16 and 17), not yet
 * rounded.
 */
export function safeSize(distance: number, spread: number, alpha: number): number {
  const room = allowance(alpha);
  const noise = -spread * normalQuantile(EXCESS_CHANCE / 2);
  return Math.min(
    room / distance,
    square(room / (Math.sqrt(square(noise) + room * distance) + noise)),
  );
}

export interface RepeatedTest {
  samples: number;
  /** The test rejects if at least this share of the samples do. */
  threshold: number;
  /** The chance of that, given the data. */
  chance: number;
}

/** The test on many samples (equations 11 to 13), where one rejects with the chance `single`. */
export function repeatedTest(single: number, alpha: number): RepeatedTest {
  const margin = -normalQuantile(alpha / 2);
  const wanted =
    (single * (1 - single) * square(margin + normalQuantile(alpha))) / square(alpha - single);
  const samples = Math.floor(clamp(wanted, 1, MOST_SAMPLES));
  const threshold = alpha + margin * Math.sqrt((alpha * (1 - alpha)) / samples);
  return {
    samples,
    threshold,
    chance: 1 - binomialCdf(Math.ceil(threshold * samples) - 1, samples, single),
  };
}
