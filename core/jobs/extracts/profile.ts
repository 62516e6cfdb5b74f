// What a run remembers of its data, so that the next extract can be held against it.
import * as z from "zod";
import { isMissing, toLabel, toNumber } from "../../data/cells.ts";
import { Input } from "../../data/input.ts";
import { CLUSTER, ID, PSU } from "../../data/roles.ts";
import { readIntervals } from "../../data/shapes/intervals.ts";
import type { Cell, Table } from "../../data/table.ts";
import { unlessRefused } from "../../results/errors.ts";
import { type Entry, isRead } from "../entries.ts";

export const profileSchema = z.object({
  file: z.string(),
  /** Of the file, before `where`. */
  rows: z.int(),
  /** Subjects who have had the event; null if no method reads the intervals of one event. */
  events: z.number().nullable(),
  /** Of each column that was read as a factor, in their order. */
  levels: z.array(z.tuple([z.string(), z.array(z.string())])),
  /** Hashes of each subject's id and of its values in `columns`, and the ids with the event. */
  subjects: z
    .object({
      columns: z.array(z.string()),
      ids: z.array(z.number()),
      values: z.array(z.number()),
      withEvent: z.array(z.number()).nullable(),
    })
    .optional(),
});

export type Profile = z.output<typeof profileSchema>;

/** A column with more values names subjects or sites, which come and go. */
const MOST_LEVELS = 50;

export function profileOf(table: Table, entries: Entry[], withSubjects: boolean): Profile {
  let events: Events | undefined;
  for (const entry of entries) events ??= eventsOf(entry, withSubjects);
  return {
    file: table.file ?? "",
    rows: table.rowCount,
    events: events?.count ?? null,
    levels: levelsOf(entries),
    subjects: withSubjects ? unlessRefused(() => subjectsOf(entries, events?.ids)) : undefined,
  };
}

interface Events {
  count: number;
  ids?: number[];
}

/** Among the rows that an entry analysed. */
function eventsOf(entry: Entry, withIds: boolean): Events | undefined {
  const { table, reading } = entry.prepared;
  const parts = entry.samples.filter(isRead).map(({ rows }) =>
    unlessRefused(() => {
      const input = new Input(table, reading, rows);
      const { right, weight } = readIntervals(input, { reversible: true });
      const had = [...right.keys()].filter((i) => right[i] < Infinity);
      const ids = withIds && input.has(ID) ? unlessRefused(() => input.cells(ID)) : undefined;
      return {
        count: had.reduce((sum, i) => sum + (reading.weights === "sampling" ? 1 : weight[i]), 0),
        ids: ids ? had.map((i) => hashOf(textOf(ids[i]))) : [],
      };
    }),
  );
  if (parts.length === 0 || !parts.every((part) => part !== undefined)) return undefined;
  return {
    count: parts.reduce((sum, { count }) => sum + count, 0),
    ids: [...new Set(parts.flatMap(({ ids }) => ids))],
  };
}

function levelsOf(entries: Entry[]): Profile["levels"] {
  const levels = new Map<string, string[]>();
  for (const entry of entries) {
    const factors = entry.samples.filter(isRead).flatMap(({ record }) => {
      const units = [ID, CLUSTER, PSU].map(({ name }) => record.roles[name]);
      return [...record.factors].filter((column) => !units.includes(column));
    });
    for (const column of new Set([...factors, ...(entry.step.by ?? [])])) {
      if (levels.has(column)) continue;
      const input = new Input(entry.prepared.table, entry.prepared.reading);
      input.select(input.cells(column).flatMap((cell, row) => (isMissing(cell) ? [] : row)));
      levels.set(column, input.factor(column).levels);
    }
  }
  return [...levels].filter(([, own]) => own.length <= MOST_LEVELS);
}

/** Only the columns that a method read count, so that a column of export times changes nobody. */
function subjectsOf(entries: Entry[], withEvent?: number[]): Profile["subjects"] {
  const { table, reading } = entries[0].prepared;
  const input = new Input(table, reading);
  if (!input.has(ID)) return undefined;
  const read = entries.flatMap((entry) => [
    ...entry.samples.filter(isRead).flatMap(({ record }) => [...record.columns]),
    ...(entry.step.by ?? []),
  ]);
  const columns = [...new Set(read)].filter((column) => table.names.includes(column)).sort();
  const cells = columns.map((column) => input.cells(column));
  const values = new Map<number, number>();
  input.cells(ID).forEach((cell, row) => {
    if (isMissing(cell)) return;
    const [id, value] = [textOf(cell), cells.map((each) => textOf(each[row])).join("\0")].map(
      hashOf,
    );
    // A sum, so that the order of a subject's rows does not matter.
    values.set(id, ((values.get(id) ?? 0) + (value >>> 0)) >>> 0);
  });
  return {
    columns,
    ids: [...values.keys()],
    values: [...values.values()],
    withEvent: withEvent ?? null,
  };
}

/** The same in every format: 1.50 is 1.5. The ids 007 and 7 stay apart, and so do long ones. */
function textOf(cell: Cell): string {
  if (isMissing(cell)) return "";
  const label = toLabel(cell);
  return label.includes(".") ? String(toNumber(label) ?? label) : label;
}

/** 52 bits from two multiplicative hashes. SHA-256 would take longer than most fits. */
function hashOf(text: string): number {
  let [low, high] = [0x811c9dc5, 0x9e3779b9];
  for (let i = 0; i < text.length; i++) {
    low = Math.imul(low ^ text.charCodeAt(i), 0x85ebca6b);
    low ^= low >>> 15;
    high = Math.imul(high ^ text.charCodeAt(i), 0xc2b2ae35);
    high ^= high >>> 13;
  }
  return (high >>> 12) * 0x100000000 + (low >>> 0);
}
