// The profile likelihood of log T = theta'x + error (Huang and Wellner 1997, sections 3.3 and 4.3):
//
//   pl(theta) = the NPMLE's log-likelihood of (log left - theta'x, log right - theta'x].
//
// It is a step function with many local maxima, so it is searched without derivatives. The search
// is our own.
import { exponential, loglogistic } from "../../../laws/families/log-linear.ts";
import { reachOf } from "../../../model/finite-maximum.ts";
import type { Subjects } from "../../../model/inference/resampling.ts";
import { ParametricLikelihood } from "../../../model/parametric/fit.ts";
import { linearPredictor } from "../../../model/terms/covariates.ts";
import { type InnermostIntervals, innermostIntervals } from "../../../npmle/innermost.ts";
import { type NpmleFit, solveNpmle } from "../../../npmle/solver.ts";
import { cholesky } from "../../../numeric/linear/cholesky.ts";
import { submatrix } from "../../../numeric/linear/cross-products.ts";
import { log } from "../../../numeric/math.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import { countAtMost } from "../../../numeric/sort.ts";
import { dot, finiteRange, grid, sum, tabulate } from "../../../numeric/vectors.ts";

/** From this many rows on the profile is smoother and dearer, and the search is less dense. */
const MANY_ROWS = 2000;
/** Two points in a row this far below the best log-likelihood are past the peak. */
const FALLEN = 5;

export class ResidualProfile {
  evaluations = 0;
  /** Log-likelihoods closer than this are equal. */
  readonly tolerance: number;
  private readonly logLeft: Float64Array;
  private readonly logRight: Float64Array;
  private last?: NpmleFit & { cells: InnermostIntervals };

  /** A `coarse` profile is solved less closely, and searched less finely. */
  constructor(
    readonly data: Subjects,
    readonly coarse = false,
  ) {
    this.logLeft = data.left.map((time) => (time > 0 ? log(time) : -Infinity));
    this.logRight = data.right.map((time) => log(time));
    this.tolerance = 1e-9 * sum(data.weight);
  }

  /** The law of the error. */
  fit(coefficients: ArrayLike<number>): NpmleFit & { cells: InnermostIntervals } {
    const { covariates, weight, closed } = this.data;
    const effect = linearPredictor(covariates, coefficients, new Float64Array(weight.length));
    const [left, right] = [this.logLeft.slice(), this.logRight.slice()];
    for (let i = 0; i < effect.length; i++) {
      left[i] -= effect[i];
      right[i] -= effect[i];
    }
    this.evaluations++;
    const cells = innermostIntervals({ left, right, closed });
    if (!this.coarse) return { cells, ...solveNpmle(cells, weight) };
    const start = this.last && movedMasses(this.last, cells);
    return (this.last = { cells, ...solveNpmle(cells, weight, { tolerance: 1e-3, start }) });
  }

  value(coefficients: ArrayLike<number>): number {
    return this.fit(coefficients).loglik;
  }

  /** How far the log times range. */
  span(): number {
    const [low, high] = finiteRange(this.logLeft, this.logRight);
    return high > low ? high - low : 1;
  }
}

/** A fit's masses on the nearest of other cells, with a little everywhere so that each row has some. */
function movedMasses(
  { mass, cells }: NpmleFit & { cells: InnermostIntervals },
  { to }: InnermostIntervals,
): Float64Array {
  const moved = new Float64Array(to.length).fill(0.01 / to.length);
  for (let cell = 0; cell < mass.length; cell++)
    if (mass[cell] > 0) moved[Math.max(countAtMost(to, cells.to[cell]) - 1, 0)] += mass[cell];
  return moved;
}

export interface Peak {
  coefficients: Float64Array;
  value: number;
}

/** The best point found, and the coefficients that could be moved without bound at no loss. */
export function searchProfile(
  profile: ResidualProfile,
  random: Random,
): Peak & { unbounded: number[] } {
  const { coarse } = profile;
  const { centre, axes } = pilot(profile);
  const dense = profile.data.weight.length < MANY_ROWS;
  const peak =
    centre.length === 1
      ? scan(profile, centre[0], axes[0], coarse ? 40 : dense ? 400 : 100)
      : patternSearch(profile, centre, axes, coarse ? 1 : dense ? 10 : 3, random);
  const reach = reachOf(profile.data.covariates.columns);
  const unbounded = [...centre.keys()].filter((j) =>
    [-1e3, 1e3].some((far) => {
      const moved = peak.coefficients.map((value, k) =>
        k === j ? value + far * profile.span() * reach[j] : value,
      );
      return profile.value(moved) >= peak.value - profile.tolerance;
    }),
  );
  return { ...peak, unbounded };
}

/** Where to look: a parametric estimate, and a root of its covariance. */
function pilot(profile: ResidualProfile): { centre: Float64Array; axes: Float64Array } {
  const { left, right, weight, covariates } = profile.data;
  const size = covariates.columns.length;
  for (const family of [loglogistic, exponential]) {
    const fit = new ParametricLikelihood({ left, right, weight, covariates }, family).fit();
    if (!fit.converged) continue;
    const { parameters } = fit.point;
    const axes = cholesky(
      submatrix(fit.covariance()!, parameters.length, [...covariates.columns.keys()]),
      size,
    );
    if (axes) return { centre: parameters.slice(0, size), axes };
  }
  return {
    centre: new Float64Array(size),
    axes: tabulate(size * size, (k) => (k % (size + 1) === 0 ? profile.span() / 10 : 0)),
  };
}

/**
 * One coefficient: a grid, finer grids round its best points, and then the middle of the highest
 * plateau. A coarse scan stops after the first.
 */
function scan(profile: ResidualProfile, centre: number, se: number, points: number): Peak {
  const best = (around: number[], radius: number, count: number): { at: number; value: number }[] =>
    around
      .flatMap((middle) =>
        outwards(profile, [middle - radius, ...grid(middle - radius, middle + radius, count)]),
      )
      .sort((a, b) => b.value - a.value || Math.abs(a.at - centre) - Math.abs(b.at - centre))
      .slice(0, 5);
  let radius = 6 * se;
  let leaders = best([centre], radius, points);
  for (let widened = 0; widened < 3 && Math.abs(leaders[0].at - centre) > 0.8 * radius; widened++) {
    radius *= 3;
    leaders = best([centre, ...leaders.slice(0, 1).map(({ at }) => at)], radius, points);
  }
  if (profile.coarse)
    return { coefficients: Float64Array.of(leaders[0].at), value: leaders[0].value };
  for (const spacing of [(2 * radius) / points, radius / (5 * points)])
    leaders = best(
      leaders.map(({ at }) => at),
      spacing,
      20,
    );

  const [{ at, value }] = leaders;
  const onPlateau = (point: number): boolean =>
    Math.abs(profile.value([point]) - value) <= profile.tolerance;
  const edge = (direction: number): number => {
    let [inside, step] = [at, (direction * radius) / (50 * points)];
    for (; Math.abs(step) < radius && onPlateau(inside + step); step *= 2) inside += step;
    for (let halvings = 0; halvings < 20; halvings++)
      if (onPlateau(inside + (step /= 2))) inside += step;
    return inside;
  };
  const middle = (edge(-1) + edge(1)) / 2;
  return { coefficients: Float64Array.of(onPlateau(middle) ? middle : at), value };
}

/** The profile at these points. If it is coarse, each side ends once it has fallen well away. */
function outwards(profile: ResidualProfile, points: number[]): { at: number; value: number }[] {
  const middle = points.length >> 1;
  const sides = [points.slice(0, middle).reverse(), points.slice(middle)];
  const found = [];
  const below = [0, 0];
  let best = -Infinity;
  for (let k = 0; k <= middle; k++) {
    for (const side of [0, 1]) {
      const at = sides[side].at(k);
      if (at === undefined || (profile.coarse && below[side] >= 2)) continue;
      const value = profile.value([at]);
      found.push({ at, value });
      best = Math.max(best, value);
      below[side] = value < best - FALLEN ? below[side] + 1 : 0;
    }
  }
  return found.sort((a, b) => a.at - b.at);
}

/**
 * Several coefficients: from each start, steps in random directions, which shrink when none gains.
 */
function patternSearch(
  profile: ResidualProfile,
  centre: Float64Array,
  axes: Float64Array,
  starts: number,
  random: Random,
): Peak {
  const size = centre.length;
  const direction = (): Float64Array => {
    const normals = tabulate(size, () => random.normal());
    const length = Math.sqrt(dot(normals, normals));
    return tabulate(size, (j) => dot(axes.subarray(j * size, (j + 1) * size), normals) / length);
  };
  const moved = (from: Float64Array, along: Float64Array, length: number): Peak => {
    const coefficients = from.map((value, j) => value + length * along[j]);
    return { coefficients, value: profile.value(coefficients) };
  };
  const ascend = (start: Peak, patience: number): Peak => {
    let here = start;
    for (let length = 2; length > 0.02; length /= 2) {
      for (let misses = 0; misses < patience; misses++) {
        const along = direction();
        for (const sign of [1, -1]) {
          const there = moved(here.coefficients, along, sign * length);
          if (!(there.value > here.value + profile.tolerance)) continue;
          [here, misses] = [there, -1];
          break;
        }
      }
    }
    return here;
  };
  const peaks = Array.from({ length: starts }, (_, k) =>
    ascend(moved(centre, direction(), k === 0 ? 0 : 2), size),
  );
  return ascend(
    peaks.reduce((a, b) => (b.value > a.value ? b : a)),
    size * starts,
  );
}
