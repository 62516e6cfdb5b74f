// What a log says of each subject: its states at visits, its entry, and its death.
import { isMissing, toLabel } from "../../../data/cells.ts";
import type { Input, Source } from "../../../data/input.ts";
import { ALIVE, DEATH, ENTRY, STATE, STATUS, TIME } from "../../../data/roles.ts";
import { readVitalTimes } from "../../../data/shapes/deaths.ts";
import { completeVisits } from "../../../data/shapes/visit-log.ts";
import { tabulate } from "../../../numeric/vectors.ts";
import { formatValue, listOf } from "../../../text.ts";
import { Graph } from "./graph.ts";

/** A state at a time. `row` is of the log, if it comes from there. */
interface Sighting {
  time: number;
  state: number;
  row?: number;
}

/** Each subject's, in order of time. At one time, a state comes before those that it leads to. */
export function readVisits(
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

/** When each subject is known to be in the first state; Infinity where its first visit says. */
export function readEntries(input: Input, visits: Sighting[][]): Float64Array {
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
export function readVitals(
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
