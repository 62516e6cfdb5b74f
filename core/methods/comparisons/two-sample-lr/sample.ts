// What two-sample-lr reads: its groups, and the ranges and bandwidths that follow from their
// visits.
import { rowsByLevel } from "../../../data/factor.ts";
import type { Input } from "../../../data/input.ts";
import {
  type CurrentStatus,
  poolByTime,
  readCurrentStatus,
  singleVisits,
} from "../../../data/shapes/current-status.ts";
import type { Intervals } from "../../../data/shapes/ends.ts";
import { readGroups } from "../../../data/shapes/groups.ts";
import { readIntervals } from "../../../data/shapes/intervals.ts";
import { outcomeShape } from "../../../data/shapes/outcome.ts";
import {
  type TwoVisits,
  findTwoVisits,
  requireApart,
  visitRoles,
} from "../../../data/shapes/recorded-visits.ts";
import { pow } from "../../../numeric/math.ts";
import { mergeMoments, noMoments } from "../../../numeric/probability/moments.ts";
import type { Support } from "../../../numeric/smoothing/kernel.ts";
import { finiteRange, pick, sum } from "../../../numeric/vectors.ts";
import { supportOf } from "../../../options/common.ts";
import { formatValue } from "../../../text.ts";
import { type Options, isRatioTest } from "./options.ts";
import type { Settings } from "./status.ts";
import type { VisitGroup } from "./visits.ts";

const MOST_GROUPS = 50;
const SMALL_GROUP = 10;

type Groups = { levels: string[] } & (
  { statuses: CurrentStatus[]; visits?: undefined } | { visits: VisitGroup[]; statuses?: undefined }
);

export type Sample = Groups & { n: number; settings: Settings };

export function readSample(input: Input, options: Options): Sample {
  const groups = readGroupsOfRows(input);
  checkOptions(input, groups, options);
  const seen =
    groups.statuses?.map(({ time, total }) => ({ times: [time], subjects: total })) ??
    groups.visits!.map(({ visit1, visit2, weight }) => ({
      times: [visit1, visit2],
      subjects: weight,
    }));
  const [sizes, times] = [
    seen.map(({ subjects }) => sum(subjects)),
    seen.map((group) => group.times),
  ];
  if (sizes.includes(0))
    input.fail(
      `The group "${groups.levels[sizes.indexOf(0)]}" has no subjects.`,
      "Remove its rows.",
    );
  if (sizes.some((size) => size < SMALL_GROUP))
    input.warn(
      `A group has fewer than ${SMALL_GROUP} subjects, so the p-value is rough, and can be too small.`,
    );

  const support = supportOf(options.support ?? finiteRange(...times.flat()), ...times.flat());
  const length = support[1] - support[0];
  // The allowance keeps a visit at the very edge inside, whatever the unit of time.
  const margin = (0.05 - 1e-12) * length;
  const window: Support =
    options.window === "all"
      ? support
      : (options.window ?? [support[0] + margin, support[1] - margin]);
  if (options.window || options.model.some((model) => !model.startsWith("sun")))
    checkWindow(input, groups.levels, times, window);

  const n = sum(sizes);
  const spread = options.support ? length : Math.min(length, uniformLength(seen, length));
  const usual = spread * pow(n, -1 / 5);
  const { bandwidth = usual, pilotBandwidth = usual } = options;
  return { ...groups, n, settings: { support, window, bandwidth, pilotBandwidth } };
}

/**
 * The length of a uniform distribution with the visits' variance. A few stray visits stretch their
 * range, and with a bandwidth in proportion to that, groups seen at different times are biased
 * differently and the test rejects too often.
 */
function uniformLength(
  seen: { times: Float64Array[]; subjects: Float64Array }[],
  unit: number,
): number {
  const moments = noMoments();
  for (const { times, subjects } of seen)
    for (const visits of times)
      visits.forEach((time, row) =>
        mergeMoments(moments, { count: subjects[row], mean: time / unit, squares: 0 }),
      );
  return unit * Math.sqrt((12 * moments.squares) / moments.count);
}

function readGroupsOfRows(input: Input): Groups {
  const shape = outcomeShape(input);
  if (shape === "positives" || shape === "status")
    return splitStatuses(input, readCurrentStatus(input));
  const intervals = readIntervals(input);
  const { right, weight } = intervals;
  const recorded = findTwoVisits(input, intervals);
  if (recorded) {
    requireOnlyVisits(input, intervals, recorded);
    const { visit1, visit2, outcome } = recorded;
    const { levels, members } = membersOf(input);
    const visits = members.map((rows) => ({
      visit1: pick(visit1, rows),
      visit2: pick(visit2, rows),
      weight: pick(weight, rows),
      outcome: pick(outcome, rows),
    }));
    return { levels, visits };
  }
  const time = singleVisits(intervals);
  if (!time) {
    input.fail(
      "The intervals are not current status data, in which just one end of each is open. This test then needs both visits of every subject.",
      "Give the columns visit1 and visit2, or use logrank.",
    );
  }
  return splitStatuses(input, {
    time,
    positive: weight.map((subjects, i) => (right[i] < Infinity ? subjects : 0)),
    total: weight,
  });
}

/** The bootstrap draws one of three intervals, so a subject's own must be one of them. */
function requireOnlyVisits(
  input: Input,
  { left, right, origin }: Intervals,
  { visit1, visit2, outcome }: TwoVisits,
): void {
  requireApart(input, [visit1, visit2]);
  const fits = (i: number): boolean => {
    const ends = [origin, visit1[i], visit2[i], Infinity];
    return Math.max(left[i], origin) === ends[outcome[i]] && right[i] === ends[outcome[i] + 1];
  };
  input.require(
    visitRoles(input)[0],
    fits,
    (cell, i) =>
      `The visits ${cell} and ${formatValue(visit2[i])} cannot give the interval from ${formatValue(Math.max(left[i], origin))} to ${formatValue(right[i])}.`,
    "The event comes by the first visit, between the two, or after the second.",
  );
}

function splitStatuses(input: Input, { time, positive, total }: CurrentStatus): Groups {
  const { levels, members } = membersOf(input);
  const statuses = members.map((rows) =>
    poolByTime({
      time: pick(time, rows),
      positive: pick(positive, rows),
      total: pick(total, rows),
    }),
  );
  return { levels, statuses };
}

function membersOf(input: Input): { levels: string[]; members: number[][] } {
  const { levels, codes } = readGroups(input);
  if (levels.length > MOST_GROUPS)
    input.fail(
      `There are ${levels.length} groups; the most is ${MOST_GROUPS}.`,
      "Map group to another column.",
    );
  return { levels, members: rowsByLevel({ levels, codes }) };
}

function checkOptions(input: Input, { levels, visits }: Groups, options: Options): void {
  const { model, inference, resampleFrom, alternative, bias } = options;
  const older = model.find((each) => !isRatioTest(each));
  if (
    visits &&
    (older || model.includes("npmle") || inference !== "bootstrap" || resampleFrom !== "msle")
  ) {
    input.fail(
      "For two visits there is only the smoothed test, with its bootstrap from the msle.",
      "Leave out `model`, `inference` and `resampleFrom`.",
    );
  }
  if (older && levels.length > 2)
    input.fail(
      `The test ${older} compares two groups, but there are ${levels.length}.`,
      "Use model: msle.",
    );
  if (inference === "normal" && model.includes("npmle"))
    input.fail("The unsmoothed likelihood ratio has no known limit.", "Use inference: bootstrap.");
  if (bias !== undefined && !(inference === "normal" && model.includes("msle")))
    input.fail("`bias` is for the normal limit of the smoothed test only.", "Leave it out.");
  if (alternative !== "two-sided" && model.some(isRatioTest))
    input.fail("A likelihood ratio test has no direction.", "Leave out `alternative`.");
}

function checkWindow(
  input: Input,
  levels: string[],
  times: Float64Array[][],
  [start, end]: Support,
): void {
  const unseen = times.findIndex(
    (own) => !own.some((visits) => visits.some((time) => time >= start && time <= end)),
  );
  if (unseen >= 0) {
    input.fail(
      `Nobody in the group "${levels[unseen]}" was seen in the window from ${formatValue(start)} to ${formatValue(end)}.`,
      "Set `window` to a range in which every group was seen, or to all.",
    );
  }
  const ranges = times.map((own) => finiteRange(...own));
  const shared =
    Math.min(end, ...ranges.map(([, last]) => last)) -
    Math.max(start, ...ranges.map(([first]) => first));
  if (shared < (end - start) / 4) {
    input.warn(
      "The groups' visits overlap in less than a quarter of the window. Curves can be compared only where all groups were seen.",
    );
  }
}
