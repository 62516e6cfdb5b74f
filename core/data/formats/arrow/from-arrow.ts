// An Arrow table's columns as cells. It may be the user's own, so Arrow is not loaded for this.
import {
  type About,
  type ArrowTable,
  type Cell,
  type Table,
  lazyTable,
  toCell,
} from "../../table.ts";
import { unreadType } from "../guard.ts";
import { TICKS, decimalCell, shortestFloat, signedInteger, utf8Text } from "../values.ts";

interface ArrowType {
  typeId: number;
  scale: number;
  precision: number;
  unit: number;
  timezone?: string | null;
  dictionary?: ArrowType;
}

// Arrow's ids of types, and of a precision.
const [FLOAT, DECIMAL, DATE, TIMESTAMP, DURATION] = [3, 7, 8, 10, 18];
const PLAIN = [1, 2, 5, 6, 20, 24];
const BINARY = [4, 15, 19, 23];
const SINGLE = 1;
const UNREAD: Record<number, string> = { 9: "times of day", 11: "calendar intervals" };

export function isArrowTable(data: object): data is ArrowTable {
  return typeof (data as ArrowTable).getChild === "function";
}

/** `guarded` runs the code that takes values from Arrow. */
export function tableOfArrow(
  arrow: ArrowTable,
  file?: string,
  guarded = (read: () => Cell[]): Cell[] => read(),
): Table {
  const fields = arrow.schema.fields as { name: string; type: ArrowType }[];
  const typeOf = (name: string): ArrowType => {
    const { type } = fields.find((field) => String(field.name) === name)!;
    return type.dictionary ?? type;
  };

  const column = (name: string): Cell[] => {
    const convert = converter(typeOf(name), (what) => unreadType(file, name, what));
    return guarded(() => {
      const cells: Cell[] = [];
      // Iterating keeps nulls, which toArray() would turn into 0.
      for (const value of arrow.getChild(name) ?? []) {
        if (value === undefined || cells.length === arrow.numRows)
          throw new Error("a column does not match the table's length");
        cells.push(value === null ? null : convert(value as never));
      }
      if (cells.length < arrow.numRows) throw new Error("a column is shorter than the table");
      return cells;
    });
  };
  const about = (name: string): About => {
    const { typeId, timezone } = typeOf(name);
    return { duration: typeId === DURATION, zone: timezone ?? undefined };
  };
  const names = fields.map(({ name }) => String(name));
  return lazyTable({ file, names, rowCount: arrow.numRows, column, about });
}

function converter(type: ArrowType, unread: (what: string) => Error): (value: never) => Cell {
  const { typeId, scale, unit } = type;
  if (typeId === FLOAT) return type.precision === SINGLE ? shortestFloat : toCell;
  if (PLAIN.includes(typeId)) return toCell;
  if (typeId === DATE || typeId === TIMESTAMP) return (value: number) => new Date(value);
  if (typeId === DURATION) return (value: bigint) => Number(value) / TICKS[unit];
  if (typeId === DECIMAL)
    // From its bytes, since Arrow prints only those of 128 bits right.
    return ({ buffer, byteOffset, byteLength }: Uint32Array) =>
      decimalCell(
        signedInteger(new Uint8Array(buffer, byteOffset, byteLength).slice().reverse()),
        scale,
      );
  if (BINARY.includes(typeId))
    return (bytes: Uint8Array) => {
      const text = utf8Text(bytes);
      if (text === undefined) throw unread("binary data");
      return text;
    };
  throw unread(`${UNREAD[typeId] ?? "lists or records"} (${String(type).slice(0, 60)})`);
}
