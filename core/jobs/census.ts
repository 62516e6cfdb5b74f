// Who is in an analysis: subjects, events and follow-up by group, and the numbers at risk. It reads
// the same rows again as intervals, so that no method has to count for itself.
import { rowsByLevel } from "../data/factor.ts";
import { Input } from "../data/input.ts";
import { TOTAL } from "../data/roles.ts";
import { readEntry } from "../data/shapes/entry.ts";
import { readIntervals } from "../data/shapes/intervals.ts";
import { outcomeShape } from "../data/shapes/outcome.ts";
import { countAtMost, order } from "../numeric/sort.ts";
import { finiteRange, pick, runningSums, sum } from "../numeric/vectors.ts";
import { unlessRefused } from "../results/errors.ts";
import type { Figure } from "../results/figure.ts";
import { type Words, groupName, levelName } from "../results/words.ts";
import type { Entry } from "./entries.ts";
import type { GroupSample } from "./samples.ts";

export const KINDS = [
  "exact",
  "interval-censored",
  "left-censored",
  "right-censored",
  "open at both ends",
] as const;

export interface Tally {
  /** The group of `by`, in the user's words. */
  group: string | null;
  name: string;
  /** Subjects of each of the `KINDS`. */
  kinds: number[];
  /** The quartiles of the time from entry to the last visit that counts. */
  followUp: number[];
  /** The quartiles of the time between the two visits around an event. */
  spacing: number[];
  /** At each of the census's times: those who had entered, and were seen free of the event then or later. */
  atRisk: number[];
}

export interface Census {
  times: number[];
  groups: Tally[];
  /** Of several groups. */
  total?: Tally;
}

type Subjects = Record<"entry" | "left" | "right" | "weight", Float64Array>;
type Part = Pick<Tally, "group" | "name"> & Subjects;

function subjectsOf(column: (key: keyof Subjects) => Float64Array): Subjects {
  return {
    entry: column("entry"),
    left: column("left"),
    right: column("right"),
    weight: column("weight"),
  };
}

function joined(columns: Float64Array[]): Float64Array {
  const whole = new Float64Array(sum(columns.map(({ length }) => length)));
  columns.reduce((start, column) => (whole.set(column, start), start + column.length), 0);
  return whole;
}

const MOST_LEVELS = 8;
const MOST_GROUPS = 60;

export function censusOf(entry: Entry, words: Words): Census | undefined {
  const read = entry.samples
    .filter((sample) => "record" in sample)
    .map((sample) => unlessRefused(() => partsOf(entry, sample, words)));
  if (read.length === 0 || read.includes(undefined)) return undefined;
  const parts = read.flatMap((own) => own!);
  const all = {
    group: null,
    name: "All",
    ...subjectsOf((key) => joined(parts.map((part) => part[key]))),
  };
  const times = roundTimes(all);
  if (parts.length > MOST_GROUPS) return { times, groups: [tallyOf(all, times)] };
  const groups = parts.map((part) => tallyOf(part, times));
  return { times, groups, total: parts.length > 1 ? tallyOf(all, times) : undefined };
}

/** Nothing, unless these are the very subjects that the method counted. */
function partsOf(
  { prepared, step }: Entry,
  { group, rows, record }: GroupSample,
  words: Words,
): Part[] | undefined {
  if (!KINDS.some((kind) => kind in record.counts)) return undefined;
  // Where the job does not say, only a method for current status data has read time and status.
  const reading = {
    ...prepared.reading,
    censoring: prepared.reading.censoring ?? "current-status",
  };
  const input = new Input(prepared.table, reading, rows);
  const surveyed = input.key("weights") === "sampling";
  // A survey's subjects are counted unweighted, which needs a row for each.
  if (surveyed && (input.has(TOTAL) || outcomeShape(input) === "grouped-counts")) return undefined;
  const intervals = readIntervals(input, { reversible: true });
  const isSame = (kind: string): boolean =>
    Math.abs((input.record.counts[kind] ?? 0) - (record.counts[kind] ?? 0)) < 1e-6;
  if (!surveyed && !KINDS.every(isSame)) return undefined;

  const { entry } = readEntry(input, intervals, "entry" in record.roles);
  const { left, right, weight } = intervals;
  const subjects = {
    entry: entry ?? new Float64Array(left.length),
    left,
    right,
    weight: surveyed ? weight.map(() => 1) : weight,
  };
  const own = group && groupName(words, group);
  const covariate = Array.isArray(step.covariates) ? (step.covariates[0] as string) : undefined;
  const column = words.compared?.column ?? covariate;
  const factor = column === undefined ? undefined : unlessRefused(() => input.factor(column));
  if (!factor || factor.levels.length > MOST_LEVELS)
    return [{ group: own, name: own ?? "All", ...subjects }];
  return rowsByLevel(factor).map((members, k) => ({
    group: own,
    name: [own, levelName(words, input.columnOf(column!), factor.levels[k])]
      .filter(Boolean)
      .join(", "),
    ...subjectsOf((key) => pick(subjects[key], members)),
  }));
}

/** A place in `KINDS`. */
function kindOf(left: number, right: number): number {
  if (left === right) return 0;
  if (right < Infinity) return left > -Infinity ? 1 : 2;
  return left > -Infinity ? 3 : 4;
}

function tallyOf({ group, name, entry, left, right, weight }: Part, times: number[]): Tally {
  const [kinds, atRisk] = [KINDS.map(() => 0), times.map(() => 0)];
  const [followUp, spacing] = [new Float64Array(left.length), new Float64Array(left.length)];
  for (let i = 0; i < left.length; i++) {
    const kind = kindOf(left[i], right[i]);
    kinds[kind] += weight[i];
    followUp[i] = (right[i] < Infinity ? right[i] : left[i]) - entry[i];
    spacing[i] = kind === 1 ? right[i] - left[i] : NaN;
    for (let k = 0; k < times.length && times[k] <= Math.max(left[i], entry[i]); k++)
      if (entry[i] <= times[k]) atRisk[k] += weight[i];
  }
  return {
    group,
    name,
    kinds,
    atRisk,
    followUp: quartiles(followUp, weight),
    spacing: quartiles(spacing, weight),
  };
}

/** Of the finite values, if there are any, by Hyndman and Fan's (1996) second definition. */
function quartiles(values: Float64Array, weight: Float64Array): number[] {
  const rows: number[] = [];
  for (let i = 0; i < values.length; i++) if (Number.isFinite(values[i])) rows.push(i);
  if (rows.length === 0) return [];
  const finite = pick(values, rows);
  const sorted = order(finite);
  const cumulative = runningSums(pick(pick(weight, rows), sorted));
  return [0.25, 0.5, 0.75].map((share) => {
    const wanted = share * cumulative.at(-1)!;
    const passed = countAtMost(cumulative, wanted);
    const reached = cumulative[passed - 1] === wanted ? passed - 1 : passed;
    return (finite[sorted[reached]] + finite[sorted[passed]]) / 2;
  });
}

/** Up to seven round times from 0 to the last visit; none if some time is negative. */
function roundTimes({ left, right }: Subjects): number[] {
  const [first, last] = finiteRange(left, right, [0]);
  if (first < 0 || last === 0) return [];
  const [digits, exponent] = (last / 6).toExponential().split("e");
  const step = [1, 2, 5, 10].find((round) => round >= Number(digits))!;
  return [0, 1, 2, 3, 4, 5, 6]
    .map((k) => Number(`${k * step}e${exponent}`))
    .filter((time) => time <= last);
}

/** Puts the numbers at risk under the first plot of shares against time, and under its twins for other groups. */
export function withNumbersAtRisk(figures: Figure[], census?: Census): Figure[] {
  const first = figures.find(({ x, y }) => x.label === "Time" && y.label.startsWith("Share with"));
  if (!first || !census || census.times.length === 0) return figures;
  return figures.map((figure) => {
    if (figure.caption !== first.caption) return figure;
    // A plot of one stratum has a title that is no group's, and gets no numbers.
    const groups = census.groups.filter(
      ({ group }) => figure.title === undefined || group === figure.title,
    );
    if (groups.length > MOST_LEVELS || sum(groups.flatMap(({ atRisk }) => atRisk)) === 0)
      return figure;
    const rows = groups.map(({ name, atRisk }) => ({ name, counts: atRisk }));
    return {
      ...figure,
      x: rows.some(({ counts }) => counts[0] > 0) ? { ...figure.x, include: [0] } : figure.x,
      caption: `${figure.caption} At risk are those seen free of the event at that time or later.`,
      atRisk: { times: census.times, rows },
    };
  });
}
