// Likelihood ratios between groups of current status data, and their Bernoulli bootstrap. Groeneboom (2012).
import { type CurrentStatus, poolByTime } from "../../data/shapes/current-status.ts";
import { type Band, BandedMatrix, LANES } from "../../numeric/banded.ts";
import type { Support } from "../../numeric/kernel.ts";
import { clamp, log } from "../../numeric/math.ts";
import { Pava } from "../../numeric/pava.ts";
import type { Random } from "../../numeric/random.ts";
import { requireCounts } from "../../numeric/resample.ts";
import { countAtMost } from "../../numeric/sort.ts";
import { addScaled, sum, tabulate } from "../../numeric/vectors.ts";
import { CellGrid, STATUS_RESOLUTION, clipTotal, smoothingBands } from "../curves/msle-grid.ts";
import { StatusMle, drawPositives } from "../curves/status-mle.ts";
import type { Options, RatioTest } from "./two-sample-options.ts";

export interface Settings {
  support: Support;
  window: Support;
  bandwidth: number;
  pilotBandwidth: number;
}

/** What the test needs of either kind of data. */
export interface Comparison {
  /** Each group's smoothed distribution function, then the pooled one. */
  curves: ((time: number) => number)[];
  /** One statistic for each test. */
  observed: Float64Array;
  /** Prepares to draw the same statistics under the null hypothesis, a block at a time. */
  drawer(): (streams: Random[]) => Float64Array[];
}

/** The groups' rows laid end to end. */
export function stack(groups: CurrentStatus[]): CurrentStatus {
  const column = (key: keyof CurrentStatus): Float64Array => {
    const values = new Float64Array(sum(groups.map((group) => group.time.length)));
    let offset = 0;
    for (const group of groups) {
      values.set(group[key], offset);
      offset += group.time.length;
    }
    return values;
  };
  return { time: column("time"), positive: column("positive"), total: column("total") };
}

/** The rows of sorted times that lie in a window, its ends included. */
export function rowsWithin(time: Float64Array, window: Support): [first: number, end: number] {
  const atMost = countAtMost(time, window[0]);
  return [time[atMost - 1] === window[0] ? atMost - 1 : atMost, countAtMost(time, window[1])];
}

export function compareStatuses(
  groups: CurrentStatus[],
  tests: RatioTest[],
  settings: Settings,
  resampleFrom: Options["resampleFrom"],
): Comparison {
  const { time, positive, total } = stack(groups);
  const smoothed = new SmoothedRatio(groups, settings.bandwidth, settings);
  const raw = tests.includes("npmle") ? rawRatio(groups, settings.window) : undefined;
  const [smoothedAt, rawAt] = [tests.indexOf("msle"), tests.indexOf("npmle")];
  const smoothedValue = smoothed.statistic(smoothed.smooth(positive), 0);
  const curves = smoothed.curves();

  const sources = {
    msle: () => {
      if (settings.pilotBandwidth === settings.bandwidth) return curves.at(-1)!;
      const pilot = new SmoothedRatio(groups, settings.pilotBandwidth, settings);
      pilot.statistic(pilot.smooth(positive), 0);
      return pilot.curves().at(-1)!;
    },
    smle: () => {
      const mle = new StatusMle(poolByTime({ time, positive, total }));
      return (visit: number) => mle.smoothed(visit, settings.pilotBandwidth, settings.support);
    },
    npmle: () => {
      const mle = new StatusMle(poolByTime({ time, positive, total }));
      return (visit: number) => mle.cdf(visit);
    },
  };

  const drawer: Comparison["drawer"] = () => {
    requireCounts(total);
    const source = sources[resampleFrom]();
    const chance = time.map((visit) => clamp(source(visit), 0, 1));
    const drawn = new Float64Array(time.length);
    const drawLanes = (streams: Random[]): Float64Array[] => {
      const statistics = streams.map(() => new Float64Array(tests.length));
      const draw = (vectors?: Float64Array): void =>
        streams.forEach((random, lane) => {
          for (let row = 0; row < drawn.length; row++)
            drawn[row] = drawPositives(random, total[row], chance[row]);
          if (raw) statistics[lane][rawAt] = raw(drawn);
          if (vectors) for (let row = 0; row < drawn.length; row++) vectors[row * LANES + lane] = drawn[row];
        });
      if (smoothedAt < 0) draw();
      else {
        const product = smoothed.smoother.multiply(draw);
        statistics.forEach((own, lane) => (own[smoothedAt] = smoothed.statistic(product, lane)));
      }
      return statistics;
    };
    return (streams) =>
      Array.from({ length: Math.ceil(streams.length / LANES) }, (_, pass) =>
        drawLanes(streams.slice(pass * LANES, (pass + 1) * LANES)),
      ).flat();
  };
  return {
    curves,
    drawer,
    observed: Float64Array.from(tests, (test) => (test === "npmle" ? raw!(positive) : smoothedValue)),
  };
}

/** The maximum smoothed likelihood estimate of one group, or of all, cell by cell. */
interface CellFit {
  positives: Float64Array;
  totals: Float64Array;
  cdf: Float64Array;
}

/** Equation 2.1. The visits stay as they are, so only the positives are smoothed anew. */
class SmoothedRatio {
  readonly smoother: BandedMatrix;
  private readonly grid: CellGrid;
  private readonly groups: CellFit[];
  private readonly pooled: CellFit;
  /** How much of each cell lies in the window. */
  private readonly inWindow: Float64Array;
  private readonly pava: Pava;
  private readonly subjects: number;

  constructor(groups: CurrentStatus[], bandwidth: number, { support, window }: Settings) {
    const grid = (this.grid = new CellGrid(support, bandwidth, STATUS_RESOLUTION));
    const { cells, width } = grid;
    let rows = 0;
    const bands: Band[] = [];
    for (const { time } of groups) {
      bands.push(...smoothingBands(grid, time, bandwidth, rows));
      rows += time.length;
    }
    this.smoother = new BandedMatrix(bands, rows);
    const { total } = stack(groups);
    this.subjects = sum(total);
    const smoothed = this.smooth(total);
    const cellFit = (totals: Float64Array): CellFit => ({
      totals,
      positives: new Float64Array(cells),
      cdf: new Float64Array(cells),
    });
    this.groups = groups.map((_, group) =>
      cellFit(tabulate(cells, (cell) => clipTotal(smoothed[(group * cells + cell) * LANES], this.subjects))),
    );
    this.pooled = cellFit(new Float64Array(cells));
    for (const { totals } of this.groups) addScaled(this.pooled.totals, 1, totals);
    const [start, end] = window.map((edge) => (edge - support[0]) / width);
    this.inWindow = tabulate(cells, (cell) => Math.max(0, Math.min(end, cell + 1) - Math.max(start, cell)));
    this.pava = new Pava(cells);
  }

  /** Smooths one count a row, in lane 0. */
  smooth(counts: Float64Array): Float64Array {
    return this.smoother.multiply((vectors) =>
      counts.forEach((count, row) => (vectors[row * LANES] = count)),
    );
  }

  /** Fits the smoothed positives in one lane of a product of `smoother`. */
  statistic(product: Float64Array, lane: number): number {
    const { groups, pooled, inWindow, pava } = this;
    const { cells } = this.grid;
    pooled.positives.fill(0);
    for (let group = 0; group < groups.length; group++) {
      const { positives, totals, cdf } = groups[group];
      for (let cell = 0; cell < cells; cell++) {
        positives[cell] = clamp(product[(group * cells + cell) * LANES + lane], 0, totals[cell]);
        pooled.positives[cell] += positives[cell];
      }
      pava.fit(positives, totals).fitted(cdf);
    }
    const common = pava.fit(pooled.positives, pooled.totals).fitted(pooled.cdf);

    const rounding = 1e-14 * this.subjects;
    let ratio = 0;
    for (const { positives, totals, cdf } of groups) {
      for (let cell = 0; cell < cells; cell++) {
        if (inWindow[cell] === 0) continue;
        const negatives = totals[cell] - positives[cell];
        if (positives[cell] > rounding)
          ratio += inWindow[cell] * positives[cell] * log(cdf[cell] / common[cell]);
        if (negatives > rounding)
          ratio += inWindow[cell] * negatives * log((1 - cdf[cell]) / (1 - common[cell]));
      }
    }
    return (2 * ratio) / this.subjects;
  }

  /** Of the last fit. */
  curves(): Comparison["curves"] {
    return [...this.groups, this.pooled].map((fit) => {
      const cdf = fit.cdf.slice();
      return (time) => this.grid.interpolate(cdf, time);
    });
  }
}

/** Equation 1.5, fitted to all rows and summed over those in the window, as a function of the stacked positives. */
function rawRatio(groups: CurrentStatus[], window: Support): (positives: Float64Array) => number {
  const stacked = stack(groups);
  const pooled = new StatusMle(poolByTime(stacked));
  const pooledRow = Int32Array.from(stacked.time, (time) => countAtMost(pooled.sample.time, time) - 1);
  const fits = groups.map((group) => ({ mle: new StatusMle(group), rows: rowsWithin(group.time, window) }));
  const pooledRows = rowsWithin(pooled.sample.time, window);
  const { total } = stacked;

  return (positives) => {
    const common = pooled.counts.fill(0);
    let [ratio, row] = [0, 0];
    for (const { mle, rows } of fits) {
      const { counts } = mle;
      for (let own = 0; own < counts.length; own += 2, row++) {
        common[2 * pooledRow[row]] += counts[own] = positives[row];
        common[2 * pooledRow[row] + 1] += counts[own + 1] = total[row] - positives[row];
      }
      ratio += mle.fit().loglik(rows[0], rows[1]);
    }
    return ratio - pooled.fit().loglik(pooledRows[0], pooledRows[1]);
  };
}
