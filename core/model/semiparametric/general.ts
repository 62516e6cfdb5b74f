// The semiparametric likelihood of any observation. The baseline A is a step function: the
// cumulative hazard, or the odds. What a subject builds up from one time to another is
//   L = sum over its stretches of exp(effect) (A(end) - A(start))   (Zeng, Mao and Lin 2016),
// and its likelihood is a jet in a few such L. The chain rule then goes on to A and the coefficients.
// likelihood.ts is the tuned case of plain intervals.
import { membersOf } from "../../collections.ts";
import { rowsByStratum } from "../../data/factor.ts";
import type { Intensity } from "../../laws/law.ts";
import { HazardLaw, OddsLaw } from "../../laws/proportional.ts";
import { Jet } from "../../numeric/jet.ts";
import { crossProducts } from "../../numeric/linear/cross-products.ts";
import { exp } from "../../numeric/math.ts";
import { countAtMost } from "../../numeric/sort.ts";
import { dot, tabulate } from "../../numeric/vectors.ts";
import type { LikelihoodData } from "../likelihood/likelihood.ts";
import { type Windows, logObserved } from "../observations/windows.ts";
import { linearPredictor } from "../terms/covariates.ts";
import { type Jumps, jumpsOf, onNodes } from "./jumps.ts";
import type { BlockDerivatives, Blocks, NodeLikelihood, Point, Steps } from "./nodes.ts";
import { crudeHazard, oddsOf } from "./start.ts";

export class GeneralLikelihood implements NodeLikelihood {
  readonly weight: Float64Array;
  readonly columns: Float64Array[];
  readonly nodes: number;
  readonly spans: [number, number][] = [];
  readonly floor = 0;
  evaluated?: Point;

  private readonly groups: number[][];
  private readonly jumps: Jumps[];
  private readonly windows: Windows;
  /** Where each row of the design matrix takes over, on the clock of the nodes. */
  private readonly changes: Float64Array;
  private readonly ratio: Float64Array;

  // What `evaluate` leaves. A stretch has a row, and the nodes at its ends: `nodes` for the start of
  // time. L number v has the stretches from `firstOf[v]` on, a subject, and the weighted slope of the
  // log-likelihood in it. A pair of them has the weighted second derivative, halved if they are one.
  private stretch = { row: [0], low: [0], high: [0], count: 0 };
  private variable = { firstOf: [0], subject: [0], slope: [NaN], count: 0 };
  private pair = { first: [0], second: [0], curvature: [NaN], count: 0 };

  constructor(
    private readonly data: LikelihoodData & { closed: boolean },
    private readonly odds: boolean,
  ) {
    const { weight, covariates, strata, paths } = data;
    const all = rowsByStratum(weight.length, strata);
    this.weight = weight;
    this.columns = covariates.columns;
    this.groups = all.map((rows) => rows.filter((i) => weight[i] > 0));
    this.jumps = this.groups.map((rows) =>
      jumpsOf(data, rows, { anywhere: paths !== undefined, odds }),
    );
    let nodes = 0;
    for (const own of this.jumps) this.spans.push([nodes, (nodes += own.nodes.length)]);
    this.nodes = nodes;
    const jumpsOfSubject = (i: number): Jumps => this.jumps[strata ? strata.codes[i] : 0];
    this.windows = onNodes(data, jumpsOfSubject, weight.length);
    this.changes = new Float64Array(paths?.start.length ?? weight.length);
    for (let i = 0; paths && i < weight.length; i++)
      for (let row = paths.first[i]; row < paths.first[i + 1]; row++)
        this.changes[row] = countAtMost(jumpsOfSubject(i).nodes, paths.start[row]);
    this.ratio = new Float64Array(this.changes.length);
  }

  start(): Point {
    const baseline = new Float64Array(this.nodes);
    this.groups.forEach((rows, stratum) => {
      const [offset, end] = this.spans[stratum];
      const hazard = crudeHazard(this.windows, this.weight, rows, end - offset);
      baseline.set(this.odds ? hazard.map(oddsOf) : hazard, offset);
    });
    return { coefficients: new Float64Array(this.columns.length), baseline };
  }

  evaluate(point: Point): number {
    const { data, weight, ratio, changes, nodes, stretch, variable, pair } = this;
    const { paths, strata } = data;
    const { baseline } = point;
    this.evaluated = point;
    linearPredictor(data.covariates, point.coefficients, ratio);
    for (let row = 0; row < ratio.length; row++) ratio[row] = exp(ratio[row]);
    stretch.count = variable.count = pair.count = 0;

    let [subject, own] = [0, 0];
    const over = (from: number, to: number): Jet => {
      const offset = this.spans[strata ? strata.codes[subject] : 0][0] - 1;
      const end = paths ? paths.first[subject + 1] : subject + 1;
      variable.firstOf[variable.count] = stretch.count;
      let total = 0;
      for (let row = paths ? paths.first[subject] : subject; row < end; row++) {
        const low = Math.max(from, changes[row]);
        const high = row + 1 < end ? Math.min(to, changes[row + 1]) : to;
        if (!(low < high)) continue;
        stretch.row[stretch.count] = row;
        stretch.low[stretch.count] = low > 0 ? offset + low : nodes;
        stretch.high[stretch.count++] = offset + high;
        total += ratio[row] * (baseline[offset + high] - (low > 0 ? baseline[offset + low] : 0));
      }
      return Jet.variable(variable.count++ - own, total);
    };
    // No window here is an instant: an exact time has the chance of its own jump.
    const intensity: Intensity = { over, logRate: () => new Jet(-Infinity) };
    const law = this.odds ? new OddsLaw(intensity) : new HazardLaw(intensity);

    let value = 0;
    for (; subject < weight.length && value > -Infinity; subject++) {
      const w = weight[subject];
      if (w === 0) continue;
      own = variable.count;
      const jet = logObserved(this.windows, subject, law);
      value += w * jet.value;
      for (let v = own; v < variable.count; v++) {
        variable.subject[v] = subject;
        variable.slope[v] = w * jet.slope(v - own);
        for (let u = own; u <= v; u++) {
          const curvature = jet.curvature(v - own, u - own);
          if (curvature === 0) continue;
          pair.first[pair.count] = v;
          pair.second[pair.count] = u;
          pair.curvature[pair.count++] = (u === v ? 0.5 : 1) * w * curvature;
        }
      }
    }
    variable.firstOf[variable.count] = stretch.count;
    return value;
  }

  differentiate(gradient: Float64Array, curvature: Float64Array): void {
    const { stretch, variable, pair, ratio } = this;
    const { baseline } = this.evaluated!;
    gradient.fill(0);
    curvature.fill(0);
    this.eachStretch((v, s) => {
      const slope = variable.slope[v] * ratio[stretch.row[s]];
      gradient[stretch.high[s]] += slope;
      gradient[stretch.low[s]] -= slope;
    });
    for (let k = 0; k < pair.count; k++) {
      const v = pair.first[k];
      if (pair.second[k] !== v) continue;
      for (let s = variable.firstOf[v]; s < variable.firstOf[v + 1]; s++) {
        const own = 2 * Math.abs(pair.curvature[k]) * ratio[stretch.row[s]] * ratio[stretch.row[s]];
        curvature[stretch.high[s]] += own;
        curvature[stretch.low[s]] += own;
      }
    }
    // The likelihood is linear in many a node, and its curvature no guide to the length of a step.
    for (let k = 0; k < this.nodes; k++)
      curvature[k] = Math.max(
        curvature[k],
        (0.1 * Math.abs(gradient[k])) / (baseline[k] + 0.01),
        1e-100,
      );
  }

  ofBlocks({ count, of }: Blocks, damping: number): BlockDerivatives {
    const { stretch, variable, pair, ratio, columns } = this;
    const size = columns.length;
    const [blockScore, diagonal] = [new Float64Array(count + 1), new Float64Array(count + 1)];
    const mixed = columns.map(() => new Float64Array(count + 1));
    const rowScore = new Float64Array(ratio.length);
    /** Each L's derivatives in the coefficients. */
    const slopes = new Float64Array(variable.count * size);
    this.eachStretch((v, s) => {
      const row = stretch.row[s];
      const [gain, slope] = [this.gainOver(s), variable.slope[v] * ratio[row]];
      blockScore[of[stretch.high[s]]] += slope;
      blockScore[of[stretch.low[s]]] -= slope;
      rowScore[row] += variable.slope[v] * gain;
      for (let j = 0; j < size; j++) {
        slopes[v * size + j] += gain * columns[j][row];
        mixed[j][of[stretch.high[s]]] -= slope * columns[j][row];
        mixed[j][of[stretch.low[s]]] += slope * columns[j][row];
      }
    });
    const information = crossProducts(columns, rowScore).map((value) => -value);

    const edges = { from: [] as number[], to: [] as number[], weight: [] as number[] };
    /** Adds weight (x_a - x_b)^2 to the blocks' quadratic form. */
    const join = (a: number, b: number, weight: number): void => {
      if (a === b) return;
      if (a === count || b === count) return void (diagonal[a === count ? b : a] += weight);
      edges.from.push(Math.min(a, b));
      edges.to.push(Math.max(a, b));
      edges.weight.push(weight);
    };
    const addMixed = (v: number, u: number, curvature: number): void => {
      for (let s = variable.firstOf[v]; s < variable.firstOf[v + 1]; s++) {
        for (let j = 0; j < size; j++) {
          const part = curvature * ratio[stretch.row[s]] * slopes[u * size + j];
          mixed[j][of[stretch.high[s]]] -= part;
          mixed[j][of[stretch.low[s]]] += part;
        }
      }
    };
    for (let k = 0; k < pair.count; k++) {
      const [v, u, curvature] = [pair.first[k], pair.second[k], pair.curvature[k]];
      addMixed(v, u, curvature);
      addMixed(u, v, curvature);
      for (let j = 0; j < size; j++)
        for (let l = 0; l < size; l++)
          information[j * size + l] -=
            curvature *
            (slopes[v * size + j] * slopes[u * size + l] +
              slopes[u * size + j] * slopes[v * size + l]);
      for (let s = variable.firstOf[v]; s < variable.firstOf[v + 1]; s++) {
        const [a, b] = [of[stretch.low[s]], of[stretch.high[s]]];
        for (let t = variable.firstOf[u]; a !== b && t < variable.firstOf[u + 1]; t++) {
          const [c, d] = [of[stretch.low[t]], of[stretch.high[t]]];
          if (c === d) continue;
          // 2 (b - a) (d - c) = (b - c)^2 + (a - d)^2 - (b - d)^2 - (a - c)^2
          const weight = -curvature * ratio[stretch.row[s]] * ratio[stretch.row[t]];
          join(b, c, weight);
          join(a, d, weight);
          join(b, d, -weight);
          join(a, c, -weight);
        }
      }
    }

    // A jump's slope over its size keeps a step from taking it below 0, and vanishes at the maximum.
    const { baseline } = this.evaluated!;
    for (const [first, end] of this.spans) {
      for (let k = end - 1, slope = 0; k >= first && of[k] < count; k--) {
        const before = k > first ? of[k - 1] : count;
        if (before === of[k]) continue;
        const jump = baseline[k] - (k > first ? baseline[k - 1] : 0);
        slope += blockScore[of[k]];
        join(before, of[k], Math.abs(slope) / jump + (1e-12 + damping) / (jump * jump));
      }
    }
    return {
      score: tabulate(size, (j) => dot(columns[j], rowScore)),
      information,
      mixed: mixed.map((each) => each.subarray(0, count)),
      blockScore: blockScore.subarray(0, count),
      blockInformation: {
        diagonal: diagonal.subarray(0, count),
        from: Int32Array.from(edges.from),
        to: Int32Array.from(edges.to),
        weight: Float64Array.from(edges.weight),
      },
    };
  }

  scores({ of }: Blocks, response: Float64Array[]): Float64Array[] {
    const { stretch, variable, ratio, columns, weight } = this;
    const scores = Array.from(weight, () => new Float64Array(columns.length));
    this.eachStretch((v, s) => {
      const [i, row] = [variable.subject[v], stretch.row[s]];
      columns.forEach((column, j) => {
        const fall =
          (response[j][of[stretch.high[s]]] ?? 0) - (response[j][of[stretch.low[s]]] ?? 0);
        scores[i][j] +=
          (variable.slope[v] / weight[i]) * (this.gainOver(s) * column[row] - ratio[row] * fall);
      });
    });
    return scores;
  }

  steps(baseline: Float64Array, origin: number): Steps[] {
    return this.jumps.map(({ from, to, infinite }, stratum) => {
      const steps: Steps = { from: [], to: [], jump: [] };
      let [node, before] = [this.spans[stratum][0], 0];
      to.forEach((time, k) => {
        const jump = infinite[k] ? Infinity : baseline[node] - before;
        if (!infinite[k]) before = baseline[node++];
        if (!(jump > 1e-10 * before)) return;
        steps.from.push(Math.max(from[k], origin));
        steps.to.push(time);
        steps.jump.push(jump);
      });
      // What is left lies somewhere after the last visit.
      const lastSurvivor = this.groups[stratum]
        .flatMap((i) => membersOf(i, this.windows.first))
        .reduce((last, k) => Math.max(last, this.data.left[k]), origin);
      if (lastSurvivor < (steps.to.at(-1) ?? -Infinity) && steps.jump.at(-1) === Infinity)
        return steps;
      return {
        from: [...steps.from, Math.max(lastSurvivor, steps.to.at(-1) ?? origin)],
        to: [...steps.to, Infinity],
        jump: [...steps.jump, Infinity],
      };
    });
  }

  private eachStretch(visit: (variable: number, stretch: number) => void): void {
    const { firstOf, count } = this.variable;
    for (let v = 0; v < count; v++) for (let s = firstOf[v]; s < firstOf[v + 1]; s++) visit(v, s);
  }

  /** What L gains in a stretch. */
  private gainOver(s: number): number {
    const { row, low, high } = this.stretch;
    const { baseline } = this.evaluated!;
    return this.ratio[row[s]] * (baseline[high[s]] - (low[s] < this.nodes ? baseline[low[s]] : 0));
  }
}
