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
export const GROUP = role("group");
export const WEIGHT = role("weight", "weights", "count", "freq", "frequency");
export const CAUSE = role("cause");
export const CLUSTER = role("cluster");
export const STRATUM = role("stratum", "strata");
export const ENTRY = role("entry");
