import { type ArrowTable, type Cell, type Table, lazyTable, toCell } from "./table.ts";

// Arrow's type ids, so that reading a table that is already in memory does not load Arrow.
const [DECIMAL, DATE, TIMESTAMP] = [7, 8, 10];

export function isArrowTable(data: object): data is ArrowTable {
  return typeof (data as ArrowTable).getChild === "function";
}

export function tableOfArrow(arrow: ArrowTable, file?: string): Table {
  const { fields } = arrow.schema;
  const column = (name: string): Cell[] => {
    const { type } = fields.find((field) => field.name === name) as {
      type?: { typeId: number; scale?: number };
    };
    // Iterating keeps nulls, which toArray() would turn into 0.
    return Array.from(arrow.getChild(name) ?? [], (value) => {
      if (value == null) return null;
      if (type?.typeId === DECIMAL) return Number(`${String(value)}e${-(type.scale ?? 0)}`);
      return type?.typeId === DATE || type?.typeId === TIMESTAMP ? new Date(value as number) : toCell(value);
    });
  };
  return lazyTable({ file, names: fields.map(({ name }) => name), rowCount: arrow.numRows, column });
}
