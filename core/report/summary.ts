// The result tables as files.
import type { Outcome } from "../program.ts";
import {
  type ColumnTypes,
  ESTIMATE_COLUMNS,
  PERFORMANCE_COLUMNS,
  type Row,
} from "../results/rows.ts";

export function summaryTable(outcome: Outcome): { columns: ColumnTypes; rows: Row[] } {
  return outcome.kind === "analysis"
    ? { columns: ESTIMATE_COLUMNS, rows: outcome.result.estimates }
    : { columns: { ...outcome.varied, ...PERFORMANCE_COLUMNS }, rows: outcome.result.performance };
}

function spell(value: number): string {
  return Number.isNaN(value) ? "" : String(value).replace("Infinity", "Inf");
}

/** JSON has no infinities, so they are written "Inf" and "-Inf". */
export function toJson(value: unknown, indent?: number): string {
  return `${JSON.stringify(value, (_, part: unknown) => (part === Infinity || part === -Infinity ? spell(part) : part), indent)}\n`;
}

/** Reads what `toJson` wrote of a result. */
export function fromJson<Value>(text: string): Value {
  const numeric = { ...ESTIMATE_COLUMNS, ...PERFORMANCE_COLUMNS, loglik: "number" } as ColumnTypes;
  return JSON.parse(text, (key, value: unknown) =>
    numeric[key] === "number" && (value === "Inf" || value === "-Inf")
      ? Number(value.replace("Inf", "Infinity"))
      : value,
  ) as Value;
}

const ROWS_AT_ONCE = 1000;

/** The bytes of `toJson` for a record of tables, without ever holding its whole text. */
export function toJsonBytes(tables: object): Uint8Array {
  function* pieces(): Generator<string> {
    let separator = "{";
    for (const [name, rows] of Object.entries(tables) as [string, unknown[]][]) {
      yield `${separator}"${name}":[`;
      for (let i = 0; i < rows.length; i += ROWS_AT_ONCE)
        yield (i > 0 ? "," : "") + toJson(rows.slice(i, i + ROWS_AT_ONCE)).slice(1, -2);
      separator = "],";
    }
    yield "]}\n";
  }
  let length = 0;
  for (const piece of pieces()) length += Buffer.byteLength(piece);
  const bytes = Buffer.alloc(length);
  length = 0;
  for (const piece of pieces()) length += bytes.write(piece, length);
  return bytes;
}

export function toCsv(names: readonly string[], rows: readonly Row[]): string {
  const cell = (value: Row[string]): string => {
    if (typeof value === "number") return spell(value);
    // A spreadsheet would run text that starts like a formula.
    const text = String(value ?? "").replace(/^(?![+-]?[\d.]+$)(?=[=+\-@\t\r])/, "'");
    return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  const line = (cells: readonly Row[string][]): string => cells.map(cell).join(",");
  return [line(names), ...rows.map((row) => line(names.map((name) => row[name]))), ""].join("\n");
}

export async function toParquet(columns: ColumnTypes, rows: readonly Row[]): Promise<Uint8Array> {
  const { parquetWriteBuffer } = await import("hyparquet-writer");
  const columnData = Object.entries(columns).map(([name, type]) =>
    type === "number"
      ? { name, type: "DOUBLE" as const, data: rows.map((row) => row[name] ?? null) }
      : {
          name,
          type: "STRING" as const,
          data: rows.map((row) => (row[name] == null ? null : String(row[name]))),
        },
  );
  return new Uint8Array(parquetWriteBuffer({ columnData }));
}
