// A visit log as steps: each from a state that was seen to the next thing known of its subject.
import type { Input, Source } from "../../../data/input.ts";
import { ALIVE, DEATH, ID, STATE, STATUS } from "../../../data/roles.ts";
import { rowsBySubject } from "../../../data/shapes/visit-log.ts";
import { readWeights, selectWeighted } from "../../../data/shapes/weights.ts";
import { pick } from "../../../numeric/vectors.ts";
import { suggest } from "../../../results/errors.ts";
import { formatValue, listOf, plural } from "../../../text.ts";
import { Graph } from "./graph.ts";
import type { Options } from "./options.ts";
import { readEntries, readVisits, readVitals } from "./sightings.ts";

export interface Step {
  subject: number;
  from: number;
  to: number;
  /** At `from`. */
  state: number;
  /** The states that it may be in at `to`. */
  ends: number[];
  /** It entered its end just then. */
  exact: boolean;
}

export interface Histories {
  graph: Graph;
  /** The graph of what can happen between two rows. */
  between: Graph;
  steps: Step[];
  weight: Float64Array;
  /** When each subject's history starts and ends. */
  entry: Float64Array;
  end: Float64Array;
}

/** Merges the input's rows into subjects. */
export function readHistories(input: Input, options: Options): Histories {
  const source =
    input.isMapped(STATE) || (!input.isMapped(STATUS) && input.has(STATE)) ? STATE : STATUS;
  if (!input.has(source))
    input.refuse(
      `This method needs a visit log: id, time and state; or id, time and status. The data have ${listOf(input.columnNames, 20)}.`,
      "Say which is which, as in columns: { id: patient, time: age, state: stage }.",
    );
  input.merge(rowsBySubject(input));
  const weights = readWeights(input);
  const weight = pick(weights, selectWeighted(input, weights));
  input.count("subjects in the visit log", weight.length);

  const graph = readGraph(input, source, options);
  const { log, visits } = readVisits(input, source, graph);
  const { exact, dead } = readExact(input, source, graph, options);
  const entries = readEntries(input, visits);
  const { death, alive } = readVitals(input, visits, entries, dead);
  const between = graph.closing(exact);
  const living = [...graph.states.keys()].filter((state) => !dead.includes(state));
  const alone = graph.states.map((_, state) => [state]);

  const steps: Step[] = [];
  const [entry, end] = [new Float64Array(weight.length), new Float64Array(weight.length)];
  const [impossible, fatal] = [new Map<number, string>(), new Map<number, string>()];
  visits.forEach((own, subject) => {
    const history = own.filter(({ state }) => death[subject] === Infinity || state !== dead[0]);
    if (entries[subject] < (history[0]?.time ?? Infinity))
      history.unshift({ time: entries[subject], state: 0 });
    if (death[subject] < Infinity) history.push({ time: death[subject], state: dead[0] });
    if (history.length === 0) return;
    for (let k = 1; k < history.length; k++) {
      const [{ time: from, state }, { time: to, state: next, row }] = [history[k - 1], history[k]];
      if (next === state && (to === from || graph.isAbsorbing(state))) continue;
      const step = {
        subject,
        from,
        to,
        state,
        ends: alone[next],
        exact: next !== state && exact.includes(next),
      };
      if (!isPossible(step, between))
        (row === undefined ? fatal : impossible).set(
          row ?? subject,
          `The subject is in state ${graph.states[state]} at time ${formatValue(from)} and in state ${graph.states[next]} at time ${formatValue(to)}, which the transitions do not allow.`,
        );
      steps.push(step);
    }
    const { time: from, state } = history.at(-1)!;
    const lasts = alive[subject] > from && alive[subject] < Infinity && !graph.isAbsorbing(state);
    if (lasts) steps.push({ subject, from, to: alive[subject], state, ends: living, exact: false });
    [entry[subject], end[subject]] = [history[0].time, lasts ? alive[subject] : from];
  });
  const remedy = `Correct the rows, or add to \`transitions\`.${source === STATUS ? " With reversals: first-positive, a subject stays positive." : ""}`;
  log.require(
    source,
    (row) => !impossible.has(row),
    (_, row) => impossible.get(row)!,
    remedy,
  );
  input.require(
    DEATH,
    (i) => !fatal.has(i),
    (_, i) => fatal.get(i)!,
    remedy,
  );
  account(input, steps, graph, weight);
  return { graph, between, steps, weight, entry, end };
}

function readGraph(input: Input, source: Source, { transitions }: Options): Graph {
  if (source === STATE)
    return Graph.of(
      transitions ??
        input.refuse(
          "A log of states needs `transitions`: the moves that can happen in an instant.",
          'For illness and death, set transitions: ["1>2", "1>3", "2>3"] and exact: [3].',
        ),
    );
  const states = input.has(DEATH) ? ["1", "2", "3"] : ["1", "2"];
  const graph = Graph.of(transitions ?? (input.has(DEATH) ? ["1>2", "1>3", "2>3"] : ["1>2"]));
  if (graph.states[0] !== "1" || graph.states.toSorted().join() !== states.join())
    input.refuse(
      `A log with \`status\` has the states 1 (negative), 2 (positive) and, with a column \`death\`, 3; but \`transitions\` name ${listOf(graph.states)}.`,
      "Use those states, beginning with a transition from 1; or give the log a column `state`.",
    );
  return graph;
}

/** The states that are entered at a known time, and those that `alive` rules out. */
function readExact(
  input: Input,
  source: Source,
  graph: Graph,
  options: Options,
): Record<"exact" | "dead", number[]> {
  const { states } = graph;
  const exact = (options.exact ?? [])
    .map(String)
    .map((name) =>
      states.includes(name)
        ? states.indexOf(name)
        : input.refuse(`\`exact\` names "${name}", which is not a state.`, suggest(name, states)),
    );
  const absorbing = [...states.keys()].filter((state) => graph.isAbsorbing(state));
  const named = absorbing.filter((state) => exact.includes(state));
  const dead =
    source === STATUS
      ? absorbing.filter((state) => states[state] === "3")
      : named.length > 0
        ? named
        : absorbing;
  if (input.has(DEATH) ? dead.length !== 1 : input.has(ALIVE) && dead.length === 0)
    input.refuse(
      "The columns `death` and `alive` need a state of death: the one state that cannot be left, or the one such that `exact` names.",
      "Give `transitions` such a state. A log with `status` needs both columns.",
    );
  return { exact: input.has(DEATH) ? [...exact, ...dead] : exact, dead };
}

function isPossible({ from, to, state, ends: [end], exact }: Step, between: Graph): boolean {
  const gets = (s: number): boolean => (to > from ? between.allows(state, s) : s === state);
  return exact ? between.transitions.some((move) => move.to === end && gets(move.from)) : gets(end);
}

/** Tells the report what was seen, and the user of what says nothing. */
function account(input: Input, steps: Step[], graph: Graph, weight: Float64Array): void {
  const { states } = graph;
  const seen = states.map(() => new Float64Array(states.length));
  for (const { subject, state, ends } of steps)
    if (ends.length === 1) seen[state][ends[0]] += weight[subject];
  if (input.reading.weights !== "sampling")
    for (const [from, row] of seen.entries())
      row.forEach((count, to) => input.count(`steps ${graph.label({ from, to })}`, count));
  if (!steps.some(({ state, ends }) => !ends.includes(state)))
    input.fail(
      "No subject is seen to change state, so no intensity can be estimated.",
      `Check the coding of the states, and that a subject's rows share their "${input.columnOf(ID)}".`,
    );
  const silent = weight.length - new Set(steps.map(({ subject }) => subject)).size;
  if (silent > 0 && !input.table.generated)
    input.warn(
      `For ${plural(silent, "subject")} nothing follows the first row, which says nothing about transitions. If all were in state ${states[0]} at time 0, set entry: origin.`,
    );
}
