// The smoothed likelihood ratio between groups seen at two visits (Groeneboom and Jongbloed 2014,
// equation 9.70): V = (2 / N) times the sum, over groups j and smoothed intervals of weight w, of
//
//   w log{(F_j(right) - F_j(left)) / (F(right) - F(left))},     with F the pooled fit.
import type { TwoVisits } from "../../../data/shapes/recorded-visits.ts";
import { requireCounts } from "../../../inference/resample.ts";
import type { IntervalEnds } from "../../../npmle/innermost.ts";
import { CellGrid, GridIntervals } from "../../../npmle/smooth/msle-grid.ts";
import { drawPositives } from "../../../npmle/status-mle.ts";
import { clamp, log } from "../../../numeric/math.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import { addScaled, sum, tabulate } from "../../../numeric/vectors.ts";
import { refuse } from "../../../results/errors.ts";
import type { Comparison, Settings } from "./status.ts";

export type VisitGroup = TwoVisits & { weight: Float64Array };

/**
 * A fit costs the square of the cells, and every resample needs one more fit than there are groups.
 */
const RESOLUTION = { least: 40, most: 200, perBandwidth: 4 };
const OUTCOMES = 3;

type Fit = Pick<Comparison, "curves" | "observed">;

export function compareVisits(groups: VisitGroup[], settings: Settings): Comparison {
  const subjects = sum(groups.map(({ weight }) => sum(weight)));
  const ends = groups.map(possibleIntervals);
  const counts = groups.map(({ weight, outcome }) =>
    tabulate(OUTCOMES * weight.length, (i) => {
      const row = Math.floor(i / OUTCOMES);
      return outcome[row] === i % OUTCOMES ? weight[row] : 0;
    }),
  );

  const fitter = (bandwidth: number): ((counts: Float64Array[]) => Fit | undefined) => {
    const grid = new CellGrid(settings.support, bandwidth, RESOLUTION);
    const intervals = new GridIntervals(grid, bandwidth);
    const { first, end, cells } = intervals.coverage;
    const inWindow = (knot: number): boolean =>
      knot === 0 ||
      knot === cells ||
      (grid.midpoint(knot - 1) >= settings.window[0] &&
        grid.midpoint(knot - 1) <= settings.window[1]);
    const summed = [...first.keys()].filter((pair) => inWindow(first[pair]) && inWindow(end[pair]));

    return (counts) => {
      const smoothed = counts.map((own, group) => intervals.smooth(ends[group], own));
      const pooled = new Float64Array(first.length);
      for (const own of smoothed) addScaled(pooled, 1, own);
      const fits = [...smoothed, pooled].map((own) => intervals.fit(own));
      if (fits.some(({ converged }) => !converged)) return undefined;
      const cdfs = fits.map(({ cdf }) => cdf);
      const atKnots = cdfs.map((cdf) => Float64Array.of(0, ...cdf, 1));
      const chance = (cdf: Float64Array, pair: number): number => cdf[end[pair]] - cdf[first[pair]];
      let ratio = 0;
      smoothed.forEach((own, group) => {
        for (const pair of summed)
          if (own[pair] > 0)
            ratio += own[pair] * log(chance(atKnots[group], pair) / chance(atKnots.at(-1)!, pair));
      });
      return {
        curves: cdfs.map((cdf) => (time) => grid.interpolate(cdf, time)),
        observed: Float64Array.of((2 * ratio) / subjects),
      };
    };
  };

  const fit = fitter(settings.bandwidth);
  const sample = fit(counts) ?? notConverged();
  const drawer: Comparison["drawer"] = () => {
    for (const { weight } of groups) requireCounts(weight);
    const source = (
      settings.pilotBandwidth === settings.bandwidth
        ? sample
        : (fitter(settings.pilotBandwidth)(counts) ?? notConverged())
    ).curves.at(-1)!;
    const draws = groups.map((group) => redrawOutcomes(group, source));
    return (streams) =>
      streams.map(
        (random) => fit(draws.map((draw) => draw(random)))?.observed ?? Float64Array.of(Infinity),
      );
  };
  return { ...sample, drawer };
}

function notConverged(): never {
  return refuse("The smoothed fit did not converge.", "Try another `bandwidth`, or use logrank.");
}

/** The three intervals that each row's visits allow. */
function possibleIntervals({ visit1, visit2 }: TwoVisits): IntervalEnds {
  const endsFrom = (offset: number): Float64Array =>
    tabulate(OUTCOMES * visit1.length, (i) => {
      const row = Math.floor(i / OUTCOMES);
      return [-Infinity, visit1[row], visit2[row], Infinity][(i % OUTCOMES) + offset];
    });
  return { left: endsFrom(0), right: endsFrom(1) };
}

function redrawOutcomes(
  { visit1, visit2, weight }: VisitGroup,
  cdf: (time: number) => number,
): (random: Random) => Float64Array {
  const early = visit1.map(cdf);
  const between = visit2.map((visit, row) =>
    early[row] < 1 ? clamp((cdf(visit) - early[row]) / (1 - early[row]), 0, 1) : 0,
  );
  return (random) => {
    const counts = new Float64Array(OUTCOMES * weight.length);
    for (let row = 0, i = 0; row < weight.length; row++, i += OUTCOMES) {
      counts[i] = drawPositives(random, weight[row], early[row]);
      counts[i + 1] = drawPositives(random, weight[row] - counts[i], between[row]);
      counts[i + 2] = weight[row] - counts[i] - counts[i + 1];
    }
    return counts;
  };
}
