// Visits that are recorded whatever they found: beside the ends of the interval, or with an outcome
// in their place.
import { tabulate } from "../../numeric/vectors.ts";
import { formatValue } from "../../text.ts";
import type { Input } from "../input.ts";
import { LEFT, OUTCOME, OUTCOME_FLAGS, RIGHT, type Role, VISIT1, VISIT2 } from "../roles.ts";
import { type Ends, originOf, withOpenStart } from "./ends.ts";
import { outcomeLayout } from "./outcome.ts";

/** Both visits of each subject, also the one that its interval does not show. */
export interface TwoVisits {
  visit1: Float64Array;
  visit2: Float64Array;
  /** 0 if the event came by the first visit, 1 if between the two, 2 if after the second. */
  outcome: Float64Array;
}

const CODING =
  "Write -1 for an event by the first visit, 0 for one between the visits and 1 for none by the second.";

/** The roles of the recorded visits, in order; none if the data have no such columns. */
export function visitRoles(input: Input): Role[] {
  const { shape, roles } = outcomeLayout(input);
  if (shape === "coded-visits" || shape === "flagged-visits") return roles.slice(0, 2);
  if (!input.has(VISIT1) && !input.has(VISIT2)) return [];
  const found: Role[] = [VISIT1, VISIT2];
  const next = (): Role => ({ ...VISIT2, name: `visit${found.length + 1}` });
  while (input.has(next())) found.push(next());
  return found;
}

/** One column a visit. Read the intervals first: they must tell what each visit found. */
export function readVisits(
  input: Input,
  { left, right, origin }: Ends,
  roles: Role[],
): Float64Array[] {
  const visits = readInOrder(input, roles);
  const start = (i: number): number => Math.max(left[i], origin);
  visits.forEach((times, k) =>
    input.require(
      roles[k],
      (i) => times[i] <= start(i) || times[i] >= right[i],
      (cell, i) =>
        `The visit at ${cell} lies inside the interval from ${formatValue(start(i))} to ${formatValue(right[i])}, so what it found is not known.`,
      "The interval must run from the last negative visit to the first positive one.",
    ),
  );
  return visits;
}

/** The first two visits; undefined if none are recorded. Read the intervals first. */
export function findTwoVisits(input: Input, ends: Ends): TwoVisits | undefined {
  const roles = visitRoles(input).slice(0, 2);
  if (roles.length === 0) return undefined;
  const [visit1, visit2] = readVisits(input, ends, roles);
  const outcome = ends.right.map((end, i) => Number(end > visit1[i]) + Number(end > visit2[i]));
  return { visit1, visit2, outcome };
}

/** For a method that cannot take two visits at one time, or one at the `start` of follow-up. */
export function requireApart(input: Input, visits: Float64Array[], start = -Infinity): void {
  const roles = visitRoles(input);
  visits.forEach((times, k) => {
    const before = (i: number): number => visits[k - 1]?.[i] ?? start;
    input.require(
      roles[k],
      (i) => times[i] > before(i),
      (cell, i) => `The visit at ${cell} is not after ${formatValue(before(i))}.`,
      "This method needs time to pass before each visit.",
    );
  });
}

export function readCodedVisits(input: Input): Ends {
  const code = input.numbers(OUTCOME);
  input.require(
    OUTCOME,
    (i) => code[i] === -1 || code[i] === 0 || code[i] === 1,
    (cell) => `${cell} is not an outcome.`,
    CODING,
  );
  if (input.least(OUTCOME) > -1) input.warn(`No outcome is -1, so check its coding. ${CODING}`);
  const ends = endsOf(
    input,
    code.map((own) => own + 1),
    OUTCOME,
  );
  if (input.has(LEFT) && input.has(RIGHT))
    input.require(
      OUTCOME,
      (i) => ends.right[i] > ends.origin,
      () => "Read as two visits and an outcome, this row has its event by time 0.",
      "If the columns are the ends of an interval, map them to left and right; if they are visits, to visit1 and visit2.",
    );
  return ends;
}

export function readFlaggedVisits(input: Input): Ends {
  const [early, between, late] = OUTCOME_FLAGS.map((each) => input.flags(each));
  input.require(
    OUTCOME_FLAGS[0],
    (i) => early[i] + between[i] + late[i] === 1,
    () => "Exactly one of d1, d2 and d3 must be 1.",
    "They mark an event by the first visit, between the two, and after the second.",
  );
  return endsOf(
    input,
    between.map((flag, i) => flag + 2 * late[i]),
    OUTCOME_FLAGS[1],
  );
}

function endsOf(input: Input, outcome: Float64Array, blamed: Role): Ends {
  const roles = visitRoles(input);
  const [visit1, visit2] = readInOrder(input, roles);
  input.require(
    blamed,
    (i) => outcome[i] !== 1 || visit1[i] < visit2[i],
    () => "No event can lie between two visits at the same time.",
    "Correct the row.",
  );
  const [left, right] = [0, 1].map((shift) =>
    tabulate(
      outcome.length,
      (i) => [-Infinity, visit1[i], visit2[i], Infinity][outcome[i] + shift],
    ),
  );
  return withOpenStart({ left, right, origin: originOf(input, roles[0]) });
}

function readInOrder(input: Input, roles: Role[]): Float64Array[] {
  const visits = roles.map((each) => input.numbers(each));
  for (let k = 1; k < visits.length; k++)
    input.require(
      roles[k],
      (i) => visits[k][i] >= visits[k - 1][i],
      (cell, i) =>
        `The visit at ${cell} comes before the previous one, at ${formatValue(visits[k - 1][i])}.`,
      "Put each subject's visits in order.",
    );
  return visits;
}
