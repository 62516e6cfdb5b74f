// JSON as pandas, Spark, DuckDB and R write it: records, one to a line or in an array, or columns.
import { InputError, messageOf } from "../../../results/errors.ts";
import { requireWithin } from "../../limits.ts";
import { type Table, lazyTable, toCell } from "../../table.ts";
import { unreadType } from "../guard.ts";

type Fields = Record<string, unknown>;

const isNested = (value: unknown): value is Fields => typeof value === "object" && value !== null;
const isRecord = (value: unknown): value is Fields => isNested(value) && !Array.isArray(value);

/** Text; and the numbers that the parser would round or refuse: long ids, and Python's NaN. */
const TOKEN = /"[^"\\]*(?:\\.[^"\\]*)*"|(?<![\d.eE+-])(-?\d{16,}(?![\d.eE])|NaN|-?Infinity)/g;

export function readJson(text: string, file: string): Table {
  const exact = /\d{16}|NaN|Infinity/.test(text)
    ? text.replace(TOKEN, (token, number?: string) => (number ? `"${number}"` : token))
    : text;
  const parse = (json: string, line?: number): unknown => {
    try {
      return JSON.parse(json);
    } catch (error) {
      throw new InputError({
        file,
        line,
        cause: `This is not valid JSON: ${messageOf(error).slice(0, 100)}.`,
        remedy: "It may be cut short. Export it again.",
      });
    }
  };
  if (!/^\s*\{.*\}\s*\n\s*\{/.test(exact)) return tableOfRecords(recordsOf(parse(exact)), file);
  const lines = exact.split("\n");
  const filled = [...lines.keys()].filter((index) => lines[index].trim() !== "");
  const records = filled.map((index) => parse(lines[index], index + 1));
  return { ...tableOfRecords(records, file), line: (row) => filled[row] + 1 };
}

/** The layouts are those that pandas calls records, split, table, index and columns. */
function recordsOf(json: unknown): unknown[] {
  if (Array.isArray(json)) return json;
  const { columns, data } = json as Fields;
  if (Array.isArray(columns) && Array.isArray(data))
    return data.map((row) =>
      Array.isArray(row) && row.length === columns.length
        ? Object.fromEntries(columns.map((name, i) => [name, row[i]]))
        : null,
    );
  if (Array.isArray(data) && data.some(isRecord)) return data;

  const entries = Object.entries(json as Fields);
  if (!entries.every(([, value]) => isNested(value))) return [json];
  if (entries.every(([key]) => /^\d+$/.test(key))) return entries.map(([, record]) => record);
  const records = new Map<string, Fields>();
  for (const [name, column] of entries)
    for (const [key, value] of Object.entries(column as Fields))
      records.set(key, Object.assign(records.get(key) ?? {}, { [name]: value }));
  // A short column would otherwise end in missing values, which are open ends.
  return [...records.values()].map((record) =>
    Object.keys(record).length === entries.length ? record : null,
  );
}

/** A record may lack a field: Spark leaves missing values out. */
function tableOfRecords(records: unknown[], file: string): Table {
  requireWithin("rows", records.length, file);
  const names = new Set<string>();
  records.forEach((record, index) => {
    if (!isRecord(record))
      throw new InputError({
        file,
        row: index + 1,
        cause: "The row is not a record with a value for each column.",
        remedy: 'Export an array of records, as in [{ "left": 1, "right": 2 }].',
      });
    for (const name in record) names.add(name);
  });
  requireWithin("columns", names.size, file);
  requireWithin("cells", names.size * records.length, file);
  return lazyTable({
    file,
    names: [...names],
    rowCount: records.length,
    column: (name) =>
      (records as Fields[]).map((record) => {
        const value = Object.hasOwn(record, name) ? record[name] : null;
        if (isNested(value)) throw unreadType(file, name, "lists or records");
        return toCell(value);
      }),
  });
}
