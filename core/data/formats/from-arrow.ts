import { InputError } from "../../results/errors.ts";
import {
  type ArrowTable,
  type Cell,
  type Table,
  lazyTable,
  shortestFloat,
  toCell,
} from "../table.ts";

interface ArrowType {
  typeId: number;
  scale?: number;
  precision?: number;
  dictionary?: ArrowType;
}

// Arrow's type ids, so that reading a table that is already in memory does not load Arrow.
const [FLOAT, DECIMAL, DATE, TIMESTAMP, DURATION] = [3, 7, 8, 10, 18];
const SINGLE = 1;

export function isArrowTable(data: object): data is ArrowTable {
  return typeof (data as ArrowTable).getChild === "function";
}

function converter({
  typeId,
  scale = 0,
  precision,
  dictionary,
}: ArrowType): (value: unknown) => Cell {
  if (dictionary) return converter(dictionary);
  if (typeId === DECIMAL) return (value) => Number(`${String(value)}e${-scale}`);
  if (typeId === DATE || typeId === TIMESTAMP) return (value) => new Date(value as number);
  return typeId === FLOAT && precision === SINGLE
    ? (value) => shortestFloat(value as number)
    : toCell;
}

export function tableOfArrow(arrow: ArrowTable, file?: string): Table {
  const { fields } = arrow.schema;
  const column = (name: string): Cell[] => {
    const { type } = fields.find((field) => String(field.name) === name) as unknown as {
      type: ArrowType;
    };
    if (type.typeId === DURATION)
      throw new InputError({
        file,
        column: name,
        cause: "The column holds durations.",
        remedy: "Export them as numbers, such as days.",
      });
    const convert = converter(type);
    const cells: Cell[] = [];
    // Iterating keeps nulls, which toArray() would turn into 0.
    for (const value of arrow.getChild(name) ?? []) {
      if (value === undefined || cells.length === arrow.numRows)
        throw new Error("a column does not match the table's length");
      cells.push(value === null ? null : convert(value));
    }
    if (cells.length < arrow.numRows) throw new Error("a column is shorter than the table");
    return cells;
  };
  return lazyTable({
    file,
    names: fields.map(({ name }) => String(name)),
    rowCount: arrow.numRows,
    column,
  });
}
