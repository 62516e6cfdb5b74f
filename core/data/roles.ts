import { cached } from "../collections.ts";
/**
 * A part that a column can play. `columns` maps it by `name`; otherwise a column of that name or an
 * alias plays it.
 */
export interface Role<Name extends string = string> {
  name: Name;
  aliases: readonly string[];
  /** It holds times, so that 20201120 and 2020-11 may be dates. */
  isTime?: boolean;
}

const roleNames = new Set<string>();

/**
 * Every role is declared in this file, so that what counts as a role's name does not depend on the
 * methods in use.
 */
function role<Name extends string>(name: Name, ...aliases: string[]): Role<Name> {
  for (const each of [name, ...aliases]) roleNames.add(nameKey(each));
  return { name, aliases };
}

function time<Name extends string>(name: Name, ...aliases: string[]): Role<Name> {
  return { ...role(name, ...aliases), isTime: true };
}

/** The same role under a further name, which means it only beside certain other columns. */
export function alsoCalled(known: Role, alias: string): Role {
  return { ...known, aliases: [...known.aliases, alias] };
}

/** What is left of a name without case, accents, spaces and punctuation. */
export function nameKey(name: string): string {
  if (/^[a-z\d]*$/.test(name)) return name;
  return (
    name
      .normalize("NFKD")
      .toLowerCase()
      .replace(/[^\p{L}\p{N}]/gu, "") || name
  );
}

/** A header as a role's name: "Left (months)" is "left". */
export function headerKey(header: string): string {
  return nameKey(header.replace(/(?<=.)[([][^()[\]]{0,40}[)\]]\s*$/, ""));
}

const roleKeys = new WeakMap<Role, string[]>();

/** The keys of a role's name and aliases. */
export function keysOf(role: Role): string[] {
  return cached(roleKeys, role, () => [role.name, ...role.aliases].map(nameKey));
}

export function isRoleName(header: string): boolean {
  return roleNames.has(headerKey(header));
}

// Event times, and what goes with them
export const LEFT = time("left", "l", "lower", "ltime", "time1");
export const RIGHT = time("right", "r", "u", "upper", "rtime", "time2");
export const INTERVAL = role("interval");
export const ID = role("id", "subject", "subjectId", "patient", "patientId", "usubjid");
export const TIME = time("time");
export const STATUS = role("status", "delta");
export const POSITIVE = role("positive");
export const TOTAL = role("total");
export const EXACT = role("exact", "deaths");
export const LEFT_CENSORED = role("leftCensored", "late_entries", "left");
export const RIGHT_CENSORED = role("rightCensored", "losses", "right");
/**
 * 0 exact, 1 right-censored, 2 left-censored. Not read from `status`, whose numbers mean otherwise
 * elsewhere.
 */
export const CODE = role("code");
export const VISIT1 = time("visit1");
export const VISIT2 = time("visit2");
/** -1: the event came by the first visit; 0: between the two; 1: after the second. */
export const OUTCOME = role("outcome", "delta");
/** The same, as three columns of yes or no. */
export const OUTCOME_FLAGS = [role("d1"), role("d2"), role("d3")];
export const GROUP = role("group");
export const WEIGHT = role("weight", "weights", "count", "freq", "frequency");
export const CAUSE = role("cause");
export const CLUSTER = role("cluster");
export const STRATUM = role("stratum", "strata");
export const ENTRY = time("entry");

// These are not among the names of roles, since to a released job a column called so is a covariate.
/** A subject is in the data only because the event came by then. */
export const TRUNCATION: Role<"truncation"> = { name: "truncation", aliases: [], isTime: true };
export const SURVEY_STRATUM: Role<"surveyStratum"> = { name: "surveyStratum", aliases: [] };
export const PSU: Role<"psu"> = { name: "psu", aliases: [] };
/** Empty for a survivor. */
export const DEATH: Role<"death"> = { name: "death", aliases: [], isTime: true };
/** When a survivor was last known to be alive, in whichever state. */
export const ALIVE: Role<"alive"> = { name: "alive", aliases: [], isTime: true };
export const STATE: Role<"state"> = { name: "state", aliases: [] };

// Two events
export const LEFT1 = time("left1", "l1", "x_left", "v_left");
export const RIGHT1 = time("right1", "r1", "x_right", "v_right");
export const LEFT2 = time("left2", "l2", "y_left", "w_left");
export const RIGHT2 = time("right2", "r2", "y_right", "w_right");

// Repeated status and visit histories
export const START = time("start", "tstart");
export const STOP = time("stop", "tstop");
export const EVENT = role("event");
/** When a subject's follow-up closed. */
export const END = time("end");
export const EVENT_FREE = role("eventFree");
export const VISIT_WEIGHT = role("visitWeight");

// Plain samples and clustered measurements
export const X = role("x");
export const Y = role("y");
export const VALUE = role("value", "y", "x");
export const CONDITION = role("condition");
export const ANGLE = role("angle");

// Competing risks
export const LAST_VISIT = time("lastVisit", "last_visit");
export const MARK = role("mark");
