// The tuned log-likelihood of steps that share their constant intensities. As in chains.ts, a
// step's chance is L = the sum of Poisson(k; m t) v_k, with v_k an entry of M^k. The second
// derivatives of log L are L'' / L - L' L' / L^2, and the first part is linear in the v_k: so the
// steps only add up a multiplier for each v_k. The tests hold this against the general likelihood.
import { Jet, placeOf } from "../../../numeric/jet.ts";
import { exp, log } from "../../../numeric/math.ts";
import { MOST_MOVES, NEGLIGIBLE } from "./chains.ts";
import type { Graph } from "./graph.ts";
import type { Step } from "./histories.ts";

/** Poisson weights vanish before this. */
const MOST_POWERS = 2048;

/** By their first state. Steps that have the same chance compare as equal. */
export function compareSteps(a: Step, b: Step): number {
  return (
    a.state - b.state ||
    a.ends.length - b.ends.length ||
    a.ends[0] - b.ends[0] ||
    a.to - a.from - (b.to - b.from)
  );
}

export class SharedSteps {
  /** A cell holds a jet's terms, and last its value. */
  private readonly width: number;
  /**
   * Each power has a cell for every state, and then one for what has just entered a closed state.
   */
  private readonly columns: number;
  private cells = new Float64Array();
  private readonly multipliers: Float64Array;
  private readonly poisson = new Float64Array(MOST_POWERS);
  private readonly rates: Float64Array;
  private readonly leaving: Float64Array;
  private readonly slopes: Float64Array;
  private readonly flow: Float64Array;
  /** The column that each transition feeds. */
  private readonly targets: number[];
  /** The row of M^k that is in `cells`, how many powers of it, and m. */
  private start = -1;
  private powers = 0;
  private pace = NaN;

  constructor(private readonly graph: Graph) {
    const { states, transitions, moves } = graph;
    [this.width, this.columns] = [placeOf(transitions.length) + 1, 2 * states.length];
    this.multipliers = new Float64Array(MOST_POWERS * this.columns);
    [this.rates, this.slopes] = [0, 1].map(() => new Float64Array(transitions.length));
    [this.leaving, this.flow] = [new Float64Array(states.length), new Float64Array(this.width)];
    this.targets = transitions.map(({ from, to }, j) =>
      moves[from].includes(j) ? to : states.length + to,
    );
  }

  /** The weighted sum over the `chosen` steps, which are in the order of `compareSteps`. */
  logLikelihood(variables: number[], chosen: number[], steps: Step[], weight: Float64Array): Jet {
    const { graph, rates, leaving } = this;
    const total = new Jet(0, rates.length);
    leaving.fill(0);
    this.pace = 0;
    for (let j = 0; j < rates.length; j++) {
      rates[j] = exp(variables[j]);
      this.pace = Math.max(this.pace, (leaving[graph.transitions[j].from] += rates[j]));
    }
    for (let k = 0, pooled = 0; k < chosen.length; k++) {
      const step = steps[chosen[k]];
      pooled += weight[chosen[k]];
      if (pooled === 0 || (k + 1 < chosen.length && compareSteps(step, steps[chosen[k + 1]]) === 0))
        continue;
      const { state, ends } = step;
      if (ends.length === 1 && ends[0] === state && !graph.leads[state][state])
        this.addStay(total, step, pooled);
      else this.addSeries(total, step, pooled);
      pooled = 0;
    }
    this.settle(total);
    return total;
  }

  /** Nobody comes back to this state, so the subject never left it. */
  private addStay(total: Jet, { state, from, to }: Step, weight: number): void {
    for (const j of this.graph.exits[state]) {
      const term = weight * (from - to) * this.rates[j];
      total.value += term;
      total.terms[total.start + placeOf(j)] += term;
      total.terms[total.start + placeOf(j) + 1 + j] += term;
    }
  }

  private addSeries(total: Jet, { state, from, to, ends, exact }: Step, weight: number): void {
    const { width, columns, poisson, slopes, multipliers } = this;
    const mean = this.pace * (to - from);
    if (!(mean < MOST_MOVES)) return void (total.value = NaN);
    if (state !== this.start) this.restart(total, state);
    // What enters at a known time is in the next power, divided by m.
    const shift = exact ? columns + columns / 2 : 0;
    let chance = 0;
    let count = 0;
    for (
      let term = exp(-mean);
      count <= columns / 2 || count <= mean || term > NEGLIGIBLE * chance;
      term *= mean / ++count
    ) {
      if (count + 2 > this.powers) this.raise();
      poisson[count] = term;
      for (let e = 0; e < ends.length; e++)
        chance += term * this.cells[(count * columns + shift + ends[e] + 1) * width - 1];
    }
    total.value += weight * log(exact ? chance * this.pace : chance);

    const { cells } = this;
    const { terms, start } = total;
    for (let j = 0; j < slopes.length; j++) {
      let slope = 0;
      for (let e = 0; e < ends.length; e++)
        for (
          let k = 0, at = (shift + ends[e]) * width + placeOf(j);
          k < count;
          k++, at += columns * width
        )
          slope += poisson[k] * cells[at];
      slopes[j] = slope / chance;
      for (let k = 0; k <= j; k++)
        terms[start + placeOf(j) + 1 + k] -= weight * slopes[j] * slopes[k];
    }
    const factor = weight / chance;
    for (let e = 0; e < ends.length; e++)
      for (let k = 0; k < count; k++)
        multipliers[k * columns + shift + ends[e]] += factor * poisson[k];
  }

  /** Adds the parts that are linear in the powers, and forgets those. */
  private settle({ terms, start }: Jet): void {
    const { width, cells, multipliers } = this;
    for (let cell = 0; cell < this.powers * this.columns; cell++) {
      const multiplier = multipliers[cell];
      if (multiplier === 0) continue;
      for (let k = 0; k < width - 1; k++) terms[start + k] += multiplier * cells[cell * width + k];
      multipliers[cell] = 0;
    }
    this.start = -1;
    this.powers = 0;
  }

  private restart(total: Jet, state: number): void {
    this.settle(total);
    this.makeRoom();
    this.cells.fill(0, 0, this.columns * this.width);
    this.cells[(state + 1) * this.width - 1] = 1;
    this.start = state;
    this.powers = 1;
  }

  /** Each transition moves its share q / m of what is in its state; q is exp(its variable). */
  private raise(): void {
    this.makeRoom();
    const { width, cells, flow, rates, graph } = this;
    const size = this.columns * width;
    const next = this.powers++ * size;
    cells.copyWithin(next, next - size, next - size / 2).fill(0, next + size / 2, next + size);
    for (let j = 0; j < rates.length; j++) {
      const { from } = graph.transitions[j];
      if (!graph.allows(this.start, from)) continue;
      const source = next - size + from * width;
      const own = placeOf(j);
      for (let k = 0; k < width; k++) flow[k] = cells[source + k];
      for (let k = 0; k < rates.length; k++)
        flow[k <= j ? own + 1 + k : placeOf(k) + 1 + j] += cells[source + placeOf(k)];
      flow[own] += flow[width - 1];
      flow[own + 1 + j] += flow[own];
      const share = rates[j] / this.pace;
      const target = next + this.targets[j] * width;
      for (let k = 0; k < width; k++) {
        cells[source + size + k] -= share * flow[k];
        cells[target + k] += share * flow[k];
      }
    }
  }

  private makeRoom(): void {
    const needed = (this.powers + 1) * this.columns * this.width;
    if (needed <= this.cells.length) return;
    const larger = new Float64Array(2 * needed);
    larger.set(this.cells);
    this.cells = larger;
  }
}
