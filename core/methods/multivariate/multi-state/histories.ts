// A visit log as steps: each from a state that was seen to the next thing known of its subject.
import { isMissing, toLabel } from "../../../data/cells.ts";
import type { Input, Source } from "../../../data/input.ts";
import { ALIVE, DEATH, ENTRY, ID, STATE, STATUS, TIME } from "../../../data/roles.ts";
import { readVitalTimes } from "../../../data/shapes/deaths.ts";
import { completeVisits, rowsBySubject } from "../../../data/shapes/visit-log.ts";
import { readWeights, selectWeighted } from "../../../data/shapes/weights.ts";
import { pick, tabulate } from "../../../numeric/vectors.ts";
import { suggest } from "../../../results/errors.ts";
import { formatValue, listOf, plural } from "../../../text.ts";
import { Graph } from "./graph.ts";
import type { Options } from "./options.ts";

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

/** A state at a time. `row` is of the log, if it comes from there. */
interface Sighting {
  time: number;
  state: number;
  row?: number;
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

/** Each subject's, in order of time. At one time, a state comes before those that it leads to. */
function readVisits(
  input: Input,
  source: Source,
  graph: Graph,
): { log: Input; visits: Sighting[][] } {
  const { log, subjects } = input.visits([TIME, source]);
  const time = log.numbers(TIME, -Infinity);
  log.require(
    TIME,
    (row) => time[row] >= 0 || time[row] === -Infinity,
    (_, row) => `The time ${formatValue(time[row])} is negative.`,
    "Measure time from an earlier origin.",
  );
  const positive = graph.states.indexOf("2");
  const state =
    source === STATUS
      ? log.flags(STATUS, { gaps: true }).map((flag) => flag * positive)
      : readStates(log, graph);
  const rank = graph.states.map((_, s) => graph.states.filter((_, r) => graph.allows(r, s)).length);
  const visits = completeVisits(log, subjects, time, { status: state.map(Math.sign), source }).map(
    (rows) =>
      rows
        .map((row) => ({ time: time[row], state: state[row], row }))
        .sort((a, b) => a.time - b.time || rank[a.state] - rank[b.state]),
  );
  if (input.reading.reversals === "first-positive") {
    if (source === STATE)
      input.refuse(
        "`reversals` is for a log with `status`.",
        "List the way back in `transitions`.",
      );
    let reversing = 0;
    for (const own of visits) {
      const reversed = own.filter(
        ({ state }, k) => state === 0 && own.slice(0, k).some((each) => each.state),
      );
      for (const visit of reversed) visit.state = positive;
      if (reversed.length > 0) reversing++;
    }
    if (reversing > 0)
      input.warn(
        `${reversing} of ${visits.length} subjects have a negative visit after a positive one, and are taken to have stayed positive.`,
      );
  }
  return { log, visits };
}

/** NaN where the state is missing. */
function readStates(log: Input, { states }: Graph): Float64Array {
  const cells = log.cells(STATE);
  // A file may write the state 1 as 1.0.
  const codeOf = (label: string): number =>
    states.includes(label) ? states.indexOf(label) : states.indexOf(String(Number(label)));
  const codes = new Map(
    [...new Set(cells)].map((cell) => [cell, isMissing(cell) ? NaN : codeOf(toLabel(cell))]),
  );
  const state = tabulate(cells.length, (row) => codes.get(cells[row])!);
  log.require(
    STATE,
    (row) => state[row] !== -1,
    (cell) => `${cell} is not one of the states that \`transitions\` name: ${listOf(states)}.`,
    "Add its transitions. If it stands for a state that is not known, list it in missingCodes.",
  );
  return state;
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

/** When each subject is known to be in the first state; Infinity where its first visit says. */
function readEntries(input: Input, visits: Sighting[][]): Float64Array {
  const key = input.key("entry");
  if (!input.isMapped(ENTRY))
    return new Float64Array(visits.length).fill(key === "origin" ? 0 : Infinity);
  if (key)
    input.refuse(
      `The role "entry" is mapped, but the job says entry: ${key}.`,
      "Keep one of them.",
    );
  const entry = input.nonNegative(ENTRY, "entry time", "Measure time from an earlier origin.");
  input.require(
    ENTRY,
    (i) => !(entry[i] > visits[i][0]?.time),
    (cell, i) =>
      `The subject enters at ${cell}, after its visit at ${formatValue(visits[i][0].time)}.`,
    "Correct the entry, or leave earlier visits out with `where`.",
  );
  return entry;
}

/** Infinity where there is none. */
function readVitals(
  input: Input,
  visits: Sighting[][],
  entries: Float64Array,
  dead: number[],
): Record<"death" | "alive", Float64Array> {
  const [death, alive] = [DEATH, ALIVE].map((role) =>
    input.has(role) ? readVitalTimes(input, role) : entries.map(() => Infinity),
  );
  const known = (time = Infinity): number => (time < Infinity ? time : 0);
  const lastAlive = visits.map((own, i) =>
    Math.max(
      known(own.findLast(({ state }) => !dead.includes(state))?.time),
      known(entries[i]),
      known(alive[i]),
    ),
  );
  const died = visits.map((own, i) =>
    death[i] < Infinity
      ? death[i]
      : (own.find(({ state }) => dead.includes(state))?.time ?? Infinity),
  );
  if (input.has(DEATH) || input.has(ALIVE))
    input.require(
      input.has(DEATH) ? DEATH : ALIVE,
      (i) => died[i] >= lastAlive[i],
      (_, i) =>
        `The subject died at time ${formatValue(died[i])}, but was alive at ${formatValue(lastAlive[i])}.`,
      "Correct the death, the visit or `alive`.",
    );
  if (input.has(DEATH) && !input.has(ALIVE))
    input.warn(
      "Survivors count only until their last visit. If deaths were recorded for longer, mortality is overstated: give a column `alive`, with the time at which each was last known to be.",
    );
  return { death, alive };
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
