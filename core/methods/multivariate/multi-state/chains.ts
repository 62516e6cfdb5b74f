// Transition probabilities while the covariates stay as they are. Variable j of their jets is the
// log intensity of transition j; under Weibull's law the log shapes follow.
//
// Constant intensities Q, by uniformisation (Jensen 1953): with m the largest rate of leaving a
// state,
//   P(t) = exp(Q t) = the sum over k of Poisson(k; m t) M^k,   M = I + Q / m.
// No term is negative, so small chances keep their digits, and equal eigenvalues do no harm.
//
// Weibull intensities h, with S_r the chance of staying in r (Joly and others 2002):
//   P_rs(a, b) = the sum over k of the integral from a to b of S_r(a, u) h_rk(u) P_ks(u, b) du.
import { Jet } from "../../../numeric/jet.ts";
import { exp, log, pow } from "../../../numeric/math.ts";
import { gaussLegendre } from "../../../numeric/quadrature.ts";
import type { Graph } from "./graph.ts";

/** Beyond so many expected moves in one stretch the series is not summed, and gives NaN. */
export const MOST_MOVES = 500;
export const NEGLIGIBLE = 1e-13;

const [ZERO, ONE] = [new Jet(0), new Jet(1)];

/** The graph must allow s after r. */
export interface Chain {
  /** Of being in s at `to`, for one who is in r at `from`. */
  chance(r: number, s: number, from: number, to: number): Jet;
  /** The mean time that it spends in s meanwhile. */
  timeIn(r: number, s: number, from: number, to: number): Jet;
  intensity(transition: number, time: number): Jet;
  /** How many equal parts this time needs, for each to be computed well. */
  stretches(from: number, to: number): number;
}

export class ConstantChain implements Chain {
  private readonly rates: Jet[];
  private readonly leaving: Jet[];
  private readonly pace: number;
  /** The entries of M that are not 0, by row. */
  private jumps?: { to: number; chance: Jet }[][];
  /** `powers[r][s][k]` is an entry of M^k. They are made as they are needed. */
  private readonly powers: Jet[][][] = [];

  constructor(
    private readonly graph: Graph,
    variables: number[],
  ) {
    this.rates = variables.map((value, j) => Jet.variable(j, value).exp());
    this.leaving = graph.exits.map((own) => total(own.map((j) => this.rates[j])));
    this.pace = this.leaving.reduce((most, { value }) => Math.max(most, value), 1e-300);
  }

  chance(r: number, s: number, from: number, to: number): Jet {
    if (r === s && !this.graph.leads[r][r]) return this.leaving[r].scaled(from - to).exp();
    const weights = this.poissonWeights(r, s, to - from);
    return weights ? Jet.combination(this.powers[r][s], weights) : new Jet(NaN);
  }

  /** The integral of Poisson(k; m u) up to t is the chance of more than k, over m. */
  timeIn(r: number, s: number, from: number, to: number): Jet {
    const weights = this.poissonWeights(r, s, to - from);
    if (!weights) return new Jet(NaN);
    let beyond = 0;
    for (let k = weights.length - 1; k >= 0; k--)
      [weights[k], beyond] = [beyond / this.pace, beyond + weights[k]];
    return Jet.combination(this.powers[r][s], weights);
  }

  intensity(transition: number): Jet {
    return this.rates[transition];
  }

  stretches(from: number, to: number): number {
    return (2 * this.pace * (to - from)) / MOST_MOVES;
  }

  /** As many as count for this entry. Its powers are made on the way. */
  private poissonWeights(r: number, s: number, time: number): number[] | undefined {
    const [mean, { states }] = [this.pace * time, this.graph];
    if (!(mean < MOST_MOVES)) return undefined;
    const powers = (this.powers[r] ??= states.map((_, k) => [k === r ? ONE : ZERO]));
    const weights: number[] = [];
    for (let k = 0, weight = exp(-mean), found = 0; ; weight *= mean / ++k) {
      if (k > states.length && k > mean && !(weight > NEGLIGIBLE * found)) return weights;
      if (k === powers[s].length) this.raise(powers);
      weights.push(weight);
      found += weight * powers[s][k].value;
    }
  }

  private raise(powers: Jet[][]): void {
    const { graph, pace } = this;
    this.jumps ??= graph.moves.map((own, r) => [
      { to: r, chance: this.leaving[r].scaled(-1 / pace, 1) },
      ...own.map((j) => ({ to: graph.transitions[j].to, chance: this.rates[j].scaled(1 / pace) })),
    ]);
    const last = powers[0].length - 1;
    for (const own of powers) own.push(ZERO);
    for (let r = 0; r < powers.length; r++) {
      if (powers[r][last] === ZERO) continue;
      for (const { to, chance } of this.jumps[r]) {
        const [flow, before] = [powers[r][last].times(chance), powers[to][last + 1]];
        powers[to][last + 1] = before === ZERO ? flow : before.plus(flow);
      }
    }
  }
}

/** For a graph without cycles. An intensity is exp(its variable) (t / `centre`)^(shape - 1). */
export class WeibullChain implements Chain {
  private readonly levels: Jet[];
  private readonly shapes: Jet[];
  /** The log of each cumulative intensity at `centre`. */
  private readonly logTotals: Jet[];
  /** In the variable t^(1 / power) no intensity is singular at 0. */
  private readonly power: number;

  constructor(
    private readonly graph: Graph,
    variables: number[],
    private readonly centre: number,
  ) {
    const jets = variables.map((value, j) => Jet.variable(j, value));
    const logShapes = jets.slice(graph.transitions.length);
    this.levels = jets.slice(0, graph.transitions.length);
    this.shapes = logShapes.map((each) => each.exp());
    this.logTotals = this.levels.map((each, j) =>
      each.plus(logShapes[j], -1).scaled(1, log(centre)),
    );
    this.power = 4 / Math.min(...this.shapes.map(({ value }) => value));
  }

  chance(r: number, s: number, from: number, to: number): Jet {
    const { graph } = this;
    const before = this.leaving(r, from);
    const stays = (time: number): Jet => before.plus(this.leaving(r, time), -1).exp();
    if (r === s) return stays(to);
    const moves = graph.moves[r].filter((j) => graph.allows(graph.transitions[j].to, s));
    if (graph.exits[r].length === 1 && graph.transitions[moves[0]].to === s && graph.isAbsorbing(s))
      return stays(to).scaled(-1, 1);
    return this.integral(from, to, (time) => {
      const onward = (j: number): Jet => this.chance(graph.transitions[j].to, s, time, to);
      return stays(time).times(total(moves.map((j) => this.intensity(j, time).times(onward(j)))));
    });
  }

  timeIn(r: number, s: number, from: number, to: number): Jet {
    return this.integral(from, to, (time) => this.chance(r, s, from, time));
  }

  intensity(j: number, time: number): Jet {
    const y = log(time / this.centre);
    return this.levels[j].plus(this.shapes[j], y).scaled(1, -y).exp();
  }

  stretches(from: number, to: number): number {
    const moves = (r: number): number => this.leaving(r, to).value - this.leaving(r, from).value;
    return Math.max(...this.graph.states.map((_, r) => moves(r))) / 2;
  }

  private leaving(r: number, time: number): Jet {
    if (time === 0) return ZERO;
    const y = log(time / this.centre);
    return total(this.graph.exits[r].map((j) => this.logTotals[j].plus(this.shapes[j], y).exp()));
  }

  private integral(from: number, to: number, integrand: (time: number) => Jet): Jet {
    const { power } = this;
    if (from === to) return ZERO;
    const start = pow(from / to, 1 / power);
    const { nodes, weights } = gaussLegendre(start > 0.7 ? 10 : 24);
    const [values, lengths]: [Jet[], number[]] = [[], []];
    nodes.forEach((node, q) => {
      const root = start + (1 - start) * node;
      const time = to * pow(root, power);
      values.push(integrand(time));
      lengths.push((weights[q] * (1 - start) * power * time) / root);
    });
    return Jet.combination(values, lengths);
  }
}

export function total(jets: Jet[]): Jet {
  return jets.length === 0 ? ZERO : jets.reduce((sum, jet) => sum.plus(jet));
}
