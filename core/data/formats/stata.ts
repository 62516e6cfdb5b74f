// Stata's dta files of formats 117 to 119 (Stata 13 and later), as `help dta` lays them out:
// sections between tags, in a fixed order.
import { InputError } from "../../results/errors.ts";
import { DAY_MS } from "../durations.ts";
import { requireWithin } from "../limits.ts";
import type { Reading } from "../reading.ts";
import type { Table } from "../table.ts";
import { Fields, type Variable, dateSince1960, tableOfRecords } from "./fixed-records.ts";
import { Guard } from "./guard.ts";
import { bufferOf, shortestFloat } from "./values.ts";

/** The lengths of the fields that differ between formats. */
const V118 = { variables: 2, rows: 8, title: 2, name: 129, format: 57, label: 321, strl: 2 };
const LENGTHS: Record<string, typeof V118> = {
  117: { variables: 2, rows: 4, title: 1, name: 33, format: 49, label: 81, strl: 4 },
  118: V118,
  119: { ...V118, variables: 4, strl: 3 },
};

const LONGEST_STRING = 2045;
const STRL = 32768;

/** Each type of number. The missing values (. and .a to .z) are those above its largest. */
const NUMBERS: Record<number, { width: number; largest: number; read(fields: Fields): number }> = {
  65526: { width: 8, largest: 8.988465674311579e307, read: (fields) => fields.double() },
  65527: { width: 4, largest: 1.7014117331926443e38, read: (fields) => fields.float() },
  65528: { width: 4, largest: 2_147_483_620, read: (fields) => fields.signed(4) },
  65529: { width: 2, largest: 32_740, read: (fields) => fields.signed(2) },
  65530: { width: 1, largest: 100, read: (fields) => fields.signed(1) },
};

export function readStata(bytes: Uint8Array, file: string, reading: Reading): Table {
  const guard = new Guard(file, "Stata");
  const fields = new Fields(bufferOf(bytes), guard, reading.encoding);
  const isNext = (text: string): boolean =>
    fields.bytes.toString("latin1", fields.at, fields.at + text.length) === text;
  const pass = (text: string): void => {
    if (!isNext(text)) throw guard.damaged(`${text} is not in its place`);
    fields.skip(text.length);
  };
  const section = <Value>(tag: string, read: () => Value): Value => {
    pass(`<${tag}>`);
    const value = read();
    pass(`</${tag}>`);
    return value;
  };

  pass("<stata_dta><header>");
  const release = section("release", () => fields.text(3));
  const lengths = LENGTHS[release];
  if (!lengths)
    throw new InputError({
      file,
      cause: `This is a Stata file of format ${release}, which betwixt does not read.`,
      remedy: "In Stata: saveold data.dta, version(14).",
    });
  fields.littleEndian = section("byteorder", () => fields.text(3)) === "LSF";
  const count = section("K", () => fields.unsigned(lengths.variables));
  const rowCount = section("N", () => fields.unsigned(lengths.rows));
  requireWithin("columns", count, file);
  section("label", () => fields.skip(fields.unsigned(lengths.title)));
  section("timestamp", () => fields.skip(fields.unsigned(1)));
  pass("</header>");
  section("map", () => fields.skip(14 * 8));

  const texts = (tag: string, length: number): string[] =>
    section(tag, () => Array.from({ length: count }, () => fields.text(length)));
  const types = section("variable_types", () =>
    Array.from({ length: count }, () => fields.unsigned(2)),
  );
  const names = texts("varnames", lengths.name);
  section("sortlist", () => fields.skip((count + 1) * lengths.variables));
  const formats = texts("formats", lengths.format);
  const labelSets = texts("value_label_names", lengths.name);
  const labels = texts("variable_labels", lengths.label);
  section("characteristics", () => {
    while (isNext("<ch>")) section("ch", () => fields.skip(fields.unsigned(4)));
  });

  // A long string (strL) lies after the rows, under the numbers of a variable and a row.
  const longStrings = new Map([["0 0", ""]]);
  let split = lengths.strl;
  const longString = (row: Fields): string => {
    const { at } = row;
    const find = (): string | undefined => {
      row.at = at;
      return longStrings.get(`${row.unsigned(split)} ${row.unsigned(8 - split)}`);
    };
    // In format 119, haven divides the eight bytes between the numbers as in 118.
    const text = find() ?? (split === 3 ? ((split = 2), find()) : undefined);
    if (text === undefined) throw guard.damaged("a long string is lost");
    return text;
  };
  const readers = types.map((type, i): Pick<Variable, "width" | "kind" | "read"> => {
    if (type === STRL) return { width: 8, kind: "text", read: longString };
    if (type <= LONGEST_STRING) return { width: type, kind: "text", read: (row) => row.text(type) };
    if (!NUMBERS[type]) throw guard.damaged(`"${names[i]}" is of no known type`);
    return numberReader(NUMBERS[type], formats[i]);
  });
  const width = readers.reduce((sum, reader) => sum + reader.width, 0);
  const rows = section("data", () => fields.part(rowCount * width));
  section("strls", () => {
    while (isNext("GSO")) {
      pass("GSO");
      const key = `${fields.unsigned(4)} ${fields.unsigned(lengths.rows)}`;
      fields.skip(1);
      longStrings.set(key, fields.text(fields.unsigned(4)));
    }
  });
  const valueLabels = new Map<string, Map<number, string>>();
  section("value_labels", () => {
    while (isNext("<lbl>"))
      section("lbl", () => {
        const [length, name] = [fields.unsigned(4), fields.text(lengths.name)];
        fields.skip(3);
        valueLabels.set(name, readValueLabels(fields.part(length)));
      });
  });
  pass("</stata_dta>");

  const variables = readers.map((reader, i) => ({
    ...reader,
    name: names[i],
    about: { label: labels[i], valueLabels: valueLabels.get(labelSets[i]) },
  }));
  return tableOfRecords(rows, variables, rowCount);
}

/** A variable is a date only by its display format: %td counts days, and %tc milliseconds. */
function numberReader(
  { width, largest, read }: (typeof NUMBERS)[number],
  format: string,
): Pick<Variable, "width" | "kind" | "read"> {
  const number = (row: Fields): number => {
    const value = read(row);
    return value > largest ? NaN : value;
  };
  const tick = /^%-?t?d/.test(format) ? DAY_MS : /^%-?tc/i.test(format) ? 1 : undefined;
  if (tick) return { width, kind: "date", read: (row) => dateSince1960(tick * number(row)) };
  const isFloat = read === NUMBERS[65527].read;
  return { width, kind: "number", read: isFloat ? (row) => shortestFloat(number(row)) : number };
}

/** The count of labels and the length of their text; where each starts; their values; the text. */
function readValueLabels(table: Fields): Map<number, string> {
  const [count, length] = [table.unsigned(4), table.unsigned(4)];
  const [starts, values, text] = [4 * count, 4 * count, length].map((size) => table.part(size));
  const labels = new Map<number, string>();
  for (let i = 0; i < count; i++) {
    text.at = starts.unsigned(4);
    const label = text.text(length - text.at);
    table.guard.reserve({ kept: label.length });
    labels.set(values.signed(4), label);
  }
  return labels;
}
