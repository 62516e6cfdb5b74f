/** A part that a column can play. `columns` maps it by `name`; otherwise a column of that name or an alias plays it. */
export interface Role {
  name: string;
  aliases: readonly string[];
}

const roleNames = new Set<string>();

export function role(name: string, ...aliases: string[]): Role {
  for (const each of [name, ...aliases]) roleNames.add(nameKey(each));
  return { name, aliases };
}

/** The same role under a further name, which means it only beside certain other columns. */
export function alsoCalled({ name, aliases }: Role, alias: string): Role {
  return role(name, ...aliases, alias);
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

export function isRoleName(header: string): boolean {
  return roleNames.has(headerKey(header));
}

export const LEFT = role("left", "l", "lower", "ltime", "time1");
export const RIGHT = role("right", "r", "u", "upper", "rtime", "time2");
export const INTERVAL = role("interval");
export const ID = role("id", "subject", "subjectId", "patient", "patientId", "usubjid");
export const TIME = role("time");
export const STATUS = role("status", "delta");
export const POSITIVE = role("positive");
export const TOTAL = role("total");
export const EXACT = role("exact", "deaths");
export const LEFT_CENSORED = role("leftCensored", "late_entries", "left");
export const RIGHT_CENSORED = role("rightCensored", "losses", "right");
/** 0 exact, 1 right-censored, 2 left-censored. Not read from `status`, whose numbers mean otherwise elsewhere. */
export const CODE = role("code");
export const VISIT1 = role("visit1");
export const VISIT2 = role("visit2");
/** -1: the event came by the first visit; 0: between the two; 1: after the second. */
export const OUTCOME = role("outcome", "delta");
/** The same, as three columns of yes or no. */
export const OUTCOME_FLAGS = [role("d1"), role("d2"), role("d3")];
export const GROUP = role("group");
export const WEIGHT = role("weight", "weights", "count", "freq", "frequency");
export const CAUSE = role("cause");
export const CLUSTER = role("cluster");
export const STRATUM = role("stratum", "strata");
export const ENTRY = role("entry");
