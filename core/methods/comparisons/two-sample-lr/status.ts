// Likelihood ratios between groups of current status data (Groeneboom 2012, equation 2.1). With g_j
// and h_j the smoothed counts of group j's visits and positives, F_j its fit and F the pooled one,
//
//   V = (2 / N) sum over j of the integral of
//       h_j log(F_j / F) + (g_j - h_j) log((1 - F_j) / (1 - F))
//
// over a window; equation 1.5 is the same without smoothing. The bootstrap keeps the visits, and
// draws each status from Bernoulli(F(visit)) (section 4).
import { type CurrentStatus, poolByTime } from "../../../data/shapes/current-status.ts";
import { requireCounts } from "../../../inference/resample.ts";
import {
  CellGrid,
  STATUS_RESOLUTION,
  clipTotal,
  smoothingBands,
} from "../../../npmle/smooth/msle-grid.ts";
import { StatusMle, drawPositives } from "../../../npmle/status-mle.ts";
import { Pava } from "../../../numeric/isotonic/pava.ts";
import { type Band, BandedMatrix, LANES } from "../../../numeric/linear/banded.ts";
import { clamp, log } from "../../../numeric/math.ts";
import type { Random } from "../../../numeric/probability/random.ts";
import type { Support } from "../../../numeric/smoothing/kernel.ts";
import { addScaled, sum, tabulate } from "../../../numeric/vectors.ts";
import type { Options, RatioTest } from "./options.ts";
import { plainRatio, stack } from "./plain-ratio.ts";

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
  /**
   * Prepares to draw the same statistics under the null hypothesis, a block at a time. A resample
   * whose fit does not converge gets Infinity.
   */
  drawer(): (streams: Random[]) => Float64Array[];
}

export function compareStatuses(
  groups: CurrentStatus[],
  tests: RatioTest[],
  settings: Settings,
  resampleFrom: Options["resampleFrom"],
): Comparison {
  const { time, positive, total } = stack(groups);
  const smoothed = new SmoothedRatio(groups, settings.bandwidth, settings);
  const plain = tests.includes("npmle") ? plainRatio(groups, settings.window) : undefined;
  const [smoothedAt, plainAt] = [tests.indexOf("msle"), tests.indexOf("npmle")];
  const smoothedValue = smoothed.statistic(smoothed.smooth(positive), 0);
  const curves = smoothed.curves();

  const mle = (): StatusMle => new StatusMle(poolByTime({ time, positive, total }));
  const sources = {
    msle() {
      if (settings.pilotBandwidth === settings.bandwidth) return curves.at(-1)!;
      const pilot = new SmoothedRatio(groups, settings.pilotBandwidth, settings);
      pilot.statistic(pilot.smooth(positive), 0);
      return pilot.curves().at(-1)!;
    },
    smle() {
      const fit = mle();
      return (visit: number) => fit.smoothed(visit, settings.pilotBandwidth, settings.support);
    },
    npmle() {
      const fit = mle();
      return (visit: number) => fit.cdf(visit);
    },
  };

  const drawer: Comparison["drawer"] = () => {
    requireCounts(total);
    const source = sources[resampleFrom]();
    const chance = time.map((visit) => clamp(source(visit), 0, 1));
    const lanes = Array.from({ length: LANES }, () => new Float64Array(time.length));
    const drawLanes = (streams: Random[]): Float64Array[] => {
      const statistics = streams.map((random, lane) => {
        const own = new Float64Array(tests.length);
        drawRows(random, total, chance, lanes[lane]);
        if (plain) own[plainAt] = plain(lanes[lane]);
        return own;
      });
      if (smoothedAt < 0) return statistics;
      const product = smoothed.smooth(...lanes);
      statistics.forEach((own, lane) => (own[smoothedAt] = smoothed.statistic(product, lane)));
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
    observed: Float64Array.from(tests, (test) =>
      test === "npmle" ? plain!(positive) : smoothedValue,
    ),
  };
}

function drawRows(
  random: Random,
  total: Float64Array,
  chance: Float64Array,
  positives: Float64Array,
): void {
  for (let row = 0; row < total.length; row++)
    positives[row] = drawPositives(random, total[row], chance[row]);
}

/** The maximum smoothed likelihood estimate of one group, or of all, cell by cell. */
interface CellFit {
  positives: Float64Array;
  totals: Float64Array;
  cdf: Float64Array;
}

/** Equation 2.1. The visits stay as they are, so only the positives are smoothed anew. */
class SmoothedRatio {
  private readonly smoother: BandedMatrix;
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
      cellFit(
        tabulate(cells, (cell) =>
          clipTotal(smoothed[(group * cells + cell) * LANES], this.subjects),
        ),
      ),
    );
    this.pooled = cellFit(new Float64Array(cells));
    for (const { totals } of this.groups) addScaled(this.pooled.totals, 1, totals);
    const [start, end] = window.map((edge) => (edge - support[0]) / width);
    this.inWindow = tabulate(cells, (cell) =>
      Math.max(0, Math.min(end, cell + 1) - Math.max(start, cell)),
    );
    this.pava = new Pava(cells);
  }

  /** Smooths a count for each row, in as many lanes as are given. */
  smooth(...lanes: Float64Array[]): Float64Array {
    return this.smoother.multiply((vectors) =>
      lanes.forEach((counts, lane) => {
        for (let row = 0; row < counts.length; row++) vectors[row * LANES + lane] = counts[row];
      }),
    );
  }

  /** Fits the smoothed positives in one lane of what `smooth` gave. */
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
          ratio += inWindow[cell] * positives[cell] * logRatio(cdf[cell], common[cell]);
        if (negatives > rounding)
          ratio += inWindow[cell] * negatives * logRatio(1 - cdf[cell], 1 - common[cell]);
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

/**
 * ln(a / b). Under the null hypothesis the two are close, and the series of 2 artanh x is exact to
 * rounding, and quicker.
 */
function logRatio(a: number, b: number): number {
  const x = (a - b) / (a + b);
  const y = x * x;
  if (!(y < 0.015)) return log(a / b);
  const tail = 2 / 9 + y * (2 / 11 + y * (2 / 13 + y * (2 / 15 + y * (2 / 17))));
  return x * (2 + y * (2 / 3 + y * (2 / 5 + y * (2 / 7 + y * tail))));
}
