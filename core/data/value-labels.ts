// The words that a statistical package attaches to a column's numbers.
import { isMissing } from "./cells.ts";
import type { Reading } from "./reading.ts";
import {
  CLUSTER,
  CONDITION,
  GROUP,
  ID,
  type Role,
  STRATUM,
  headerKey,
  isRoleName,
  nameKey,
} from "./roles.ts";
import type { Cell } from "./table.ts";

type ValueLabels = ReadonlyMap<number, string>;

/** Any other role is a time, a status or a count, whose numbers are its meaning. */
const ROLES_OF_LEVELS: Role[] = [GROUP, STRATUM, CLUSTER, CONDITION, ID];

/** Whether a column plays a role that needs its numbers. */
export function keepsCodes(column: string, { columns = {} }: Reading): boolean {
  const isOfLevels = (key: string): boolean =>
    ROLES_OF_LEVELS.some(({ name, aliases }) => [name, ...aliases].map(nameKey).includes(key));
  const roles = Object.keys(columns).filter((role) => nameKey(columns[role]) === nameKey(column));
  if (roles.length > 0) return !roles.map(nameKey).every(isOfLevels);
  const key = headerKey(column);
  return isRoleName(column) && !isOfLevels(key) && !Object.keys(columns).map(nameKey).includes(key);
}

/** The words for the codes; undefined unless each has one, as a measurement's do not. */
export function wordsFor(codes: ArrayLike<Cell>, labels: ValueLabels): Cell[] | undefined {
  const words = Array.from(codes, (code) => (isMissing(code) ? null : labels.get(code as number)));
  return words.includes(undefined) ? undefined : (words as Cell[]);
}

/** A warning about a labelled code among measurements, such as an age of 99 for "refused". */
export function strayCodes(column: string, codes: Float64Array, labels: ValueLabels): string[] {
  const code = codes.find((each) => labels.has(each));
  if (code === undefined || wordsFor(codes, labels)) return [];
  return [
    `The column "${column}" is read as numbers, since only some have labels; so ${code} ("${labels.get(code)}") is too. If it stands for a missing value, set missingCodes: { ${column}: [${code}] }.`,
  ];
}
