/** A part that a column can play. `columns` maps it by `name`; otherwise a column of that name or an alias plays it. */
export interface Role {
  name: string;
  aliases: readonly string[];
}

export function role(name: string, ...aliases: string[]): Role {
  return { name, aliases };
}

export const LEFT = role("left", "l");
export const RIGHT = role("right", "r", "u");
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
