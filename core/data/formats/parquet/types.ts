// What a Parquet column's values mean.
import { Duration } from "apache-arrow/fb/duration";
import { Timestamp } from "apache-arrow/fb/timestamp";
import { Type } from "apache-arrow/fb/type";
import type { FileMetaData, SchemaElement, SchemaTree } from "hyparquet";
import { DEFAULT_PARSERS, convert } from "hyparquet/src/convert.js";
import { type Cell, toCell } from "../../table.ts";
import { fieldsOf, schemaOfMessage } from "../arrow/schema.ts";
import type { CELL_BYTES } from "../guard.ts";
import {
  TICKS,
  bufferOf,
  decimalCell,
  shortestFloat,
  signedInteger,
  spanInDays,
  utf8Text,
} from "../values.ts";

/** What Parquet has no type for, and writers note in the footer. */
export interface Note {
  /** In a day, if the column's integers are durations. */
  ticks?: number;
  zone?: string;
}

export interface ColumnType {
  kind: keyof typeof CELL_BYTES;
  /** The cells of some values as they are stored, with no null among them. */
  cells(values: ArrayLike<unknown>): ArrayLike<Cell>;
  /** They are doubles already, and need no conversion. */
  isPlain?: boolean;
}

const UNREAD = ["TIME", "TIME_MILLIS", "TIME_MICROS", "BSON", "GEOMETRY", "GEOGRAPHY"];

/** `unread` makes the error for a type that is not read. */
export function columnType(
  { element, children }: SchemaTree,
  { ticks }: Note,
  unread: (what: string) => Error,
): ColumnType {
  if (children.length > 0 || element.repetition_type === "REPEATED")
    throw unread("lists or records");
  const { type, logical_type: logical } = element;
  const meaning = logical?.type ?? element.converted_type ?? "";
  if (UNREAD.includes(meaning)) throw unread(`the type ${meaning}`);
  const each = (kind: ColumnType["kind"], cell: (value: never) => Cell): ColumnType => ({
    kind,
    cells: (values) => Array.from(values as ArrayLike<never>, cell),
  });

  if (ticks) return each("number", (value: bigint) => Number(value) / ticks);
  if (meaning === "INTERVAL")
    return each("number", (bytes: Uint8Array) => {
      const [months, days, milliseconds] = [0, 4, 8].map((at) => bufferOf(bytes).readInt32LE(at));
      return spanInDays(months, days, milliseconds);
    });
  if (meaning === "DECIMAL") {
    const scale = logical?.type === "DECIMAL" ? logical.scale : (element.scale ?? 0);
    return each(scale === 0 ? "text" : "number", (value: Uint8Array | number | bigint) =>
      decimalCell(value instanceof Uint8Array ? signedInteger(value) : BigInt(value), scale),
    );
  }
  if (type === "DOUBLE")
    return { kind: "number", cells: (values) => values as Float64Array, isPlain: true };
  if (type === "FLOAT") return each("number", shortestFloat);
  if (type?.endsWith("BYTE_ARRAY") && meaning !== "UUID" && meaning !== "FLOAT16")
    return each("text", (bytes: Uint8Array) => {
      const text = utf8Text(bytes);
      if (text === undefined) throw unread("binary data");
      return text;
    });

  const isDate = type === "INT96" || /^(DATE|TIMESTAMP)/.test(meaning);
  const decoder = { element: withConvertedType(element), parsers: DEFAULT_PARSERS };
  return {
    kind: isDate ? "date" : meaning === "UUID" || type === "BOOLEAN" ? "text" : "number",
    cells: (values) => Array.from(convert(values as never, decoder as never) as unknown[], toCell),
  };
}

/** The library knows a date only by the older of its two annotations. */
function withConvertedType(element: SchemaElement): SchemaElement {
  return element.logical_type?.type === "DATE" ? { ...element, converted_type: "DATE" } : element;
}

/** Arrow's writers, and so pandas, Polars and R, store their own schema; so does Spark. */
export function notesOf(
  { key_value_metadata = [] }: FileMetaData,
  file: string,
): Map<string, Note> {
  const stored = (name: string): string | undefined =>
    key_value_metadata.find(({ key }) => key === name)?.value;
  const notes = new Map<string, Note>();
  const arrow = stored("ARROW:schema");
  for (const field of arrow ? fieldsOf(schemaOfMessage(Buffer.from(arrow, "base64")), file) : []) {
    if (field.typeType() === Type.Duration)
      notes.set(field.name()!, { ticks: TICKS[field.type(new Duration()).unit()] });
    if (field.typeType() === Type.Timestamp)
      notes.set(field.name()!, { zone: field.type(new Timestamp()).timezone() ?? undefined });
  }
  const spark = JSON.parse(stored("org.apache.spark.sql.parquet.row.metadata") ?? "{}");
  for (const { name, type } of spark.fields ?? [])
    if (/^interval /.test(type))
      notes.set(name, { ticks: /year|month/.test(type) ? 1 / spanInDays(1, 0, 0) : TICKS[2] });
  return notes;
}
