// What a fit estimates beside its coefficients. Over a long time, P(a, c) = P(a, b) P(b, c)
// (Chapman and Kolmogorov), and each entry carries its gradient in the parameters along.
import type { Estimand, Point } from "../../../model/fit.ts";
import { ofLogarithm, ofShare } from "../../../model/inference/estimands.ts";
import type { Quantity } from "../../../model/inference/standardise.ts";
import { Locals } from "../../../model/likelihood/locals.ts";
import { type DesignRow, rowAtZero } from "../../../model/terms/profiles.ts";
import { Jet } from "../../../numeric/jet.ts";
import { clamp, log } from "../../../numeric/math.ts";
import { countAtMost } from "../../../numeric/sort.ts";
import { addScaled, grid } from "../../../numeric/vectors.ts";
import type { Graph } from "./graph.ts";
import { LEAST_LEVEL, type PanelLikelihood } from "./likelihood.ts";
import type { Sample } from "./sample.ts";

const [LEAST_STRETCHES, MOST_STRETCHES] = [5, 500];

type Target = Sample["targets"][number];
type Entry = Required<Quantity>;
/** By the state at the start, and then by the later one. */
type Matrix = Entry[][];

export class Predictions {
  private readonly locals: Locals;

  constructor(
    private readonly likelihood: PanelLikelihood,
    private readonly sample: Sample,
    { parameters }: Point,
    private readonly start: number,
  ) {
    this.locals = new Locals(parameters.map((each) => (each === LEAST_LEVEL ? -Infinity : each)));
  }

  /** With every covariate at 0. */
  intensities(): Estimand[] {
    const { likelihood, locals, sample } = this;
    const { cuts, centre } = likelihood;
    const { graph, designs } = sample;
    const atZero = designs.map(rowAtZero);
    return graph.transitions.flatMap((transition, j) => {
      const series = graph.label(transition);
      if (!likelihood.isWeibull)
        return [0, ...cuts].map((from, piece) => {
          const place = cuts.length > 0 && { from, to: cuts[piece] ?? Infinity };
          return ofLogarithm(
            { term: "rate", series, ...place },
            this.variables(atZero, piece)[j],
            locals,
          );
        });
      const variables = this.variables(atZero, 0);
      const logShape = variables[designs.length + j];
      // The scale is the time at which the cumulative intensity reaches 1.
      const logTotal = variables[j].plus(logShape, -1).scaled(1, log(centre));
      const logScale = logTotal.over(logShape.exp()).scaled(-1, log(centre));
      return [
        ofLogarithm({ term: "shape", series }, logShape, locals),
        ofLogarithm({ term: "scale", series }, logScale, locals),
      ];
    });
  }

  /** The mean length of one stay in each state, under constant intensities. */
  sojourns({ label, rows }: Target): Estimand[] {
    const { states, exits } = this.sample.graph;
    const variables = this.variables(rows, 0);
    return states.flatMap((state, r) => {
      if (exits[r].length === 0) return [];
      const logRate = Jet.logSum(exits[r].map((j) => variables[j]));
      return ofLogarithm(
        { term: "sojourn", series: seriesOf(state, label) },
        logRate.scaled(-1),
        this.locals,
      );
    });
  }

  /**
   * Rows `probability`, `ever_entered` and `time_in_state`, for the pairs of states that have them.
   */
  passages({ label, rows }: Target, times: number[]): Estimand[] {
    const { graph } = this.sample;
    const states = [...graph.states.keys()];
    const starts = states.filter((r) => !graph.isAbsorbing(r));
    const pairs = starts.flatMap((from) =>
      states.filter((to) => graph.allows(from, to)).map((to) => ({ from, to })),
    );
    const { chances, stays } = this.course(graph, rows, times, true);
    const stopped = states.map((s) =>
      graph.isAbsorbing(s) ? chances : this.course(graph.stoppingAt(s), rows, times).chances,
    );
    const curves = (
      term: string,
      own: typeof pairs,
      matrices: (s: number) => Matrix[],
    ): Estimand[] =>
      own.flatMap((pair) =>
        times.map((at, k) =>
          ofShare(
            { term, series: seriesOf(graph.label(pair), label), at },
            matrices(pair.to)[k][pair.from][pair.to],
            term === "time_in_state" ? at - this.start : 1,
          ),
        ),
      );
    return [
      ...curves("probability", pairs, () => chances),
      ...curves(
        "ever_entered",
        pairs.filter(({ from, to }) => from !== to),
        (s) => stopped[s],
      ),
      ...curves(
        "time_in_state",
        pairs.filter(({ to }) => !graph.isAbsorbing(to)),
        () => stays,
      ),
    ];
  }

  /**
   * At each of the times, the transition probabilities and, if `timed`, the mean times in state.
   */
  course(
    graph: Graph,
    rows: DesignRow[],
    times: number[],
    timed = false,
  ): Record<"chances" | "stays", Matrix[]> {
    const { likelihood, locals, start } = this;
    const last = Math.max(...times);
    const chains = [0, ...likelihood.cuts].map((_, piece) =>
      likelihood.chainOf(graph, likelihood.declare(locals.clear(), rows, piece)),
    );
    const needed = Math.ceil(Math.max(...chains.map((chain) => chain.stretches(start, last))));
    const inner = [
      ...likelihood.cuts,
      ...grid(start, last, clamp(needed, LEAST_STRETCHES, MOST_STRETCHES)),
    ];
    const edges = [
      ...new Set([start, ...times, ...inner.filter((time) => time > start && time < last)]),
    ].sort((a, b) => a - b);
    const matrixOf = (jetOf: (r: number, s: number) => Jet): Matrix =>
      graph.states.map((_, r) =>
        graph.states.map((_, s) => {
          const jet = graph.allows(r, s) ? jetOf(r, s) : new Jet();
          return { value: jet.value, gradient: locals.gradientOf(jet) };
        }),
      );
    const none = matrixOf(() => new Jet());
    const [chances, stays] = [[matrixOf((r, s) => new Jet(Number(r === s)))], [none]];
    for (let k = 0; k + 1 < edges.length; k++) {
      const [from, to] = [edges[k], edges[k + 1]];
      const piece = countAtMost(likelihood.cuts, from);
      const chain = chains[piece];
      likelihood.declare(locals.clear(), rows, piece);
      const stay = (r: number, s: number): Jet =>
        graph.isAbsorbing(s) ? new Jet() : chain.timeIn(r, s, from, to);
      chances.push(
        plusProduct(
          none,
          chances[k],
          matrixOf((r, s) => chain.chance(r, s, from, to)),
        ),
      );
      stays.push(timed ? plusProduct(stays[k], chances[k], matrixOf(stay)) : none);
    }
    const wanted = (all: Matrix[]): Matrix[] =>
      times.map((time) => all[countAtMost(edges, time) - 1]);
    return { chances: wanted(chances), stays: wanted(stays) };
  }

  private variables(rows: DesignRow[], piece: number): Jet[] {
    return this.likelihood
      .declare(this.locals.clear(), rows, piece)
      .map((value, j) => Jet.variable(j, value));
  }
}

export function seriesOf(part: string, profile: string | null): string {
  return profile === null ? part : `${part}, ${profile}`;
}

/** base + first second */
function plusProduct(base: Matrix, first: Matrix, second: Matrix): Matrix {
  return base.map((row, r) =>
    row.map(({ value, gradient }, s) => {
      const entry = { value, gradient: gradient.slice() };
      first[r].forEach((a, k) => {
        const b = second[k][s];
        if (a.value === 0 || b.value === 0) return;
        entry.value += a.value * b.value;
        addScaled(entry.gradient, a.value, b.gradient);
        addScaled(entry.gradient, b.value, a.gradient);
      });
      return entry;
    }),
  );
}
