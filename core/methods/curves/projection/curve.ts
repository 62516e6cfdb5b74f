// From a sample to the corrected curve (Bouaziz, Brunel and Comte 2019, remark 3): the expansion
// sum of a_j phi_j(t), forced through S(0) = 1, sorted so that it falls, and cut to [0, 1]. It is
// prepared once, so that each resample only reweights.
import { clamp, log } from "../../../numeric/math.ts";
import type { Support } from "../../../numeric/smoothing/kernel.ts";
import { finiteRange, pick, sum, tabulate } from "../../../numeric/vectors.ts";
import { type Bulk, bulkOf } from "../../../options/bulk.ts";
import { refuse } from "../../../results/errors.ts";
import { formatValue } from "../../../text.ts";
import { BASES, type Basis } from "./bases.ts";
import { LeastSquares, type Projection, expansion, leastPenalized } from "./fit.ts";
import type { VisitSample } from "./sample.ts";

const GRID_POINTS = 100;
/** The Laguerre functions decay as exp(-x), and suit times up to about this. */
export const LAGUERRE_REACH = 4;

export const VISITS = {
  both: ["visit1", "visit2"],
  first: ["visit1"],
  second: ["visit2"],
} as const;

export interface Settings {
  basis: keyof typeof BASES;
  visitsUsed: keyof typeof VISITS;
  correction?: "monotone" | "anchored" | "none";
  dimension?: number[];
  degree: number;
  penalty: number;
  lowerBound: number;
  scale?: number;
  support?: Support;
  densityBound?: number;
}

export class Projector {
  readonly subjects: number;
  /** The basis is a function of (time - lowerBound) / scale. */
  readonly lowerBound: number;
  readonly scale: number;
  /** The curve is not extrapolated beyond it. */
  readonly range: Support;
  /** Of the visits. The default scale, support and range follow it. */
  readonly bulk: Bulk;
  readonly grid: number[];
  readonly dimensions: number[];
  readonly constrains: boolean;
  readonly rearranges: boolean;
  /** Visits outside the support, which a compact basis cannot use. */
  readonly ignored: number;
  private readonly basis: Basis;
  private readonly subjectOf: number[] = [];
  private readonly solvers: { solver: LeastSquares; dimensions: number[] }[];
  private readonly gridValues = new Map<number, Float64Array[]>();

  constructor(
    sample: VisitSample,
    private readonly settings: Settings,
  ) {
    const basis = (this.basis = BASES[settings.basis]);
    const correction =
      settings.correction ?? (settings.basis === "histogram" ? "none" : "monotone");
    this.constrains = correction !== "none" && !basis.compact && settings.visitsUsed === "both";
    if (correction === "anchored" && !this.constrains)
      refuse(
        "correction: anchored is for the Laguerre basis with both visits.",
        "Use monotone or none.",
      );
    this.rearranges = correction === "monotone";
    this.subjects = sum(sample.weight);
    const { weight: counts, visit1, visit2 } = sample;
    const [least, largest] = finiteRange(visit1, visit2);
    const whole: Support = [Math.min(least, settings.lowerBound), largest];
    this.bulk = bulkOf(whole, counts, visit1, visit2);
    const last = this.bulk.range[1];
    [this.lowerBound, this.scale] = axisOf(sample, settings, last);

    const [times, eventFree]: number[][] = [[], []];
    const [start, end] = basis.compact
      ? (settings.support ?? [-Infinity, last])
      : [-Infinity, Infinity];
    let ignored = 0;
    for (const visit of VISITS[settings.visitsUsed]) {
      sample[visit].forEach((time, subject) => {
        if (time < start || time > end) return void (ignored += sample.weight[subject]);
        times.push(time);
        eventFree.push(Number(sample.outcome[subject] > (visit === "visit1" ? 0 : 1)));
        this.subjectOf.push(subject);
      });
    }
    this.ignored = ignored;
    this.range = rangeOf(sample, times, settings, last);
    const [from, to] = this.range;
    this.grid = Array.from({ length: GRID_POINTS }, (_, i) =>
      Math.min(to, from + (to - from) * (i / (GRID_POINTS - 1))),
    );

    const candidates = candidatesOf(settings);
    const weight = this.visitWeights(sample.weight);
    this.solvers = (basis.nested ? [candidates] : candidates.map((each) => [each])).map(
      (dimensions) => {
        const size = dimensions.at(-1)!;
        const functions = Array.from({ length: size }, () => new Float64Array(times.length));
        times.forEach((time, i) =>
          this.valuesAt(time, size).forEach((value, j) => (functions[j][i] = value)),
        );
        const solver = new LeastSquares(functions, Float64Array.from(eventFree), weight);
        return {
          solver,
          dimensions: dimensions.filter((dimension) => this.isAdmissible(solver, dimension)),
        };
      },
    );
    this.dimensions = this.solvers.flatMap(({ dimensions }) => dimensions);
  }

  /**
   * `counts` says how often each subject counts. There is no best fit if every candidate is
   * singular.
   */
  fit(counts: Float64Array): { fits: Projection[]; best?: Projection } {
    const weight = this.visitWeights(counts);
    const fits = this.solvers.flatMap(({ solver, dimensions }) => solver.fit(weight, dimensions));
    return { fits, best: leastPenalized(fits, this.settings.penalty / this.subjects) };
  }

  constrained(fit: Projection): ReturnType<Projection["constrained"]> {
    return fit.constrained(this.valuesAt(this.lowerBound, fit.dimension));
  }

  /** The corrected survival curve (remark 3); NaN outside the range and on empty bins. */
  survival(fit: Projection, at: number[]): Float64Array {
    const coefficients = this.constrains ? this.constrained(fit).coefficients : fit.coefficients();
    const curve = this.rearranges
      ? this.rearranged(coefficients)
      : (time: number): number => expansion(coefficients, this.valuesAt(time, fit.dimension));
    return tabulate(at.length, (i) => (this.covers(at[i]) ? curve(at[i]) : NaN));
  }

  covers(time: number): boolean {
    const [from, to] = this.range;
    return time >= from - 1e-12 * (to - from) && time <= to + 1e-12 * (to - from);
  }

  private rearranged(coefficients: Float64Array): (time: number) => number {
    const size = coefficients.length;
    if (!this.gridValues.has(size))
      this.gridValues.set(
        size,
        this.grid.map((time) => this.valuesAt(time, size)),
      );
    const values = this.gridValues.get(size)!;
    const raw = tabulate(GRID_POINTS, (i) => clamp(expansion(coefficients, values[i]), 0, 1));
    const sorted = raw.filter((value) => !Number.isNaN(value)).sort();
    let rank = sorted.length;
    const heights = raw.map((value) => (Number.isNaN(value) ? NaN : sorted[--rank]));
    const [from, to] = this.range;
    return (time) => {
      const position = clamp((time - from) / (to - from), 0, 1) * (GRID_POINTS - 1);
      const below = Math.min(Math.floor(position), GRID_POINTS - 2);
      return heights[below] + (position - below) * (heights[below + 1] - heights[below]);
    };
  }

  private valuesAt(time: number, dimension: number): Float64Array {
    return this.basis.values(
      (time - this.lowerBound) / this.scale,
      dimension,
      this.settings.degree,
    );
  }

  private visitWeights(counts: Float64Array): Float64Array {
    const weight = pick(counts, this.subjectOf);
    for (let i = 0; i < weight.length; i++) weight[i] /= this.subjects;
    return weight;
  }

  /** Equation 12, which needs a bound on the densities of the visits. */
  private isAdmissible(solver: LeastSquares, dimension: number): boolean {
    const { densityBound } = this.settings;
    if (densityBound === undefined) return true;
    const constant =
      Math.min(6, 1 / (densityBound * this.scale)) / (48 * (this.basis.compact ? 1 : 2));
    const most = (4 * constant * this.subjects) / log(this.subjects);
    return dimension <= most && solver.isStable(dimension, Math.sqrt(dimension / most));
  }
}

/** The range of the times up to `last`. */
function rangeUpTo(last: number, ...times: Float64Array[]): Support {
  return finiteRange(...times.map((column) => column.filter((time) => time <= last)));
}

function axisOf(
  sample: VisitSample,
  { basis, visitsUsed, lowerBound, scale, support }: Settings,
  last: number,
): [lowerBound: number, scale: number] {
  const [least, largest] = rangeUpTo(last, ...VISITS[visitsUsed].map((visit) => sample[visit]));
  if (BASES[basis].compact) {
    if (scale !== undefined || lowerBound !== 0)
      refuse("`scale` and `lowerBound` are for the Laguerre basis.", "Use `support`.");
    const [start, end] = support ?? [least, largest];
    return [start, end - start];
  }
  if (least < lowerBound)
    refuse(
      `A visit at ${formatValue(least)} precedes the lower bound, ${lowerBound}.`,
      "Set `lowerBound` to a time at which nobody has had the event.",
    );
  return [
    lowerBound,
    scale ?? (rangeUpTo(last, sample.visit1, sample.visit2)[1] - lowerBound) / LAGUERRE_REACH,
  ];
}

/** For Laguerre, the paper's: from the first visit to the last at which someone was event-free. */
function rangeOf(
  { visit2, outcome }: VisitSample,
  times: number[],
  { basis, visitsUsed, support }: Settings,
  last: number,
): Support {
  const [least, largest] = finiteRange(times.filter((time) => support ?? time <= last));
  if (!(least < largest))
    refuse(
      "The visits span no range, so there is no curve to fit.",
      "Use npmle, or check `support`.",
    );
  if (BASES[basis].compact) return support ?? [least, largest];
  if (support)
    refuse(
      "`support` is for the other bases; Laguerre's covers the half-line.",
      "Use `lowerBound`, `scale` or `at`.",
    );
  const lastFree = rangeUpTo(
    last,
    visit2.filter((_, subject) => outcome[subject] === 2),
  )[1];
  return [least, visitsUsed === "both" && lastFree > least ? lastFree : largest];
}

function candidatesOf({ basis, visitsUsed, dimension, degree }: Settings): number[] {
  const allowed = (size: number): boolean => (BASES[basis] as Basis).allows(size, degree);
  const odd = dimension?.find((size) => !allowed(size));
  if (odd !== undefined)
    refuse(
      `The ${basis} basis has no dimension ${odd}.`,
      "A trigonometric dimension is odd; a Legendre one is a multiple of degree + 1.",
    );
  const usual = Array.from({ length: visitsUsed === "both" ? 10 : 4 }, (_, i) => i + 1).filter(
    allowed,
  );
  return [...new Set(dimension ?? usual)].sort((a, b) => a - b);
}
