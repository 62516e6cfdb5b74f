// Competing risks as a mixture (Groeneboom and Jongbloed 2014, sections 5.1 and 7.5). A row has the
// probability F_k(right) - F_k(left) for an event of cause k, and 1 - sum of F_k(left) for none.
// The candidates are each cause's innermost intervals, and one for no event by any visit.
import type { CauseIntervals } from "../../../data/shapes/causes.ts";
import { type Coverage, innermostIntervals } from "../../../npmle/innermost.ts";
import type { Component } from "../../../npmle/mixture-steps.ts";
import type { Mixture } from "../../../npmle/mixture.ts";
import { RunningSums } from "../../../numeric/running-sums.ts";
import { pick } from "../../../numeric/vectors.ts";

/** One cause's cells, and the run of them that each row of that cause, or of none, covers. */
export interface CauseBlock extends Coverage {
  /** The index of its first cell among all the candidates. */
  offset: number;
  rows: Int32Array;
  from: Float64Array;
  to: Float64Array;
}

export class CauseCells implements Mixture {
  readonly blocks: CauseBlock[];
  /** The last candidate, and so the number of the others. */
  readonly beyond: number;
  /** The rows without an event. */
  readonly censored: Int32Array;
  readonly hasEvent: Uint8Array;
  private readonly right: Float64Array;

  constructor({ left, right, closed, cause, causes }: CauseIntervals) {
    this.right = right;
    const everyRow = cause.map((_, row) => row);
    const rowsWhere = (wanted: (code: number) => boolean): Int32Array =>
      everyRow.filter((row) => wanted(cause[row]));
    this.hasEvent = new Uint8Array(cause.map((code) => Number(code >= 0)));
    this.censored = rowsWhere((code) => code < 0);
    let offset = 0;
    this.blocks = causes.map((_, own) => {
      const rows = rowsWhere((code) => code < 0 || code === own);
      const found = innermostIntervals({
        left: pick(left, rows),
        right: pick(right, rows),
        closed,
      });
      // A cell that is open to the right is the same for every cause, and is kept once, as
      // `beyond`.
      const cells = found.cells - Number(found.to.at(-1) === Infinity);
      const [first, end] = [found.first, found.end].map((ends) =>
        ends.map((cell) => Math.min(cell, cells)),
      );
      const [from, to] = [found.from, found.to].map((times) => times.subarray(0, cells));
      offset += cells;
      return { cells, first, end, from, to, rows, offset: offset - cells };
    });
    this.beyond = offset;
  }

  component(candidate: number): Component {
    if (candidate === this.beyond) return { rows: this.censored };
    const { offset, rows, first, end } = this.blocks.find(
      (block) => candidate < block.offset + block.cells,
    )!;
    const cell = candidate - offset;
    const holding = new Int32Array(rows.length);
    let size = 0;
    for (let i = 0; i < rows.length; i++)
      if (first[i] <= cell && cell < end[i]) holding[size++] = rows[i];
    return { rows: holding.slice(0, size) };
  }

  gradient(rowScore: Float64Array): Float64Array {
    const gradient = new Float64Array(this.beyond + 1);
    for (const { offset, cells, rows, first, end } of this.blocks) {
      const changes = new Float64Array(cells + 1);
      for (let i = 0; i < rows.length; i++) {
        changes[first[i]] += rowScore[rows[i]];
        changes[end[i]] -= rowScore[rows[i]];
      }
      for (let cell = 0, total = 0; cell < cells; cell++)
        gradient[offset + cell] = total += changes[cell];
    }
    for (const row of this.censored) gradient[this.beyond] += rowScore[row];
    return gradient;
  }

  /**
   * Where no row with weight ends in a cell, as in a resample, the next cell is as good. Moves such
   * mass on, and returns the cells' right ends among the rows with weight: so the fit is that of
   * those rows alone, whichever solver made it.
   */
  moveRight(mass: Float64Array, weight: Float64Array): Float64Array[] {
    return this.blocks.map(({ offset, cells, rows, end }) => {
      const to = new Float64Array(cells).fill(Infinity);
      for (let i = 0; i < rows.length; i++)
        if (this.hasEvent[rows[i]] && weight[rows[i]] > 0)
          to[end[i] - 1] = Math.min(to[end[i] - 1], this.right[rows[i]]);
      for (let cell = 0; cell < cells; cell++) {
        if (to[cell] < Infinity) continue;
        mass[cell + 1 < cells ? offset + cell + 1 : this.beyond] += mass[offset + cell];
        mass[offset + cell] = 0;
      }
      return to;
    });
  }

  /** The sum of `mass` over each row's cells. */
  overRows(mass: Float64Array): Float64Array {
    const totals = new Float64Array(this.hasEvent.length);
    for (const row of this.censored) totals[row] = mass[this.beyond];
    for (const { offset, cells, rows, first, end } of this.blocks) {
      const sums = new RunningSums(cells).of(mass.subarray(offset, offset + cells));
      for (let i = 0; i < rows.length; i++) totals[rows[i]] += sums.between(first[i], end[i]);
    }
    return totals;
  }
}
