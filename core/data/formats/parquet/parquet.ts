import { parquetMetadata, parquetSchema } from "hyparquet";
import { cached } from "../../../collections.ts";
import { requireWithin } from "../../limits.ts";
import type { About, Cell, Table } from "../../table.ts";
import { CELL_BYTES, Guard, type Size, unreadType } from "../guard.ts";
import { type Page, pagesOf } from "./pages.ts";
import { type ColumnType, columnType, notesOf } from "./types.ts";

/** What a value takes while its page is decoded, in bytes: a big integer, or a view of the page. */
const PASSING_BYTES = { number: 48, text: 128, date: 48 };

export function readParquet(bytes: Uint8Array, file: string): Table {
  return parquetTable(bytes, new Guard(file, "Parquet"));
}

/** Only the footer is read here; a column is measured and decoded when a method asks for it. */
export function parquetTable(bytes: Uint8Array, guard: Guard): Table {
  const { file } = guard;
  const { metadata, fields, notes } = guard.decode(bytes.length, () => {
    const whole = bytes.length === bytes.buffer.byteLength ? bytes : new Uint8Array(bytes);
    const metadata = parquetMetadata(whole.buffer as ArrayBuffer);
    return { metadata, fields: parquetSchema(metadata).children, notes: notesOf(metadata, file) };
  });
  const rowCount = metadata.row_groups.reduce((total, group) => total + Number(group.num_rows), 0);
  requireWithin("rows", rowCount, file);
  requireWithin("columns", fields.length, file);
  if (
    rowCount !== Number(metadata.num_rows) ||
    metadata.row_groups.some((group) => group.num_rows < 0)
  )
    throw guard.damaged("its counts of rows disagree");
  const names = fields.map(({ element }) => String(element.name));

  const plans = new Map<string, { type: ColumnType; pages: Page[] }>();
  const planOf = (name: string): { type: ColumnType; pages: Page[] } =>
    cached(plans, name, () => {
      const field = fields[names.indexOf(name)];
      const type = columnType(field, notes.get(name) ?? {}, (what) => unreadType(file, name, what));
      const pages = guard.decode(bytes.length, () =>
        metadata.row_groups.flatMap(({ columns, num_rows }) => {
          const chunk = columns.find(({ meta_data }) => meta_data?.path_in_schema[0] === name);
          if (!chunk) throw guard.damaged(`a part of the column "${name}" is lost`);
          return pagesOf(bytes, chunk.meta_data!, field.element, Number(num_rows));
        }),
      );
      return { type, pages };
    });

  const column = (name: string): ArrayLike<Cell> => {
    const { type, pages } = planOf(name);
    const size = pages.reduce((total, page) => total + page.size + 8 * page.count, 0);
    return guard.decode(size, () => cellsOf(pages, type, rowCount));
  };
  const about = (name: string): About => {
    const { ticks, zone } = notes.get(name) ?? {};
    const isInterval = fields[names.indexOf(name)]?.element.converted_type === "INTERVAL";
    return { duration: ticks !== undefined || isInterval, zone };
  };
  return guard.table({ names, rowCount, column, about }, (name) => sizeOf(planOf(name), guard));
}

/** From the pages' headers. Rows that point into a dictionary share its cells. */
function sizeOf(
  { type: { kind }, pages }: { type: ColumnType; pages: Page[] },
  guard: Guard,
): Size {
  let [kept, passing] = [0, 0];
  for (const page of pages) {
    const own = page.isIndexed ? 0 : page.count;
    kept += CELL_BYTES.number * (page.count - own) + CELL_BYTES[kind] * own;
    if (kind === "text" && !page.isIndexed) kept += page.size;
    passing = Math.max(passing, page.size + 8 * page.count + PASSING_BYTES[kind] * own);
  }
  // To measure what texts copy, pages must be decompressed; so first hold them against the limit.
  guard.reserve({ kept: 0, passing: kept + passing });
  for (const page of pages.filter(({ encoding }) => encoding === "DELTA_BYTE_ARRAY")) {
    const copied = guard.decode(page.size + 8 * page.count, () => page.copiedBytes());
    [kept, passing] = [kept + copied, Math.max(passing, copied)];
  }
  return { kept, passing };
}

function cellsOf(pages: Page[], type: ColumnType, rowCount: number): ArrayLike<Cell> {
  // A missing number is NaN: beside a null, each number would take three times the memory.
  const missing = type.kind === "number" ? NaN : null;
  const cells: Record<number, Cell> & ArrayLike<Cell> = type.isPlain
    ? new Float64Array(rowCount)
    : new Array<Cell>(rowCount);
  let [row, dictionary] = [0, [] as ArrayLike<Cell>];
  for (const page of pages) {
    const { values, present } = page.read();
    const own = page.isIndexed
      ? Array.from(values, (index) => dictionary[index as number])
      : type.cells(values);
    if (page.isDictionary) dictionary = own;
    else
      for (let i = 0, next = 0; i < page.count; i++) {
        const cell = present?.[i] === 0 ? missing : own[next++];
        if (cell === undefined) throw new Error("a value is lost");
        cells[row++] = cell;
      }
  }
  return cells;
}
