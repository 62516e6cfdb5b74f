// What a file of tables holds, in order, whichever format writes it.
import type { Table } from "../tables.ts";
import type { Exhibits } from "./exhibits.ts";

export interface Writer<Part> {
  title(text: string): Part;
  heading(text: string): Part;
  paragraph(text: string): Part;
  /** `number` counts from 1. */
  table(table: Table, number: number): Part;
}

export function manuscript<Part>(
  { title, answers, warnings, methods, tables, plates }: Exhibits,
  writer: Writer<Part>,
): Part[] {
  const section = (heading: string, parts: Part[]): Part[] =>
    parts.length > 0 ? [writer.heading(heading), ...parts] : [];
  const prose = (texts: string[]): Part[] => texts.map((text) => writer.paragraph(text));
  return [
    writer.title(title),
    ...section("Results", prose(answers)),
    ...section("Warnings", prose(warnings)),
    ...section("Methods", prose(methods)),
    ...section(
      "Tables",
      tables.map((table, k) => writer.table(table, k + 1)),
    ),
    ...section(
      "Figure legends",
      prose(plates.map(({ caption }, k) => `Figure ${k + 1}. ${caption}`)),
    ),
  ];
}

/** Each column's share of the page: room for its longest word, and more for long cells. */
export function columnShares({ header, cells }: Table): number[] {
  const needs = header.map((name, column) => {
    const texts = cells.map((row) => row[column]);
    const word = Math.max(
      ...[name, ...texts].flatMap((text) => text.split(" ")).map(({ length }) => length),
    );
    return 3 + Math.min(34, Math.max(word, name.length / 2, ...texts.map(({ length }) => length)));
  });
  const total = needs.reduce((a, b) => a + b);
  return needs.map((need) => need / total);
}
