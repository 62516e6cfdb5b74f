// The figures that a paper printed, one a row.
import { groupBy } from "../collections.ts";
import type { Table } from "../data/table.ts";
import { pow } from "../numeric/math.ts";
import { InputError } from "../results/errors.ts";

export type Fields = Record<string, unknown>;

export interface Published {
  table: string;
  scenario: string;
  n: number | null;
  method: string;
  quantity: string;
  value: number;
  /** How many replicates the paper used; null if it used none or does not say. */
  replicates: number | null;
  /** Printed decimal places. */
  decimals: number;
  /** What rules can test and fill in: the columns, and the parts of `scenario`. */
  fields: Fields;
}

const COLUMNS = ["table", "scenario", "n", "method", "quantity", "value", "replicates"] as const;
type Printed = Record<(typeof COLUMNS)[number], string>;

export function typed(text: string): string | number | boolean {
  if (text === "true" || text === "false") return text === "true";
  return text.trim() !== "" && Number.isFinite(Number(text)) ? Number(text) : text;
}

/** `a=1;b=2` or `a=1 b=2`. Words without a key make the field `name`. */
export function scenarioFields(scenario: string): Fields {
  const parts = scenario.split(scenario.includes(";") ? ";" : " ").map((part) => part.trim());
  const name = parts.filter((part) => !part.includes("=")).join(" ");
  const pairs = parts.filter((part) => part.includes("=")).map((part) => part.split(/=(.*)/));
  return {
    ...(name && { name }),
    ...Object.fromEntries(pairs.map(([key, text]) => [key, typed(text)])),
  };
}

function decimalsOf(text: string): number {
  const [digits, exponent = "0"] = text.split(/e/i);
  return (digits.split(".")[1]?.length ?? 0) - Number(exponent);
}

/**
 * Where trailing zeros were lost, 0 beside 0.036 stands for 0.000 and must not pass for anything
 * below a half.
 */
function printedDecimals(rows: Printed[]): Map<Printed, number> {
  const decimals = new Map<Printed, number>();
  for (const [, column] of groupBy(rows, ({ table, quantity }) => `${table}\0${quantity}`)) {
    const plain = column.map(({ value }) => value).filter((value) => !/e/i.test(value));
    const keepsZeros = plain.some((value) => /\.\d*0$/.test(value));
    const most = Math.max(...plain.map(decimalsOf));
    for (const row of column) {
      const asWritten = /e/i.test(row.value) || (keepsZeros && row.value.includes("."));
      decimals.set(row, asWritten ? decimalsOf(row.value) : most);
    }
  }
  return decimals;
}

export function lastDigit(decimals: number): number {
  return pow(10, -decimals);
}

export function readPublished(source: Table): Published[] {
  const { file } = source;
  const missing = COLUMNS.find((name) => !source.names.includes(name));
  if (missing)
    throw new InputError({
      file,
      cause: `There is no column "${missing}".`,
      remedy: `The columns are ${COLUMNS.join(", ")}.`,
    });
  const rows = Array.from(
    { length: source.rowCount },
    (_, row) =>
      Object.fromEntries(
        COLUMNS.map((name) => [name, String(source.column(name)[row] ?? "")]),
      ) as Printed,
  );
  const decimals = printedDecimals(rows);
  return rows.map((printed, row) => {
    const numberIn = (column: keyof Printed): number => {
      const value = typed(printed[column]);
      if (typeof value === "number") return value;
      throw new InputError({ file, row: row + 1, column, cause: `"${value}" is not a number.` });
    };
    const { table, scenario, method, quantity } = printed;
    const n = printed.n ? numberIn("n") : null;
    const replicates = printed.replicates ? numberIn("replicates") : null;
    return {
      table,
      scenario,
      n,
      method,
      quantity,
      replicates,
      value: numberIn("value"),
      decimals: decimals.get(printed)!,
      fields: { scenario, ...scenarioFields(scenario), table, n, method, quantity, replicates },
    };
  });
}
