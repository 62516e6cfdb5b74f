// A convex decreasing density is a mixture of triangles, f(x) = sum of p_k 2 (knot_k - x)+ /
// knot_k^2, whose knots lie anywhere above 0. It minimises the integral of f^2 / 2 less the mean of
// f(x_i), or maximises the likelihood (Groeneboom and Jongbloed 2014, sections 4.3 and 7.4). Each
// round refits on the present knots and on the worst violators of the optimality conditions between
// them.
import type { PlainSample } from "../../../data/shapes/plain-sample.ts";
import { solveMixture, storedMixture } from "../../../npmle/mixture.ts";
import { square } from "../../../numeric/math.ts";
import { reduceSupport } from "../../../numeric/optimise/support-reduction.ts";
import { countAtMost } from "../../../numeric/sort.ts";
import { dot, sum, tabulate } from "../../../numeric/vectors.ts";
import { empiricalCdf } from "../sample.ts";

/** The density is the sum of mass times 2 (knot - x)+ / knot^2. The knots increase. */
export interface Triangles {
  knots: number[];
  masses: number[];
}

export interface TriangleFit extends Triangles {
  converged: boolean;
  iterations: number;
}

interface Violator {
  knot: number;
  gap: number;
}

interface Criterion {
  tolerance: number;
  /** The best mixture on these knots, from this start. */
  refit(start: Triangles, gap: number): Triangles;
  /** At most one between each two knots. */
  violators(fit: Triangles): Violator[];
}

export function triangleDensity({ knots, masses }: Triangles, x: number): number {
  return x < 0
    ? 0
    : sum(knots.map((knot, k) => (2 * masses[k] * Math.max(0, knot - x)) / square(knot)));
}

export function triangleCdf({ knots, masses }: Triangles, x: number): number {
  return sum(knots.map((knot, k) => masses[k] * (1 - square(Math.max(0, 1 - x / knot)))));
}

const MOST_ROUNDS = 300;

export function fitTriangles(
  sample: PlainSample,
  criterionOf: (sample: PlainSample) => Criterion,
): TriangleFit {
  const mean = dot(sample.x, sample.weight) / sample.n;
  const x = tabulate(sample.x.length, (i) => sample.x[i] / mean);
  const { tolerance, refit, violators } = criterionOf({ ...sample, x });
  let fit = refit({ knots: [2 * x.at(-1)!], masses: [1] }, 1);
  for (let iterations = 0; ; iterations++) {
    const found = violators(fit).filter(({ gap }) => !(gap <= tolerance));
    if (found.length === 0 || iterations === MOST_ROUNDS)
      return {
        knots: fit.knots.map((knot) => knot * mean),
        masses: fit.masses,
        converged: found.length === 0,
        iterations,
      };
    const knots = [...new Set([...fit.knots, ...found.map(({ knot }) => knot)])].sort(
      (a, b) => a - b,
    );
    const masses = knots.map((knot) => fit.masses[fit.knots.indexOf(knot)] ?? 0);
    fit = refit({ knots, masses }, Math.max(...found.map(({ gap }) => gap)));
  }
}

export function leastSquares(sample: PlainSample): Criterion {
  const { x } = sample;
  const shares = empiricalCdf(sample);
  const areas = new Float64Array(x.length);
  for (let i = 1; i < x.length; i++) areas[i] = areas[i - 1] + shares[i - 1] * (x[i] - x[i - 1]);
  /** The mean of (knot - x)+. */
  const meanHinge = (knot: number): number => {
    const i = countAtMost(x, knot) - 1;
    return i < 0 ? 0 : areas[i] + shares[i] * (knot - x[i]);
  };
  // Triangles are scaled to norm 1, which makes the derivatives comparable.
  const norm = (knot: number): number => Math.sqrt(4 / (3 * knot));
  const perHinge = (knot: number): number => 2 / (square(knot) * norm(knot));
  const product = (a: number, b: number): number => {
    const ratio = Math.min(a, b) / Math.max(a, b);
    return (Math.sqrt(ratio) * (3 - ratio)) / 2;
  };
  const size = ({ knots, masses }: Triangles): number => dot(masses, knots.map(norm));

  return {
    tolerance: 1e-11,

    refit(start) {
      const { knots, masses } = start;
      const targets = knots.map((knot) => meanHinge(knot) * perHinge(knot));
      const { support, coefficients } = reduceSupport(
        {
          entries: (k, others) => others.map((other) => product(knots[k], knots[other])),
          derivatives: (trial) =>
            knots.map(
              (knot, k) =>
                dot(
                  trial.coefficients,
                  trial.support.map((j) => product(knot, knots[j])),
                ) - targets[k],
            ),
        },
        {
          tolerance: 1e-13 * size(start),
          start: {
            support: [...knots.keys()],
            coefficients: masses.map((mass, k) => mass * norm(knots[k])),
          },
        },
      );
      const kept = support.toSorted((a, b) => a - b);
      return {
        knots: kept.map((k) => knots[k]),
        masses: kept.map((k) => coefficients[support.indexOf(k)] / norm(knots[k])),
      };
    },

    // The derivative is the integral of the fitted minus the empirical distribution function, so is
    // least where they cross.
    violators(fit) {
      const { knots, masses } = fit;
      const scale = size(fit);
      const found: Violator[] = [];
      let [from, area, i] = [0, 0, 0];
      for (const to of knots) {
        const [cdf, density] = [triangleCdf(fit, from), triangleDensity(fit, from)];
        const slope = (triangleDensity(fit, to) - density) / (to - from);
        const areaAfter = (run: number): number =>
          area + run * (cdf + run * (density / 2 + (run * slope) / 6));
        const worst = { knot: NaN, gap: 0 };
        for (i = Math.max(0, i - 1); i < x.length && x[i] < to; i++) {
          const rise = shares[i] - cdf;
          const run = (2 * rise) / (density + Math.sqrt(density * density + 2 * slope * rise));
          const knot = from + run;
          if (!(run > 0 && knot < to && knot >= x[i]) || (i + 1 < x.length && knot > x[i + 1]))
            continue;
          const gap =
            ((areas[i] + shares[i] * (knot - x[i]) - areaAfter(run)) * perHinge(knot)) / scale;
          if (gap > worst.gap) Object.assign(worst, { knot, gap });
        }
        found.push(worst);
        [from, area] = [to, areaAfter(to - from)];
      }
      // Beyond the data and the knots the derivative is a straight line, which falls if mass is
      // missing.
      const [mass, far] = [sum(masses), Math.max(from, x.at(-1)!)];
      const derivative = (knot: number): number => area + mass * (knot - from) - meanHinge(knot);
      const best = mass < 1 ? 3 * (far + derivative(far) / (1 - mass)) : 0;
      const knot = Math.max(2 * far, best);
      return [...found, { knot, gap: (-derivative(knot) * perHinge(knot)) / scale }];
    },
  };
}

export function likelihood({ x, weight, n }: PlainSample): Criterion {
  const column = (knot: number): Float64Array =>
    tabulate(x.length, (i) => (2 * Math.max(0, knot - x[i])) / (knot * knot));
  let density: Float64Array;
  return {
    tolerance: 1e-9,

    refit({ knots, masses }, gap) {
      const held = [...knots.keys()].filter((k) => masses[k] > 0);
      const fit = solveMixture(storedMixture(knots.map(column)), weight, {
        tolerance: Math.max(1e-10, Math.min(gap, 1) / 10),
        start: { support: held, coefficients: held.map((k) => masses[k]) },
      });
      density = fit.probability;
      return { knots: fit.support.map((k) => knots[k]), masses: fit.coefficients };
    },

    // With `score` and `moment` the sums of 1 / f and x / f over the data below a knot, the
    // gradient is 2 (score knot - moment) / knot^2, which peaks at 2 moment / score.
    violators({ knots }) {
      const found = [...knots, Infinity].map(() => ({ knot: NaN, gap: 0 }));
      for (let i = 0, k = 0, score = 0, moment = 0; i < x.length; i++) {
        score += weight[i] / (n * density[i]);
        moment += (weight[i] * x[i]) / (n * density[i]);
        const knot = (2 * moment) / score;
        if (knot < x[i] || (i + 1 < x.length && knot > x[i + 1])) continue;
        while (k < knots.length && knots[k] < knot) k++;
        if (!(score / knot - 1 <= found[k].gap)) found[k] = { knot, gap: score / knot - 1 };
      }
      return found;
    },
  };
}
