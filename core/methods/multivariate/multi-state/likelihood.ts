// The likelihood of a Markov process seen at visits (Kalbfleisch and Lawless 1985). A step from r
// to s gives P_rs; one that enters s at a known time t gives the sum of P_rk q_ks(t) over k (Kay
// 1986); and one that ends alive gives the sum of P_rk over the living k. The parameters are the
// coefficients, each transition's log intensity in each piece, and under Weibull's law the log
// shapes.
import { cached } from "../../../collections.ts";
import { reachOf } from "../../../model/finite-maximum.ts";
import {
  type Contribution,
  type Locals,
  derivativesOf,
  scoresOf,
} from "../../../model/likelihood/locals.ts";
import type { Objective, Slot } from "../../../model/likelihood/maximum.ts";
import { distinctRows } from "../../../model/patterns.ts";
import { type DesignRow, rowOf } from "../../../model/terms/profiles.ts";
import type { Jet } from "../../../numeric/jet.ts";
import { log } from "../../../numeric/math.ts";
import type { Derivatives } from "../../../numeric/optimise/newton.ts";
import { countAtMost } from "../../../numeric/sort.ts";
import { addScaled, tabulate } from "../../../numeric/vectors.ts";
import { type Chain, ConstantChain, WeibullChain, total } from "./chains.ts";
import type { Graph } from "./graph.ts";
import type { Step } from "./histories.ts";
import type { Options } from "./options.ts";
import type { Sample } from "./sample.ts";
import { SharedSteps, compareSteps } from "./tuned.ts";

/** So few moves over the whole span of the data are as good as none. */
export const LEAST_LEVEL = log(1e-8);
const MOST_REMEMBERED = 50;

/** A part of a step in which neither the covariates nor the piece change. */
interface Segment {
  from: number;
  to: number;
  pattern: number;
  piece: number;
}

export class PanelLikelihood implements Objective {
  readonly slots: Slot[];
  readonly stride = 2;
  readonly cuts: number[];
  readonly isWeibull: boolean;
  /** The parameters are intensities per `unit` of time; Weibull ones at the time `centre`. */
  readonly unit: number;
  readonly centre: number;
  /** Where each transition's coefficients start, and last where the intensities do. */
  private readonly firsts = [0];
  /** Each distinct set of covariates has a row for each transition. */
  private readonly patterns: DesignRow[][] = [];
  /** Of each step. */
  private readonly segments: Segment[][];
  /** The steps of one segment, under constant intensities, by their pattern and piece. */
  private readonly groups: number[][];
  private readonly isGrouped: Uint8Array;
  private readonly shared: SharedSteps;

  constructor(
    private readonly sample: Sample,
    { family, pieces = [] }: Options,
  ) {
    const { designs, steps, span, paths, weight } = sample;
    [this.cuts, this.isWeibull] = [pieces, family === "weibull"];
    [this.unit, this.centre] = [span[1] - span[0], (span[0] + span[1]) / 2];
    for (const { columns } of designs) this.firsts.push(this.firsts.at(-1)! + columns.length);
    this.slots = [
      ...designs.flatMap(({ columns }) =>
        Array.from(reachOf(columns), (reach) => ({ start: 0, reach })),
      ),
      ...crudeRates(sample).flatMap((rate) =>
        [0, ...pieces].map(() => ({ start: log(rate * this.unit), reach: 1, least: LEAST_LEVEL })),
      ),
      ...(this.isWeibull ? designs.map(() => ({ start: 0, reach: 1 })) : []),
    ];

    const columns = new Set(
      designs.flatMap(({ columns, offset }) => [...columns, ...(offset ? [offset] : [])]),
    );
    const { codes } = distinctRows([...columns], paths?.start.length ?? weight.length);
    codes.forEach((code, row) => (this.patterns[code] ??= designs.map((each) => rowOf(each, row))));
    this.segments = steps.map((step) => this.segmentsOf(step, codes));

    const groups = new Map<number, number[]>();
    this.isGrouped = new Uint8Array(steps.length);
    this.segments.forEach((own, k) => {
      if (own.length > 1 || this.isWeibull) return;
      cached(groups, this.keyOf(own[0]), () => []).push(k);
      this.isGrouped[k] = 1;
    });
    this.groups = [...groups.values()].map((own) =>
      own.sort((a, b) => compareSteps(steps[a], steps[b])),
    );
    this.shared = new SharedSteps(sample.between);
  }

  /** The terms of the sum are the steps that are in no group, and then the groups. */
  derivatives(parameters: Float64Array, weight: Float64Array): Derivatives {
    const { steps } = this.sample;
    const own = tabulate(steps.length, (k) => weight[steps[k].subject]);
    const { groups, isGrouped, shared, segments, patterns } = this;
    const general = this.contribution();
    const contribution: Contribution = (locals, k) => {
      if (k < steps.length) return general(locals, k);
      const group = groups[k - steps.length];
      const { pattern, piece } = segments[group[0]][0];
      return shared.logLikelihood(
        this.declare(locals, patterns[pattern], piece),
        group,
        steps,
        own,
      );
    };
    const counted = tabulate(steps.length + groups.length, (k) =>
      k < steps.length
        ? (1 - isGrouped[k]) * own[k]
        : Number(groups[k - steps.length].some((i) => own[i] > 0)),
    );
    return derivativesOf(contribution, parameters, counted);
  }

  scores(parameters: Float64Array): Float64Array[] {
    const { steps, weight } = this.sample;
    const scores = Array.from(weight, () => new Float64Array(parameters.length));
    scoresOf(this.contribution(), parameters, steps.length).forEach((score, k) =>
      addScaled(scores[steps[k].subject], 1, score),
    );
    return scores;
  }

  /** Where a transition's log intensity in a piece stands among the parameters. */
  levelOf(transition: number, piece: number): number {
    return this.firsts.at(-1)! + transition * (this.cuts.length + 1) + piece;
  }

  shapeOf(transition: number): number {
    return this.levelOf(this.sample.designs.length, transition);
  }

  /** Makes the variables of a chain, and gives their values. */
  declare(locals: Locals, rows: DesignRow[], piece: number): number[] {
    const [variables, shift]: [number[], number] = [[], -log(this.unit)];
    for (let j = 0; j < rows.length; j++) {
      const { values, offset = 0 } = rows[j];
      for (let k = 0; k < values.length; k++) locals.include(this.firsts[j] + k, values[k]);
      locals.include(this.levelOf(j, piece), 1);
      variables.push(locals.close() + offset + shift);
    }
    if (this.isWeibull)
      for (let j = 0; j < rows.length; j++) variables.push(locals.parameter(this.shapeOf(j)).value);
    return variables;
  }

  chainOf(graph: Graph, variables: number[]): Chain {
    return this.isWeibull
      ? new WeibullChain(graph, variables, this.centre)
      : new ConstantChain(graph, variables);
  }

  /** The general likelihood of a step. It remembers its latest chains, so serves one point only. */
  contribution(): Contribution {
    const { between, steps } = this.sample;
    const states = [...between.states.keys()];
    const chains = new Map<number, Chain>();
    const chainIn = (locals: Locals, segment: Segment): Chain => {
      const variables = this.declare(locals, this.patterns[segment.pattern], segment.piece);

      if (chains.size > MOST_REMEMBERED) chains.clear();
      return cached(chains, this.keyOf(segment), () => this.chainOf(between, variables));
    };

    // Backwards through the segments: for each state, the chance of what is seen at the step's end.
    return (locals, k) => {
      const [step, segments] = [steps[k], this.segments[k]];
      let ahead: { state: number; chance?: Jet }[] = step.ends.map((state) => ({ state }));
      for (let m = segments.length - 1; ; m--) {
        const { from, to } = segments[m];
        const first = locals.count;
        const chain = chainIn(locals, segments[m]);
        if (step.exact && first === 0)
          ahead = between.transitions.flatMap((move, j) =>
            move.to === step.ends[0] ? { state: move.from, chance: chain.intensity(j, to) } : [],
          );
        const chanceFrom = (r: number): Jet => {
          const ways: Jet[] = [];
          for (const { state, chance } of ahead) {
            if (!between.allows(r, state)) continue;
            const there = chain.chance(r, state, from, to).renumbered(first);
            ways.push(chance ? there.times(chance) : there);
          }
          return total(ways);
        };
        if (m === 0) return chanceFrom(step.state).log();
        ahead = states
          .filter((r) => between.allows(step.state, r))
          .map((state) => ({ state, chance: chanceFrom(state) }));
      }
    };
  }

  private keyOf({ pattern, piece }: Segment): number {
    return pattern * (this.cuts.length + 1) + piece;
  }

  private segmentsOf({ subject, from, to }: Step, patternOf: Int32Array): Segment[] {
    const {
      cuts,
      sample: { paths },
    } = this;
    const changes = paths
      ? paths.start.subarray(paths.first[subject] + 1, paths.first[subject + 1])
      : [];
    const segments: Segment[] = [];
    let start = from;
    do {
      const [piece, stretch] = [countAtMost(cuts, start), countAtMost(changes, start)];
      const end = Math.min(to, cuts[piece] ?? to, changes[stretch] ?? to);
      const pattern = patternOf[paths ? paths.first[subject] + stretch : subject];
      segments.push({ from: start, to: end, pattern, piece });
      start = end;
    } while (start < to);
    return segments;
  }
}

/** As if each step held at most one move, at its middle. */
function crudeRates({ graph, steps, weight, span }: Sample): number[] {
  const { states, transitions } = graph;
  const [exposure, seen] = [states.length, states.length * states.length].map(
    (size) => new Float64Array(size),
  );
  for (const { subject, from, to, state, ends } of steps) {
    const moved = !ends.includes(state);
    exposure[state] += (weight[subject] * (to - from)) / (moved ? 2 : 1);
    if (moved) exposure[ends[0]] += (weight[subject] * (to - from)) / 2;
    if (moved) seen[state * states.length + ends[0]] += weight[subject];
  }
  return transitions.map(
    ({ from, to }) =>
      (seen[from * states.length + to] + 0.5) / (exposure[from] + span[1] - span[0]),
  );
}
