// Subjects who were examined several times, with every visit recorded whatever it found. Stage l is
// the wait for visit l.
import type { Input } from "../../data/input.ts";
import { END, ID, STATUS, TIME } from "../../data/roles.ts";
import type { Intervals } from "../../data/shapes/ends.ts";
import { readIntervals } from "../../data/shapes/intervals.ts";
import { outcomeShape } from "../../data/shapes/outcome.ts";
import { readVisits, requireApart, visitRoles } from "../../data/shapes/recorded-visits.ts";
import { readEndOfFollowUp, rowsBySubject } from "../../data/shapes/visit-log.ts";
import { selectWeighted } from "../../data/shapes/weights.ts";
import { weightedQuantiles } from "../../numeric/probability/weighted-quantiles.ts";
import { finiteRange, pick, sum, tabulate } from "../../numeric/vectors.ts";
import type { CovariateChoice, Covariates } from "../terms/covariates.ts";
import { type History, intervalsOf, readVisitHistories } from "../visit-history.ts";

const MADE_UP =
  "Two visits were made up from the ends of each interval. They depend on the outcome, which the model forbids, so the result can be badly biased. Give the real visits as visit1 and visit2, or as a visit log.";

/** One subject's wait for one visit, over (start, stop]. */
export interface Wait {
  subject: number;
  start: number;
  stop: number;
  /**
   * False where follow-up ended first, or the visit is made up and is not to count in the model for
   * visits.
   */
  visited: boolean;
  eventFree: boolean;
}

export interface VisitStages extends Intervals {
  stages: Wait[][];
  /** The visits were made up from the ends of the intervals. */
  converted: boolean;
  /** They were made up, or stop at the event, which the model for visits forbids. */
  dependOnEvent: boolean;
  /** For whoever fits that model. */
  warnings: string[];
}

export interface StagedCovariates {
  covariates: Covariates;
  /** For each subject, the rows of the covariates and when each takes over. */
  paths: History["changes"][];
}

interface Landmarks {
  least: number;
  median: number;
  largest: number;
}

interface Conversion {
  /** The first visit of a right-censored subject. */
  before(left: number, times: Landmarks): number;
  /** The second visit of a left-censored one. */
  after(right: number, times: Landmarks): number;
}

/** Wang, Sun and Tong (2010, section 6), then rules I to III of Feng, Yuan and Zhao (section 5). */
export const CONVERSIONS = {
  "from-zero": { before: () => 0, after: (_, { largest }) => largest },
  extremes: { before: (_, { least }) => least, after: (_, { largest }) => largest },
  "median-after": { before: (_, { least }) => least, after: (right, { median }) => right + median },
  "median-before": {
    before: (left, { least, median, largest }) => (left === largest ? median : least),
    after: (_, { largest }) => largest,
  },
} satisfies Record<string, Conversion>;

export interface ConversionChoice {
  conversion: keyof typeof CONVERSIONS;
  countMadeUp: boolean;
}

/** Call this first: columns read afterwards line up with its subjects. */
export function readVisitStages(input: Input, choice: ConversionChoice): VisitStages {
  const log = outcomeShape(input) === "visit-log" ? readLoggedTimes(input) : undefined;
  const intervals = readIntervals(input);
  const { left, right } = intervals;
  if (intervals.origin < 0)
    input.fail("Some times are negative.", "Count time from when the risk starts.");
  if (log) {
    const visits = input.cells(ID).map((id) => log.get(String(id))!);
    return fromLog(input, visits, intervals);
  }
  const recorded = readVisits(input, intervals, visitRoles(input));
  requireApart(input, recorded, 0);
  if (recorded.length > 0)
    return staged(
      intervals,
      Array.from(left, (_, i) => recorded.map((times) => times[i])),
    );
  if (left.some((time, i) => time === right[i]))
    input.fail(
      "Some event times are exact, but this method needs visits.",
      "Use cox or parametric.",
    );
  const oneVisit = left.every((time, i) => Number.isFinite(time) !== Number.isFinite(right[i]));
  if (oneVisit)
    return staged(
      intervals,
      Array.from(left, (time, i) => [Number.isFinite(time) ? time : right[i]]),
    );
  return convert(intervals, choice);
}

/** A visit log whose covariates may change at any row. Leaves the input with one row a subject. */
export function readChangingStages(
  input: Input,
  choice: CovariateChoice,
): VisitStages & StagedCovariates {
  if (!input.has(ID) || !input.has(TIME))
    input.fail(
      "Covariates that change with time need a visit log.",
      "Give id, time and status, with a row at time 0, one for each visit, and one without a status for each change.",
    );
  const log = readVisitHistories(input, choice);
  if (log.hasGivenWeights)
    input.fail("This method does not weight visits.", "Do not map `visitWeight`.");
  const kept = selectWeighted(input, log.weight);
  const histories = kept.map((i) => log.histories[i]);
  const visits = histories.map((history) => history.visits.map(({ time }) => time));
  return {
    ...fromLog(input, visits, intervalsOf({ histories, weight: pick(log.weight, kept) })),
    covariates: log.visitCovariates,
    paths: histories.map(({ changes }) => changes),
  };
}

function staged(intervals: Intervals, visits: number[][]): VisitStages {
  const stages: Wait[][] = [];
  visits.forEach((times, subject) =>
    times.forEach((stop, stage) => {
      const [start, eventFree] = [times[stage - 1] ?? 0, stop < intervals.right[subject]];
      stages[stage] ??= [];
      if (stop > start) stages[stage].push({ subject, start, stop, visited: true, eventFree });
    }),
  );
  return { ...intervals, stages, converted: false, dependOnEvent: false, warnings: [] };
}

/** Each subject's visits after time 0, by the label of its id. */
function readLoggedTimes(input: Input): Map<string, number[]> {
  const [subjects, time, { levels, codes }] = [
    rowsBySubject(input),
    input.numbers(TIME),
    input.factor(ID),
  ];
  const [status, labels] = [input.flags(STATUS), input.cells(ID)];
  input.require(
    TIME,
    (i) => time[i] !== 0 || !status[i],
    (_, i) => `Subject ${levels[codes[i]]} has had the event at time 0.`,
    "Leave out subjects who were never at risk.",
  );
  return new Map(
    subjects.map((rows) => [
      String(labels[rows[0]]),
      [...new Set(pick(time, rows).sort())].filter((each) => each > 0),
    ]),
  );
}

/**
 * The wait that the end of follow-up cuts short is at risk too; without it, those who come seldom
 * seem to come often.
 */
function fromLog(input: Input, visits: number[][], intervals: Intervals): VisitStages {
  const sample = { ...staged(intervals, visits), dependOnEvent: stopAtEvent(visits, intervals) };
  if (sample.dependOnEvent)
    sample.warnings.push(
      "No visit follows a positive one, or few do. If visits stop at the event, the model for visits does not hold and the result is biased; additive-hazards with model: likelihood needs no such model.",
    );
  if (!input.has(END)) {
    if (visits.some((times) => times.length !== visits[0].length))
      sample.warnings.push(
        "Subjects have different numbers of visits. If follow-up closed while they waited for the next, give that time in a column `end`; without it the result can be badly biased.",
      );
    return sample;
  }
  const last = visits.map((times) => times.at(-1) ?? 0);
  readEndOfFollowUp(input, last).forEach((stop, subject) => {
    const wait = { subject, start: last[subject], stop, visited: false, eventFree: false };
    if (stop > wait.start) sample.stages[visits[subject].length]?.push(wait);
  });
  return sample;
}

/**
 * Whether positive visits are followed by another under half as often as negative ones of the same
 * number are, or never.
 */
function stopAtEvent(visits: number[][], { right, weight }: Intervals): boolean {
  const byNumber: { negative: number; followed: number; positive: number }[] = [];
  let afterEvent = 0;
  visits.forEach((times, i) =>
    times.forEach((time, k) => {
      const own = (byNumber[k] ??= { negative: 0, followed: 0, positive: 0 });
      const followed = k + 1 < times.length ? weight[i] : 0;
      own[time < right[i] ? "negative" : "positive"] += weight[i];
      if (time < right[i]) own.followed += followed;
      else afterEvent += followed;
    }),
  );
  const expected = byNumber.map(
    (own) => own.followed && (own.positive * own.followed) / own.negative,
  );
  return byNumber.length > 1 && afterEvent <= sum(expected) / 2;
}

function convert(intervals: Intervals, { conversion, countMadeUp }: ConversionChoice): VisitStages {
  const { left, right, weight } = intervals;
  const ends = Float64Array.from([...left, ...right]);
  const seen = [...ends.keys()].filter((k) => Number.isFinite(ends[k]) && ends[k] > 0);
  const [least, largest] = finiteRange(pick(ends, seen));
  const frequency = tabulate(seen.length, (k) => weight[seen[k] % left.length]);
  const landmarks = {
    least,
    largest,
    median: weightedQuantiles(pick(ends, seen), frequency, [0.5])[0],
  };
  const rule: Conversion = CONVERSIONS[conversion];
  const visits = Array.from(left, (start, i) => {
    if (right[i] === Infinity) return start > 0 ? [rule.before(start, landmarks), start] : [];
    return start > 0 ? [start, right[i]] : [right[i], rule.after(right[i], landmarks)];
  });
  const { stages } = staged(intervals, visits);
  if (!countMadeUp) {
    for (const wait of stages[0]) wait.visited = right[wait.subject] < Infinity;
    for (const wait of stages[1]) wait.visited = left[wait.subject] > 0;
  }
  return { ...intervals, stages, converted: true, dependOnEvent: true, warnings: [MADE_UP] };
}
