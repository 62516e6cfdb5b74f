// What a job does to its data before a method reads them: rename, join, fill, derive, where, and
// the columns that stand for `eventCodes` and for a role with several columns.
import { unlessRefused } from "../../results/errors.ts";
import { listOf, plural } from "../../text.ts";
import { Input } from "../input.ts";
import type { Reading } from "../reading.ts";
import { CLUSTER, EVENT, ID, START, STATUS, STRATUM, TIME, nameKey } from "../roles.ts";
import { outcomeShape } from "../shapes/outcome.ts";
import type { Table } from "../table.ts";
import { eventFlags, isCdiscFlag } from "./event-codes.ts";
import { type Scope, evaluate } from "./expression.ts";
import { carryForward } from "./fill.ts";
import { type Joined, join } from "./join.ts";
import { cellsOf, misspellings, scopeOf } from "./scope.ts";
import { standInsOf } from "./stand-ins.ts";
import { columnsIn, parse } from "./syntax.ts";
import { withColumn, withNames, withRows } from "./views.ts";
import { type Condition, conditionsOf, rowsMeeting } from "./where.ts";

export interface Prepared {
  table: Table;
  /** The job's keys, with roles mapped to the columns made for them. */
  reading: Reading;
  warnings: string[];
  /** Warnings that the file may mean something else. */
  doubts: string[];
  /** Rows that went or came, for the report. */
  counts: Record<string, number>;
  /** Says how many rows found no match in a joined table, if some did not. */
  noMatch?: string;
  /** The columns that the job knows, of one that was made for a role. */
  partsOf(column: string): string[];
}

export function prepare(table: Table, reading: Reading): Prepared {
  const preparation = new Preparation(table, reading);
  preparation.run();
  return preparation;
}

class Preparation implements Prepared {
  readonly warnings: string[] = [];
  readonly doubts: string[] = [];
  readonly counts: Record<string, number> = {};
  noMatch?: string;
  private readonly parts = new Map<string, string[]>();
  /** The columns that each derived one was made from, all by `nameKey`. */
  private readonly sources = new Map<string, string[]>();
  private readonly warn = (warning: string): void => void this.warnings.push(warning);

  constructor(
    public table: Table,
    public reading: Reading,
  ) {}

  run(): void {
    const { rename, fill = [], derive = {}, where = [] } = this.reading;
    if (rename) this.table = renamed(this.table, rename);
    const joined = this.reading.join && this.join(this.reading.join);
    const derived = Object.keys(derive).map(nameKey);
    const needed = [...fill, ...[ID, TIME].map(({ name }) => this.reading.columns?.[name] ?? name)];
    const fillsFirst = !needed.some((name) => derived.includes(nameKey(name)));
    if (fillsFirst) this.fill(fill);
    for (const [name, text] of Object.entries(derive)) this.derive(name, text);
    if (!fillsFirst) this.fill(fill);
    const whole = this.input;
    if (joined || where.length > 0) this.keep(where, joined);
    for (const role of [STRATUM, CLUSTER]) this.combine(role.name);
    this.recodeStatus(whole);
    const { missingCodes = [] } = this.reading;
    if (!Array.isArray(missingCodes))
      for (const column of Object.keys(missingCodes)) this.input.columnOf(column);
  }

  partsOf(column: string): string[] {
    return this.parts.get(column) ?? [column];
  }

  private get input(): Input {
    return new Input(this.table, this.reading);
  }

  private get scope(): Scope {
    return scopeOf(this.table, this.reading, this.warn);
  }

  private join({ data, on, rename }: NonNullable<Reading["join"]>): Joined {
    const other = this.table.others?.get(data);
    if (!other) throw new Error(`The file "${data}" was not gathered with the job.`);
    const named = renamed(renamed(other, rename), this.reading.rename);
    const joined = join(this.table, named, other.file ?? data, on);
    this.table = joined.table;
    return joined;
  }

  private derive(name: string, text: string): void {
    const syntax = parse(text);
    const { scope, input } = this;
    const values = evaluate(text, syntax, scope);
    misspellings(syntax, scope).forEach(this.warn);
    const column = this.table.names.find((each) => nameKey(each) === nameKey(name));
    // A column in place of its namesake, so that a role does not find two.
    if (column !== undefined && column !== name)
      this.table = withNames(
        this.table,
        new Map(this.table.names.map((each) => [each === column ? name : each, each])),
      );
    const sources = columnsIn(syntax).flatMap((each) => this.sourcesOf(each));
    this.sources.set(nameKey(name), [...new Set(sources)]);
    const copied = syntax.kind === "column" && input.columnOf(syntax.name);
    this.table = withColumn(
      this.table,
      name,
      copied
        ? { cells: () => input.cells(copied), from: copied === column ? name : copied }
        : { cells: () => cellsOf(values), levels: values.levels },
    );
  }

  private sourcesOf(column: string): string[] {
    return this.sources.get(nameKey(column)) ?? [nameKey(column)];
  }

  private fill(columns: string[]): void {
    for (const name of columns.map((column) => this.input.columnOf(column))) {
      const { cells, filled } = carryForward(this.input, this.scope, name);
      this.counts[`values of ${name} filled in`] = filled;
      this.table = withColumn(this.table, name, { cells: () => cells, from: name });
    }
  }

  private keep(where: string[], joined?: Joined): void {
    const { scope } = this;
    const conditions = conditionsOf(where, scope);
    for (const text of where) misspellings(parse(text), scope).forEach(this.warn);
    const count = joined?.own ?? this.table.rowCount;
    const kept = rowsMeeting(conditions, count, this.warn);
    if (kept.length === 0)
      this.input.fail(`No row meets \`where\`: ${where.join(" and ")}.`, this.valuesIn(conditions));
    this.counts["rows left out by where"] = count - kept.length;
    const standIns = joined ? this.unmatched(joined, kept, conditions) : [];
    this.table = withRows(this.table, kept.concat(standIns));
  }

  /**
   * Tells of the rows of either table that found no match. Gives the stand-ins of subjects who stay
   * all the same.
   */
  private unmatched(joined: Joined, kept: number[], conditions: Condition[]): number[] {
    const { file, match, added } = joined;
    const tell = (count: number, what: string, warning: string): void => {
      this.counts[what] = count;
      if (count > 0) this.warn(warning);
    };
    const alone = kept.filter((row) => match[row] < 0).length;
    const noMatch = `${plural(alone, "row")} found no match in ${file}, whose columns are missing there.`;
    tell(alone, `rows with no match in ${file}`, noMatch);
    if (alone > 0) this.noMatch = noMatch;

    const { rows, unjudged, lacking } = standInsOf(this.input, joined, kept, conditions, (column) =>
      this.sourcesOf(column),
    );
    const input = new Input(withRows(this.table, kept), this.reading);
    const shape = unlessRefused(() => outcomeShape(input));
    // A table of sites or the like has no subjects; and with one row a subject, no row means no
    // outcome.
    const stay =
      shape === "visit-log"
        ? input.columnsFor(ID).some((column) => added.includes(column))
        : shape === "intervals" && this.reading.deaths !== undefined;
    if (!stay) {
      tell(
        rows.length,
        `rows of ${file} with no match`,
        `${plural(rows.length, "row")} of ${file} found no match in the data, and are not used.`,
      );
      return [];
    }
    tell(
      rows.length,
      `subjects of ${file} with no visit`,
      `No visit was found for ${plural(rows.length, "subject")} of ${file}; they are kept.`,
    );
    if (unjudged.size > 0)
      this.doubts.push(
        `\`where\` cannot judge ${plural(unjudged.size, "subject")} with no visit, and keeps them. Add ${listOf([...lacking])} to ${file}.`,
      );
    return rows;
  }

  /** A clue to why no row was kept. */
  private valuesIn(conditions: Condition[]): string {
    const { columns } = conditions.find(({ truths }) => !truths.includes(1)) ?? conditions[0];
    if (columns.length === 0) return "Check the condition.";
    const values = [...new Set(this.input.labels(columns[0]))].filter((label) => label !== null);
    return `The column "${columns[0]}" holds ${listOf(values) || "nothing"}.`;
  }

  /** A role that is mapped to several columns gets one, of their labels together. */
  private combine(role: string): void {
    const name = this.reading.columns?.[role];
    if (name === undefined) return;
    const { input } = this;
    const isOneColumn = unlessRefused(() => input.columnOf(name)) !== undefined;
    const parts = this.reading.combined?.[role] ?? (isOneColumn ? [name] : name.split(/ *, */));
    if (parts.length < 2) return;
    const columns = parts.map((part) => input.labels(part));
    const quoted = (label: string): string =>
      / \/ |"/.test(label) ? JSON.stringify(label) : label;
    const cells = columns[0].map((_, row) => {
      const labels = columns.map((column) => column[row]).filter((label) => label !== null);
      return labels.length < parts.length ? null : labels.map(quoted).join(" / ");
    });
    this.parts.set(name, parts);
    this.table = withColumn(this.table, name, { cells: () => cells });
  }

  private recodeStatus(whole: Input): void {
    const { input, reading } = this;
    if (!reading.eventCodes && this.table.generated) return;
    const role = input.has(EVENT) && input.has(START) ? EVENT : STATUS;
    const column = reading.eventCodes
      ? input.columnOf(role)
      : unlessRefused(() => input.columnOf(role));
    if (column === undefined || !(reading.eventCodes || isCdiscFlag(input, column))) return;
    if (!reading.eventCodes)
      this.doubts.push(
        `The column "${column}" is read as CDISC defines it: 0 is an event, and any other number is censored. Confirm that with eventCodes: [0], or reverse it with eventCodes: [1].`,
      );
    const codes = reading.eventCodes ?? [0];
    const flags = eventFlags(input, whole, column, codes);
    this.warnings.push(...input.record.warnings);
    const name = `${column} in [${codes.join(", ")}]`;
    this.parts.set(name, [column]);
    this.table = withColumn(this.table, name, { cells: () => flags, from: column, recoded: true });
    this.reading = {
      ...reading,
      eventCodes: codes,
      columns: { ...reading.columns, [role.name]: name },
    };
  }
}

/**
 * Columns that are not there are passed over, so that one job serves extracts from before and after
 * a change.
 */
function renamed(table: Table, rename: Record<string, string> = {}): Table {
  const input = new Input(table, {});
  const newNames = new Map(
    Object.entries(rename).map(([old, name]) => [unlessRefused(() => input.columnOf(old)), name]),
  );
  const sources = new Map<string, string>();
  for (const old of table.names) {
    const name = newNames.get(old) ?? old;
    if (sources.has(name))
      input.refuse(
        `\`rename\` would make both "${sources.get(name)}" and "${old}" the column "${name}".`,
        "Rename the other one too.",
      );
    sources.set(name, old);
  }
  return withNames(table, sources);
}
