// Which columns record the event time.
import { unlessRefused } from "../../results/errors.ts";
import { listOf } from "../../text.ts";
import { toLabel } from "../cells.ts";
import type { Input, Source } from "../input.ts";
import {
  CODE,
  EXACT,
  ID,
  INTERVAL,
  LEFT,
  LEFT_CENSORED,
  OUTCOME,
  OUTCOME_FLAGS,
  POSITIVE,
  RIGHT,
  RIGHT_CENSORED,
  type Role,
  STATUS,
  TIME,
  VISIT1,
  VISIT2,
  alsoCalled,
} from "../roles.ts";
import { bracketColumn } from "./brackets.ts";
import { holdsSurvCodes } from "./surv-codes.ts";

export type OutcomeShape =
  | "flagged-visits"
  | "grouped-counts"
  | "coded-visits"
  | "surv-codes"
  | "intervals"
  | "positives"
  | "worded-times"
  | "status"
  | "coded-times"
  | "visit-log"
  | "brackets";

export interface Layout {
  shape: OutcomeShape;
  /** The times come first. */
  roles: Role[];
}

interface Candidate extends Layout {
  /** Where the names alone do not settle it. */
  fits?(input: Input, roles: Role[]): boolean;
}

/** In the order of the role `code`. */
export const STATUS_WORDS = ["exact", "right", "left"];

const TIME_OR_Y = alsoCalled(TIME, "y");

/** The most specific comes first. */
const LAYOUTS: Candidate[] = [
  {
    shape: "flagged-visits",
    roles: [alsoCalled(VISIT1, "u"), alsoCalled(VISIT2, "v"), ...OUTCOME_FLAGS],
  },
  { shape: "grouped-counts", roles: [TIME_OR_Y, EXACT, LEFT_CENSORED, RIGHT_CENSORED] },
  {
    shape: "coded-visits",
    roles: [alsoCalled(VISIT1, "l"), alsoCalled(VISIT2, "u"), OUTCOME],
    fits: codesVisits,
  },
  ...[LEFT, TIME].map((first): Candidate => ({
    shape: "surv-codes",
    roles: [first, RIGHT, alsoCalled(STATUS, "event")],
    fits: holdsSurvCodes,
  })),
  { shape: "intervals", roles: [LEFT, RIGHT] },
  { shape: "positives", roles: [TIME, POSITIVE] },
  { shape: "worded-times", roles: [TIME_OR_Y, STATUS], fits: hasStatusWords },
  { shape: "status", roles: [TIME, STATUS] },
  { shape: "coded-times", roles: [TIME_OR_Y, CODE] },
  // Beside `time`, a column called `a` is more likely a covariate.
  {
    shape: "coded-times",
    roles: [TIME_OR_Y, alsoCalled(CODE, "a")],
    fits: (input) => input.candidates(TIME).length === 0,
  },
];

/** A shape that the job maps comes before one that is found by name. */
export function outcomeLayout(input: Input): Layout {
  const brackets: Layout = { shape: "brackets", roles: [INTERVAL] };
  if (input.isMapped(INTERVAL)) return brackets;
  const mapped = ({ roles }: Layout): number => roles.filter((each) => input.isMapped(each)).length;
  const [best, ...others] = LAYOUTS.filter(
    ({ roles, fits }) => roles.every((each) => input.has(each)) && (fits?.(input, roles) ?? true),
  ).sort((a, b) => mapped(b) - mapped(a));
  if (!best) {
    if (bracketColumn(input) !== undefined) return brackets;
    const isTrial = ["AVAL", "CNSR"].every((name) => input.columnNames.includes(name));
    input.refuse(
      `The event times need the columns left, right; or time, positive, total; or time, status; or time, exact, leftCensored, rightCensored; or visit1, visit2, outcome. The data have ${listOf(input.columnNames, 20)}.`,
      isTrial
        ? "For a CDISC ADTTE table, set columns: { time: AVAL, status: CNSR }, eventCodes: [0] and censoring: right."
        : "Say which is which, as in columns: { left: last_negative, right: first_positive } or --column left=last_negative.",
    );
  }
  const columns = ({ roles }: Layout): string[] => roles.flatMap((each) => input.columnsFor(each));
  const rival = others.find(
    (other) =>
      other.shape !== "coded-times" &&
      mapped(other) === mapped(best) &&
      columns(other).some((column) => !columns(best).includes(column)),
  );
  if (rival) {
    const [used, passed] = [best, rival].map(({ roles }) =>
      roles.map(({ name }) => name).join(", "),
    );
    input.warn(
      `The event times are read from ${used}, not from ${passed}. Map the roles with \`columns\` to choose.`,
    );
  }
  return best.shape === "status" && isVisitLog(input)
    ? { shape: "visit-log", roles: [TIME, STATUS] }
    : best;
}

export function outcomeShape(input: Input): OutcomeShape {
  return outcomeLayout(input).shape;
}

/**
 * The column to name in an error about one end of a subject's interval. Its cell need not be that
 * end.
 */
export function columnOfEnd(input: Input, end: "left" | "right"): Source {
  const { shape, roles } = outcomeLayout(input);
  if (shape === "visit-log") return ID;
  if (shape === "brackets") return bracketColumn(input)!;
  return roles[shape === "intervals" && end === "right" ? 1 : 0];
}

/**
 * `L, U, delta` may also be the ends of an interval and a flag; only an outcome of -1 shows them to
 * be visits.
 */
function codesVisits(input: Input): boolean {
  if (input.isMapped(OUTCOME) || !input.has(LEFT) || !input.has(RIGHT)) return true;
  return input
    .columnsFor(OUTCOME)
    .some((column) => unlessRefused(() => input.least(column)) === -1);
}

function hasStatusWords(input: Input): boolean {
  return input
    .columnsFor(STATUS)
    .some((column) => STATUS_WORDS.includes(toLabel(input.firstCell(column)).toLowerCase()));
}

/** With one row a subject, an id says nothing of what `time, status` mean. */
export function isVisitLog(input: Input): boolean {
  if (input.isMapped(ID)) return true;
  const { censoring, deaths, entry } = input.reading;
  const isAsked = deaths !== undefined || entry === "first-visit";
  return (
    censoring !== "right" && input.candidates(ID).some((column) => isAsked || input.repeats(column))
  );
}
