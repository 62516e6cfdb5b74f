// What is on file of a cohort's subjects at a calendar time: their columns, and the events found.
import type { Columns } from "../../data/table.ts";
import { countAtMost } from "../../numeric/sort.ts";
import type { Interim } from "../design.ts";
import { bracket } from "../parts.ts";
import { type Cohort, layoutOf, rolesOf, varyingOf } from "./parameters.ts";
import type { Subject } from "./subjects.ts";
import { stratumWeights } from "./units.ts";

const TOO_FEW_EVENTS =
  "Follow-up ended before the planned number of events, and the data were analysed then. Raise `n` or `followUp`.";

/** Adds a row: the outcome's cells, and which of the subject's sets of covariates holds. */
type Write = (cells: number[], stage?: number) => void;

interface Layout {
  names: string[];
  rows(subject: Subject, write: Write): void;
}

function dateOf({ joins, entry }: Subject, time: number): number {
  return joins + (time - entry);
}

function isPositive({ findings, visits, event }: Subject, k: number): boolean {
  return findings?.[k] ?? visits[k] >= event;
}

const STATUS: Layout = {
  names: ["time", "status"],
  rows: (subject, write) => write([subject.visits[0], Number(isPositive(subject, 0))]),
};

const INTERVALS: Layout = {
  names: ["left", "right"],
  rows({ event, isExact, visits, entry }, write) {
    const ends = bracket(event, visits, entry);
    write(isExact && ends[1] < Infinity ? [event, event] : ends);
  },
};

/** It ends at the first positive visit, unless later ones can still tell something. */
function visitLog(cohort: Cohort): Layout {
  const { death } = cohort;
  const [healthy, dead] = [death?.states ? 1 : 0, 3];
  const opensAtEntry = death !== undefined || varyingOf(cohort).length > 0;
  let id = 0;
  return {
    names: ["id", "time", death?.states ? "state" : "status"],
    rows(subject, write) {
      const { visits, findings } = subject;
      id++;
      if (opensAtEntry || visits.length === 0) write([id, subject.entry, healthy]);
      for (const [k, time] of visits.entries()) {
        write([id, time, healthy + Number(isPositive(subject, k))], k + 1);
        if (isPositive(subject, k) && !findings && !death) break;
      }
      if (death?.states && subject.death <= subject.end)
        write([id, subject.death, dead], visits.length);
    },
  };
}

const ROLES: Record<string, ((subject: Subject) => number) | undefined> = {
  entry: ({ entry }) => entry,
  truncation: ({ truncation }) => truncation,
  death: ({ death, end }) => (death <= end ? death : NaN),
  alive: ({ death, end }) => (death <= end ? NaN : end),
  cluster: ({ unit }) => unit.index + 1,
  surveyStratum: ({ unit }) => unit.stratum + 1,
  psu: ({ unit }) => unit.index + 1,
};

export function columnsOf(cohort: Cohort, subjects: Iterable<Subject>): Columns {
  const layout = { status: STATUS, intervals: INTERVALS, log: visitLog(cohort) }[layoutOf(cohort)];
  const roles = rolesOf(cohort).filter((name) => ROLES[name]);
  const covariates = Object.keys(cohort.covariates).sort();
  const [outcome, played, values] = [layout.names, roles, covariates].map((names) =>
    names.map((): number[] => []),
  );
  const group: string[] = [];
  let subject!: Subject;
  const write: Write = (cells, stage = 0) => {
    const current = subject.values[stage] ?? subject.values[0];
    for (let j = 0; j < cells.length; j++) outcome[j].push(cells[j]);
    for (let j = 0; j < roles.length; j++) played[j].push(ROLES[roles[j]]!(subject));
    for (let j = 0; j < current.length; j++) values[j].push(current[j]);
    group.push(subject.arm);
  };
  for (subject of subjects) layout.rows(subject, write);

  const named = (names: string[], lists: number[][]): Record<string, Float64Array> =>
    Object.fromEntries(names.map((name, j) => [name, new Float64Array(lists[j])]));
  const further = named(roles, played);
  if (cohort.survey) {
    const weights = stratumWeights(cohort.survey, further.psu.at(-1) ?? 0);
    further.weight = further.surveyStratum.map((stratum) => weights[stratum - 1]);
  }
  return {
    ...named(layout.names, outcome),
    ...further,
    ...(cohort.arms.length > 1 && { group }),
    ...named(covariates, values),
  };
}

/** A subject as known on a date. */
function knownBy({ death }: Cohort, subject: Subject, date: number): Subject {
  const isPast = (time: number): boolean => dateOf(subject, time) <= date;
  const visits = subject.visits.filter(isPast);
  // Without `alive`, a death is on file only once the visit that it prevented was due.
  const cut = death?.states
    ? (subject.due.findLast(isPast) ?? subject.entry)
    : date - dateOf(subject, 0);
  return { ...subject, visits, end: Math.min(subject.end, cut) };
}

/** The trial at each of these fractions of its analysis's time or events. */
export function interimsOf(cohort: Cohort, subjects: Subject[], fractions: number[]): Interim[] {
  const { time, events } = cohort.analysis!;
  const found = Float64Array.from(subjects, (subject) => {
    const positive = subject.visits.filter((_, k) => isPositive(subject, k));
    return dateOf(subject, Math.min(...positive));
  }).sort();
  const close = subjects.reduce((last, each) => Math.max(last, dateOf(each, each.end)), 0);
  return fractions.map((fraction) => {
    const due = time ? fraction * time : found[Math.ceil(fraction * events! - 1e-9) - 1];
    const duration = due < Infinity ? due : close;
    const joined = subjects.filter(({ joins }) => joins < duration);
    return {
      columns: () =>
        columnsOf(
          cohort,
          joined.map((subject) => knownBy(cohort, subject, duration)),
        ),
      size: { subjects: joined.length, events: countAtMost(found, duration), duration },
      warnings: due < Infinity ? [] : [TOO_FEW_EVENTS],
    };
  });
}
