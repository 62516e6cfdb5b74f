// The user's own words for columns, levels and times, in place of the names that rows carry.
import { formatTime } from "../text.ts";

/** By a column's name, by `column=level`, or by `time` for the axis of time. */
export type Labels = Record<string, string>;

export interface Words {
  labels?: Labels;
  /** The columns of `by`. */
  by?: string[];
  /** The column of the groups that a test compares, and its levels. */
  compared?: { column: string; levels: string[] };
  /** The level of each factor that its coefficients are measured against. */
  references?: Labels;
  /** The name of the axis of time. */
  time?: string;
  /** The unit of time, in the plural. */
  unit?: string;
}

export function labelOf(labels: Labels | undefined, name: string): string | undefined {
  return labels && Object.hasOwn(labels, name) ? labels[name] : undefined;
}

export function columnName({ labels }: Words, column: string): string {
  return labelOf(labels, column) ?? column;
}

/** A level such as "0" or "yes" says nothing without its column. */
export function levelName(words: Words, column: string, level: string): string {
  const isBare = /^(\P{L}*|[a-z]|yes|no|true|false)$/iu.test(level);
  return (
    labelOf(words.labels, `${column}=${level}`) ??
    (isBare ? `${columnName(words, column)} = ${level}` : level)
  );
}

export function groupName(words: Words, group: string): string {
  const { by = [] } = words;
  const levels = by.length === 1 ? [group] : group.split(", ");
  if (levels.length !== by.length) return group;
  return levels.map((level, k) => levelName(words, by[k], level)).join(", ");
}

/** "arm=1" as its column and level; an expression such as "age >= 65" is none. */
function settingOf(text: string): [column: string, level: string] | undefined {
  const match = /^([^=]*[^=<>! ])=([^= ].*)$/s.exec(text);
  return match ? [match[1], match[2]] : undefined;
}

/** A profile, a compared group, or a pair of them as "b vs a". */
export function seriesName(words: Words, series: string): string {
  const { compared } = words;
  const name = (part: string): string => {
    if (compared?.levels.includes(part)) return levelName(words, compared.column, part);
    if (part.includes(" vs ")) return part.split(" vs ").map(name).join(" vs ");
    if (part.includes(", ")) return part.split(", ").map(name).join(", ");
    const setting = settingOf(part);
    if (!setting) return columnName(words, part);
    return labelOf(words.labels, part) ?? `${columnName(words, setting[0])} = ${setting[1]}`;
  };
  return name(series);
}

/** A coefficient, as "Treatment (Drug vs Placebo)". Its cause or subgroup may stand before it. */
export function effectName(words: Words, term: string, series: string | null = null): string {
  const level = (column: string, value: string): string =>
    labelOf(words.labels, `${column}=${value}`) ?? value;
  const name = (part: string): string => {
    const [column, value] = settingOf(part) ?? [part];
    const reference = labelOf(words.references, column);
    const against = reference === undefined ? "" : ` vs ${level(column, reference)}`;
    // A column of 0 and 1 has a reference too, if its levels have labels.
    const own = value ?? (against && "1");
    return columnName(words, column) + (own && ` (${level(column, own)}${against})`);
  };
  const effect = term
    .split(/(?<!\d):(?=\S)|:(?=\p{L})/u)
    .map(name)
    .join(" × ");
  return series === null ? effect : `${seriesName(words, series)}: ${effect}`;
}

/** A length of time: "24 months". */
export function inUnit({ unit }: Words, amount: string): string {
  return unit ? `${amount} ${amount === "1" ? unit.slice(0, -1) : unit}` : amount;
}

/** A point in time: "24 months", "age 65" or "time 3". */
export function timeName(words: Words, time: number | null): string {
  const value = formatTime(time);
  if (/^age\b/i.test(words.time ?? "")) return `age ${inUnit(words, value)}`;
  return words.unit ? inUnit(words, value) : `time ${value}`;
}
