// A data set of any size and the least options for every method, for checks that must hold of them all.
import { Random } from "../../core/numeric/probability/random.ts";

export type Row = Record<string, number | string | null>;

export interface MethodCase {
  method: string;
  /** Tells apart several cases of one method. */
  variant?: string;
  /** What the method would see of these subjects. */
  rows(subjects: Subject[]): Row[];
  options?: Record<string, unknown>;
  /** Options that are in the unit of time, and have no default. */
  timed?: Record<string, number | number[]>;
  /** Options that only save time. */
  quick?: Record<string, unknown>;
  /** The columns that are in the unit of time. */
  times: string[];
  /** The sign of the coefficient of `age`, or of the test's statistic. */
  sign?: 1 | -1;
  /** Terms whose values depend on the seed. */
  random?: string[];
  /** Terms of a former default, which stay without values. */
  empty?: string[];
  /** A default is rounded to decimal digits, so only a power of ten leaves it as it is. */
  roundsTimes?: boolean;
  /** Options under which the sampling design always shows in the result. */
  byDesign?: Record<string, unknown>;
  /** Its weights are not frequencies. */
  surveyed?: boolean;
  /** The size of an ordinary study. */
  usual: number;
}

export interface Subject {
  id: number;
  arm: string;
  age: number;
  event: number;
  visit1: number;
  visit2: number;
  /** Two more uniform draws. */
  luck: number;
  chance: number;
}

/** The second `arm` has earlier events, and so have those of higher `age`. */
export function cohort(n: number): Subject[] {
  const random = Random.fromSeed(7);
  return Array.from({ length: n }, (_, id) => {
    const age = 2 * random.uniform() - 1;
    const event = (-12 * Math.log(random.uniform())) / Math.exp(age + (id % 2));
    const visit1 = 0.5 + 9 * random.uniform();
    const visit2 = visit1 + 1 + 9 * random.uniform();
    const [luck, chance] = [random.uniform(), random.uniform()];
    return { id, arm: "ab"[id % 2], age, event, visit1, visit2, luck, chance };
  });
}

function bracket(event: number, { visit1, visit2 }: Subject): [number, number] {
  if (event <= visit1) return [0, visit1];
  return event <= visit2 ? [visit1, visit2] : [visit2, Infinity];
}

const each =
  (toRows: (subject: Subject) => Row | Row[]) =>
  (subjects: Subject[]): Row[] =>
    subjects.flatMap(toRows);

function intervalOf(subject: Subject): Row {
  const [left, right] = bracket(subject.event, subject);
  return { left, right, arm: subject.arm, age: subject.age };
}

const intervals = { rows: each(intervalOf), times: ["left", "right"] };

const currentStatus = {
  rows: each(({ event, visit1, visit2, arm, age, luck }) => {
    const time = luck < 0.5 ? visit1 : visit2;
    return { time, positive: Number(event <= time), arm, age };
  }),
  times: ["time"],
};

const twoVisits = {
  rows: each((subject) => ({
    ...intervalOf(subject),
    visit1: subject.visit1,
    visit2: subject.visit2,
  })),
  times: ["left", "right", "visit1", "visit2"],
};

const causes = {
  rows: each((subject) => ({
    ...intervalOf(subject),
    cause: subject.event > subject.visit2 ? 0 : subject.luck < 0.7 ? 1 : 2,
  })),
  times: ["left", "right"],
};

const TWO_EVENTS = ["left1", "right1", "left2", "right2"];

const pairedEvents = {
  rows: each((subject) => {
    const [left1, right1] = bracket(subject.event, subject);
    const [left2, right2] = bracket(subject.event / 2 + 10 * subject.luck, subject);
    return { left1, right1, left2, right2 };
  }),
  times: TWO_EVENTS,
};

const successiveEvents = {
  rows: each(({ event, visit1, luck, chance, arm, age }) => {
    const second = visit1 + event;
    const [left2, right2] =
      event > 25 ? [visit1 + 25, Infinity] : [Math.floor(second), Math.ceil(second)];
    return { left1: visit1 - luck / 2, right1: visit1 + chance, left2, right2, arm, age };
  }),
  times: TWO_EVENTS,
};

const watched = {
  rows: each(({ event, visit2, luck }) => {
    const [time, seen] = [event, visit2].map((value) => 2 * Math.ceil(value / 2));
    if (time > seen) return { time: seen, status: "right" };
    return luck < 0.7 ? { time, status: "exact" } : { time: seen, status: "left" };
  }),
  times: ["time"],
};

const repeatedAnswers = {
  rows: each(({ id, arm, age, event, visit1, visit2, luck }) => [
    { id, start: 0, stop: visit1, event: Number(event <= visit1), arm, age },
    {
      id,
      start: visit1,
      stop: visit2,
      event: Number((-12 * Math.log(luck)) / Math.exp(age + (id % 2)) <= visit2 - visit1),
      arm,
      age,
    },
  ]),
  times: ["start", "stop"],
};

const clustered = {
  rows: each(({ id, arm, luck, chance, age }) =>
    [luck, chance, age]
      .slice(id % 3)
      .map((noise) => ({ cluster: id, arm, value: (id % 2) + 2 * noise })),
  ),
  times: ["value"],
};

const visitLog = {
  rows: each(({ id, event, visit1, visit2, arm, age }) =>
    [visit1, visit2].map((time) => ({
      id,
      time,
      status: Number(event <= time),
      end: visit2 + 1,
      arm,
      age,
    })),
  ),
  times: ["time", "end"],
};

const cohortLog = {
  rows: each(({ id, event, visit1, visit2, luck, chance, arm, age }) => {
    const early = -25 * Math.log(luck);
    const death = early < event ? early : event - 8 * Math.log(chance);
    const fate = death < 20 ? { death, alive: null } : { death: null, alive: 20 };
    return [Math.min(visit1, death) / 4, visit1, visit2]
      .filter((time) => time < death)
      .map((time) => ({ id, time, status: Number(event <= time), ...fate, arm, age }));
  }),
  times: ["time", "death", "alive"],
};

const closedPairs = {
  rows: each(({ event, visit1, visit2, luck, chance }) => {
    const [first, second] = [Math.min(event, visit2), Math.min(event, visit1) + 8 * luck];
    return {
      left1: first * chance,
      right1: first + luck,
      left2: second * luck,
      right2: second + chance,
    };
  }),
  times: TWO_EVENTS,
};

const plainSample = { rows: each(({ event }) => ({ x: event })), times: ["x"] };

const scatter = {
  rows: each(({ visit1, luck }) => ({ x: visit1, y: visit1 * (visit1 + 20 * luck) })),
  times: ["x"],
};
const twoSamples = { rows: each(({ event, arm }) => ({ x: event, arm })), times: ["x"] };
const noisy = { rows: each(({ visit1, luck }) => ({ x: visit1 - Math.log(luck) })), times: ["x"] };
const ageing = { rows: each(({ event }) => ({ x: Math.sqrt(event) })), times: ["x"] };
const shares = { rows: each(({ luck, chance }) => ({ x: Math.max(luck, chance) })), times: [] };

const adjusted = { covariates: ["arm", "age"] };
const compared = { columns: { group: "arm" } };
const quick = { replicates: 40 };

export const METHOD_CASES: MethodCase[] = [
  { method: "npmle", ...intervals, usual: 1000 },
  { method: "npmle", variant: "current status", ...currentStatus, usual: 1000 },
  { method: "smle", ...currentStatus, quick, usual: 1000 },
  { method: "smle", variant: "intervals", ...intervals, quick, usual: 1000 },
  { method: "msle", ...currentStatus, quick, usual: 1000 },
  { method: "msle", variant: "intervals", ...intervals, quick: { replicates: 8 }, usual: 1000 },
  { method: "smoothed-em", ...intervals, quick: { replicates: 8 }, usual: 200 },
  { method: "doubly-censored", ...watched, usual: 1000 },
  { method: "product-limit", ...watched, options: { model: "recall" }, quick, usual: 1000 },
  { method: "projection", ...twoVisits, quick, usual: 1000 },
  { method: "kernel-density", ...intervals, usual: 200 },
  { method: "doubly-interval", ...successiveEvents, options: adjusted, sign: -1, usual: 500 },
  { method: "boundary-density", ...plainSample, usual: 500 },

  { method: "logrank", ...intervals, options: compared, sign: 1, usual: 1000 },
  { method: "difference", ...intervals, options: compared, usual: 1000 },
  { method: "cluster-permutation", ...clustered, options: compared, quick, sign: 1, usual: 200 },
  {
    method: "two-sample-lr",
    ...currentStatus,
    options: compared,
    quick,
    random: ["critical_value"],
    usual: 500,
  },
  {
    method: "goodness-of-fit",
    ...intervals,
    quick: { replicates: 19 },
    random: ["decision"],
    empty: [
      "resample_size",
      "critical_value",
      "rejection_chance",
      "samples",
      "threshold",
      "decision_chance",
    ],
    usual: 500,
  },
  {
    method: "stratum-test",
    ...twoVisits,
    options: { covariates: ["age"], columns: { stratum: "arm" } },
    sign: 1,
    usual: 300,
  },

  { method: "parametric", ...intervals, options: adjusted, sign: -1, usual: 1000 },
  { method: "cox", ...intervals, options: adjusted, sign: 1, usual: 1000 },
  { method: "proportional-odds", ...intervals, options: adjusted, sign: 1, usual: 1000 },
  { method: "piecewise-exponential", ...intervals, options: adjusted, sign: 1, usual: 1000 },
  { method: "catalytic", ...currentStatus, options: adjusted, sign: 1, usual: 1000 },
  {
    method: "aft",
    ...intervals,
    options: { covariates: ["age"] },
    quick: { replicates: 4 },
    sign: -1,
    usual: 200,
  },
  {
    method: "linear",
    ...currentStatus,
    options: { covariates: ["age"] },
    quick,
    sign: -1,
    usual: 500,
  },
  { method: "additive-hazards", ...twoVisits, options: adjusted, sign: 1, usual: 300 },
  {
    method: "additive-hazards",
    variant: "intervals",
    ...intervals,
    options: adjusted,
    sign: 1,
    empty: ["visit_effect"],
    usual: 300,
  },
  { method: "repeated-status", ...repeatedAnswers, options: adjusted, sign: 1, usual: 300 },
  {
    method: "weighted-visits",
    ...visitLog,
    options: { covariates: ["age"], visitCovariates: ["arm"] },
    sign: 1,
    usual: 300,
  },
  {
    method: "forest",
    ...intervals,
    options: adjusted,
    quick: { trees: 5, recursions: 2, replicates: 1 },
    random: [
      "survival",
      "restricted_mean",
      "importance",
      "importance_scale",
      "out_of_bag_error",
      "recursion",
    ],
    usual: 300,
  },

  { method: "competing-risks", ...causes, quick: { replicates: 4 }, usual: 500 },
  { method: "fine-gray", ...causes, roundsTimes: true, options: adjusted, sign: 1, usual: 500 },
  { method: "multi-state", ...cohortLog, options: adjusted, sign: 1, usual: 1000 },
  { method: "bivariate-npmle", ...pairedEvents, usual: 200 },
  { method: "copula", ...pairedEvents, quick: { replicates: 4 }, usual: 200 },
  {
    method: "event-order",
    ...closedPairs,
    timed: { kappa: 1, support: [0, 21] },
    options: { cells: 15 },
    byDesign: { interval: "wald" },
    quick: { replicates: 4 },
    surveyed: true,
    usual: 200,
  },
  {
    method: "triggering",
    ...closedPairs,
    timed: { kappa: 1, support: [0, 21] },
    surveyed: true,
    usual: 200,
  },

  { method: "isotonic", ...scatter, usual: 1000 },
  { method: "convex-regression", ...scatter, usual: 1000 },
  { method: "grenander", ...plainSample, usual: 1000 },
  { method: "decreasing-density-test", ...twoSamples, options: compared, quick, usual: 500 },
  { method: "convex-density", ...plainSample, usual: 1000 },
  { method: "log-concave", ...plainSample, usual: 1000 },
  { method: "monotone-hazard", ...ageing, usual: 1000 },
  { method: "monotone-hazard-test", ...ageing, quick, usual: 500 },
  { method: "deconvolution", ...noisy, timed: { scale: 1 }, usual: 500 },
  { method: "wicksell", ...plainSample, usual: 1000 },
  { method: "star-shaped", ...shares, usual: 1000 },
];

export const nameOf = ({ method, variant }: MethodCase): string =>
  variant ? `${method} (${variant})` : method;
