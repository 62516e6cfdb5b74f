// Two-sample statistics that choose a tree's cuts (Cho, Jewell and Kosorok 2022, section 3.2). The
// default is W = the mean over pairs from the two groups of P(T_1 < T_2) + P(T_1 = T_2) / 2, under
// each subject's conditional curve. The others are a logrank statistic, and differences of mean
// scores.
import type { IntervalEnds } from "../../../npmle/innermost.ts";
import { log } from "../../../numeric/math.ts";
import { distinctValues } from "../../../numeric/sort.ts";
import { addScaled, sum, tabulate } from "../../../numeric/vectors.ts";
import { borrowScratch, runKernel } from "../../../numeric/wasm.ts";
import { type Curve, STEPS, conditional, survivalAt } from "./curves.ts";

/** Beyond this many distinct ends, neighbours share a cell. */
const MOST_CELLS = 1000;
/** Beyond this many subjects, a table of all pairs is too slow. */
const MOST_PAIRED = 500;

/**
 * A node is the run of `rows` from `start` to `end`. Statistics are positive if the first group has
 * earlier events.
 */
export interface Splitter {
  /** Starts a tree. */
  startTree?(rows: Int32Array, leafSize: number): void;
  /** Says that a node was divided at `middle`. */
  divide?(rows: Int32Array, start: number, middle: number, end: number): void;
  /** Turns to a node. */
  open(rows: Int32Array, start: number, end: number): void;
  /**
   * Moves the rows from `from` to `to` into the first group, emptied if `from` is 0, and compares
   * it with the rest.
   */
  compare(members: Int32Array, from: number, to: number): number;
}

/** The difference between the groups' mean scores. */
class ScoreSplitter implements Splitter {
  protected size = 0;
  private total = 0.5;
  private first = 0.5;

  constructor(protected readonly scores: Float64Array) {}

  open(rows: Int32Array, start: number, end: number): void {
    this.size = end - start;
    this.total = this.sumOf(rows, start, end);
  }

  compare(members: Int32Array, from: number, to: number): number {
    this.first = (from === 0 ? 0 : this.first) + this.sumOf(members, from, to);
    return this.first / to - (this.total - this.first) / (this.size - to);
  }

  private sumOf(rows: Int32Array, start: number, end: number): number {
    let total = 0;
    for (let k = start; k < end; k++) total += this.scores[rows[k]];
    return total;
  }
}

/**
 * W - 1/2. A row's score is its lead summed over its node: the chance that its event comes first,
 * less a half.
 */
class RankSumSplitter extends ScoreSplitter {
  private readonly leads?: Float64Array;
  private overall?: Float64Array;
  private leafSize = 0;
  /** By place in the rows of a tree. */
  private readonly lost: Float64Array;

  constructor(
    private readonly masses: Float64Array[],
    tabled: boolean,
  ) {
    super(new Float64Array(masses.length));
    this.lost = new Float64Array(masses.length);
    if (tabled) this.leads = leadTable(masses);
  }

  startTree(rows: Int32Array, leafSize: number): void {
    this.leafSize = leafSize;
    const { leads, scores } = this;
    if (!leads) return;
    // Start from the leads over everyone, and correct for the few rows that were not drawn just
    // once.
    const n = scores.length;
    const surplus = new Float64Array(n).fill(-1);
    for (let k = 0; k < rows.length; k++) surplus[rows[k]]++;
    scores.set(
      (this.overall ??= tabulate(n, (row) => sum(leads.subarray(row * n, (row + 1) * n)))),
    );
    for (let other = 0; other < n; other++)
      if (surplus[other] !== 0)
        addScaled(scores, -surplus[other], leads.subarray(other * n, (other + 1) * n));
  }

  divide(rows: Int32Array, start: number, middle: number, end: number): void {
    if (!this.leads || Math.max(middle - start, end - middle) < 2 * this.leafSize) return;
    if (middle - start < end - middle) this.forget(rows, start, middle, middle, end);
    else this.forget(rows, middle, end, start, middle);
    for (let k = start; k < end; k++) {
      // A row that was drawn twice stands next to itself, and has one score.
      if (k === start || rows[k] !== rows[k - 1]) this.scores[rows[k]] -= this.lost[k];
      this.lost[k] = 0;
    }
  }

  /**
   * Totals the leads of each child's rows over the other's. The smaller comes first, so few rows of
   * the table are read.
   */
  private forget(rows: Int32Array, start: number, end: number, from: number, to: number): void {
    const { scores, lost } = this;
    const leads = this.leads!;
    for (let a = start; a < end; a++) {
      const offset = rows[a] * scores.length;
      let total = 0;
      for (let b = from; b < to; b++) {
        const lead = leads[offset + rows[b]];
        total += lead;
        lost[b] -= lead;
      }
      lost[a] = total;
    }
  }

  override open(rows: Int32Array, start: number, end: number): void {
    if (!this.leads) {
      const [node, found] = [rows.subarray(start, end), this.lost.subarray(start, end)];
      runKernel("sumLeads", [this.lentMasses(), this.masses[0].length, node], [found]);
      for (let k = 0; k < node.length; k++) this.scores[node[k]] = found[k];
    }
    super.open(rows, start, end);
  }

  override compare(members: Int32Array, from: number, to: number): number {
    return super.compare(members, from, to) / this.size;
  }

  /** The address of the masses, as the kernel takes them. */
  private lentMasses(): number {
    const stride = this.masses[0].length + 2;
    const { scratch, kept } = borrowScratch(this, this.masses.length * stride);
    if (kept) return scratch.byteOffset;
    this.masses.forEach((mass, i) => {
      const [first, end] = spanOf(mass);
      scratch.set([first, end - first], i * stride);
      scratch.set(mass.subarray(first, end), i * stride + 2);
    });
    return scratch.byteOffset;
  }
}

/** A subject has mass within its interval only. */
function spanOf(mass: Float64Array): [first: number, end: number] {
  const hasMass = (own: number): boolean => own !== 0;
  return [Math.max(mass.findIndex(hasMass), 0), mass.findLastIndex(hasMass) + 1];
}

/** For an event in each cell: half of the mass after it, less half of the mass before it. */
function leadOver(mass: Float64Array): Float64Array {
  const total = sum(mass);
  let before = 0;
  return tabulate(mass.length, (cell) => (total + mass[cell]) / 2 - (before += mass[cell]));
}

function leadTable(masses: Float64Array[]): Float64Array {
  const n = masses.length;
  const table = new Float64Array(n * n);
  const leads = masses.map(leadOver);
  masses.forEach((mass, i) => {
    const [first, end] = spanOf(mass);
    for (let k = i + 1; k < n; k++) {
      const lead = leads[k];
      let total = 0;
      for (let cell = first; cell < end; cell++) total += mass[cell] * lead[cell];
      table[k * n + i] = -(table[i * n + k] = total);
    }
  });
  return table;
}

function summed(
  masses: Float64Array[],
  rows: Int32Array,
  start: number,
  end: number,
): Float64Array {
  const total = new Float64Array(masses[0].length);
  for (let k = start; k < end; k++) addScaled(total, 1, masses[rows[k]]);
  return total;
}

/**
 * The logrank statistic of the groups' mean masses. The last cell, beyond the study, only counts as
 * at risk.
 */
function logrankSplitter(masses: Float64Array[]): Splitter {
  const first = new Float64Array(masses[0].length);
  let node: Float64Array = first;
  let size = 0;
  return {
    open(rows, start, end) {
      [node, size] = [summed(masses, rows, start, end), end - start];
    },
    compare(members, from, to) {
      if (from === 0) first.fill(0);
      for (let k = from; k < to; k++) addScaled(first, 1, masses[members[k]]);
      const last = first.length - 1;
      let [atRisk1, atRisk2] = [
        first[last] / to,
        Math.max(0, node[last] - first[last]) / (size - to),
      ];
      let [atRisk, difference, variance] = [node[last] / size, 0, 0];
      for (let cell = last - 1; cell >= 0; cell--) {
        if (node[cell] < 1e-14) continue;
        const events = node[cell] / size;
        const events1 = first[cell] / to;
        const events2 = Math.max(0, node[cell] - first[cell]) / (size - to);
        atRisk += events;
        atRisk1 += events1;
        atRisk2 += events2;
        difference += (atRisk2 * events1 - atRisk1 * events2) / atRisk;
        variance += (atRisk1 * atRisk2 * events * (atRisk - events)) / (atRisk * atRisk * atRisk);
      }
      return variance > 1e-12 ? difference / Math.sqrt(variance) : 0;
    },
  };
}

/**
 * Each subject's conditional masses in the cells between the distinct ends, and in a last cell
 * beyond the study.
 */
function cellMasses({ left, right }: IntervalEnds, curves: Curve[]): Float64Array[] {
  const distinct = distinctValues(left, right, [STEPS]).filter((end) => end > 0 && end <= STEPS);
  const stride = Math.ceil(distinct.length / (left.length > MOST_PAIRED ? STEPS : MOST_CELLS));
  const edges = distinct.filter((_, k) => (distinct.length - 1 - k) % stride === 0);
  return curves.map((curve, i) => {
    const given = conditional(curve, left[i], right[i]);
    let before = 1;
    return tabulate(
      edges.length + 1,
      (cell) => before - (before = cell < edges.length ? given(edges[cell]) : 0),
    );
  });
}

function scoreRule(score: (atLeft: number, atRight: number) => number): SplitRule {
  return ({ left, right }, curves) =>
    new ScoreSplitter(
      tabulate(left.length, (i) =>
        score(survivalAt(curves[i], left[i]), survivalAt(curves[i], right[i])),
      ),
    );
}

const entropy = (share: number): number => (share > 0 ? share * log(share) : 0);

/** Gets the intervals and each subject's working curve. */
type SplitRule = (ends: IntervalEnds, curves: Curve[], tabled?: boolean) => Splitter;

export const SPLIT_RULES = {
  wilcoxon: (ends, curves, tabled = curves.length <= MOST_PAIRED) =>
    new RankSumSplitter(cellMasses(ends, curves), tabled),
  logrank: (ends, curves) => logrankSplitter(cellMasses(ends, curves)),
  "wilcoxon-scores": scoreRule((a, b) => a + b - 1),
  "logrank-scores": scoreRule((a, b) =>
    a - b > 1e-12 ? (entropy(a) - entropy(b)) / (a - b) : log(Math.max(a, 1e-12)) + 1,
  ),
} satisfies Record<string, SplitRule>;
