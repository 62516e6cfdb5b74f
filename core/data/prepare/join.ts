// A table with one row a subject, joined to the data. Each of its subjects also gets a stand-in
// row, empty but for that table's columns, so that one who has no visit is not lost.
import { cached } from "../../collections.ts";
import { JobError } from "../../results/errors.ts";
import { isMissing, toLabel, toNumber } from "../cells.ts";
import { ColumnReader } from "../columns.ts";
import { Input } from "../input.ts";
import { nameKey } from "../roles.ts";
import { type Cell, type Table, cellError, lazyTable, placeOf } from "../table.ts";
import { cellsAt } from "./views.ts";

export interface Joined {
  /** The data's rows, then the stand-ins. */
  table: Table;
  /** How many rows are the data's. */
  own: number;
  /** Each row's place in the joined table; -1 if it found no match. */
  match: number[];
  /** The joined table's name. */
  file: string;
  /** Its columns. */
  added: string[];
}

export function join(data: Table, other: Table, file: string, on: string[]): Joined {
  const [keys, otherKeys] = [data, other].map((table) => keysOf(table, on));
  const rowOf = new Map<string | null, number>();
  otherKeys.forEach((key, row) => key !== null && cached(rowOf, key, () => row));
  new Input(other, {}).require(
    on[0],
    (row) => rowOf.get(otherKeys[row]) === row,
    (cell, row) =>
      otherKeys[row] === null
        ? "The key is missing."
        : `The key ${cell} stands in row ${rowOf.get(otherKeys[row])! + 1} too.`,
    "A joined table needs one row a key. Give the table with several rows a subject as `data`, or list more columns in `on`.",
  );
  const own = data.rowCount;
  const match = [...keys.map((key) => rowOf.get(key) ?? -1), ...otherKeys.keys()];
  if (!keys.some((key) => rowOf.has(key)))
    throw new JobError({
      file: data.file,
      cause: `No row has a match in ${file}: the keys start with "${keys[0]}" here, and with "${otherKeys[0]}" there.`,
      remedy: "Check `on`, and that both files write the keys alike.",
    });

  // A column that both tables have is one column, whatever its case.
  const twinOf = (name: string): string | undefined =>
    data.names.find((each) => each === name) ??
    data.names.find((each) => nameKey(each) === nameKey(name));
  const added = new Map(other.names.map((name) => [twinOf(name) ?? name, name]));
  const isKey = (name: string): boolean => on.some((key) => nameKey(key) === nameKey(name));
  const column = (name: string): ArrayLike<Cell> => {
    if (!added.has(name)) return cellsAt(data.column(name), [...match.keys()]);
    const theirs = cellsAt(other.column(added.get(name)!), match);
    if (!data.names.includes(name)) return theirs;
    const ours = cellsAt(data.column(name), [...match.keys()]);
    return match.map((_, row) => {
      if (isMissing(ours[row])) return theirs[row];
      if (isMissing(theirs[row]) || isKey(name) || agree(ours[row], theirs[row])) return ours[row];
      throw cellError(
        data,
        row,
        name,
        `The value is ${toLabel(ours[row])} here, but ${toLabel(theirs[row])} in ${file}.`,
        `Correct one; or, if they are different things, give \`join\` the key rename: { ${added.get(name)}: … }.`,
      );
    });
  };
  const table = lazyTable({
    ...data,
    names: [...new Set([...data.names, ...added.keys()])],
    rowCount: match.length,
    column,
    about: (name) =>
      data.names.includes(name) ? data.about?.(name) : other.about?.(added.get(name)!),
    place: (row, name) =>
      row >= own || (match[row] >= 0 && added.has(name!) && !data.names.includes(name!))
        ? { ...placeOf(other, match[row], name), file }
        : placeOf(data, row, name),
  });
  return { table, own, match, file, added: [...added.keys()] };
}

/** A key of 7 matches 7.0, as another program may have written it, but not 007. */
function keysOf(table: Table, on: string[]): (string | null)[] {
  const reader = new ColumnReader(table, {});
  const columns = on.map((name) => reader.cells(reader.find(name)));
  return Array.from({ length: table.rowCount }, (_, row) =>
    columns.some((cells) => isMissing(cells[row]))
      ? null
      : columns.map((cells) => toLabel(cells[row]).replace(/^(\d+)\.0$/, "$1")).join("\u0000"),
  );
}

function agree(ours: Cell, theirs: Cell): boolean {
  return toLabel(ours) === toLabel(theirs) || (toNumber(ours) ?? NaN) === toNumber(theirs);
}
