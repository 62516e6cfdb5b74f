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

export function toCsv(names: readonly string[], rows: readonly Row[]): string {
  const cell = (value: Row[string]): string => {
    if (typeof value === "number") return spell(value);
    // A spreadsheet would run text that starts like a formula.
    const text = String(value ?? "").replace(/^(?![+-]?[\d.]+$)(?=[=+\-@\t\r])/, "'");
    return /[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
  };
  return [names, ...rows.map((row) => names.map((name) => row[name]))]
    .map((cells) => `${cells.map(cell).join(",")}\n`)
    .join("");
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
