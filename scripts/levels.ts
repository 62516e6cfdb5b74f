// The stored figures of the calibration studies, and the tables that are made from them.
import { existsSync, readFileSync, readdirSync, writeFileSync } from "node:fs";
import { parse } from "yaml";
import { groupBy } from "../core/collections.ts";
import type { Study } from "../core/library.ts";
import type { Performance, Row } from "../core/results/rows.ts";
import { compareText, formatValue } from "../core/text.ts";

const FOLDER = new URL("../calibration/", import.meta.url);
const COLUMNS = ["method", "label", "scenario", "quantity", "measure", "value", "count"] as const;
const MEASURES = ["coverage", "width", "rejection"];
/** Beyond this many quantities a table is too wide, and is turned over. */
const MOST_COLUMNS = 10;

type Level = Record<(typeof COLUMNS)[number], string>;
type Table = (header: string[], rows: string[][]) => string;

export function studyFiles(): string[] {
  return readdirSync(FOLDER, { recursive: true, encoding: "utf8" })
    .filter((file) => file.endsWith(".yaml"))
    .map((file) => file.replaceAll("\\", "/"))
    .sort(compareText);
}

export function readStudy(file: string): Study {
  return parse(readFileSync(new URL(file, FOLDER), "utf8")) as Study;
}

const storeOf = (file: string): URL => new URL(file.replace(/yaml$/, "tsv"), FOLDER);

/** `job` is the study as checked, in which every method has its label. */
export function storeLevels(
  file: string,
  job: { methods: { method: string; label: string }[]; varied: string[] },
  performance: Performance[],
): void {
  const lines = performance
    .filter(({ measure, value }) => MEASURES.includes(measure) && value !== null)
    .map((row) => {
      const { method: label, group, term, series, at, measure, value, replicates } = row;
      const scenario = job.varied
        .filter((name) => (row as Row)[name] != null)
        .map((name) => `${name} ${formatValue((row as Row)[name])}`);
      const quantity = [group, term, series, at === null ? null : `at ${formatValue(at)}`];
      return [
        job.methods.find((step) => step.label === label)!.method,
        label,
        scenario.join(", "),
        quantity.filter(Boolean).join(" "),
        measure,
        Number(value!.toPrecision(4)),
        replicates,
      ].join("\t");
    });
  writeFileSync(storeOf(file), `${[COLUMNS.join("\t"), ...lines].join("\n")}\n`);
}

function readLevels(file: string): Level[] {
  const [, ...lines] = readFileSync(storeOf(file), "utf8").trimEnd().split("\n");
  return lines.map(
    (line) => Object.fromEntries(line.split("\t").map((cell, i) => [COLUMNS[i], cell])) as Level,
  );
}

function tableOf(levels: Level[], table: Table): string {
  const columnOf = ({ quantity, measure }: Level): string =>
    measure === "rejection" ? `${quantity} (p)` : quantity;
  const columns = [...new Set(levels.map(columnOf))];
  const header = ["Method", "Scenario", "Data sets", ...columns];
  const rows = groupBy(levels, ({ label, scenario }) => `${label}\t${scenario}`).map(([, own]) => {
    const cells = columns.map((column) =>
      own
        .filter((level) => columnOf(level) === column)
        .map(({ measure, value }) =>
          measure === "width" ? `(${Number((+value).toPrecision(2))})` : (100 * +value).toFixed(1),
        )
        .join(" "),
    );
    const rates = own.filter(({ measure }) => measure !== "width");
    const fewest = Math.min(...rates.map(({ count }) => +count));
    return [own[0].label, own[0].scenario, String(fewest), ...cells];
  });
  if (columns.length <= MOST_COLUMNS || rows.length >= columns.length) return table(header, rows);
  const [first, ...others] = header.map((name, i) => [name, ...rows.map((row) => row[i])]);
  return table(first, others);
}

/** A section for each method, with a table for each study of it; then the studies not yet run. */
export function levelSections(table: Table): string[] {
  const link = (file: string): string => `[${file}](../calibration/${file})`;
  const isStored = (file: string): boolean => existsSync(storeOf(file));
  const levels = studyFiles()
    .filter(isStored)
    .flatMap((file) => readLevels(file).map((level) => ({ ...level, file })));
  const sections = groupBy(levels, ({ method }) => method)
    .sort(([a], [b]) => compareText(a, b))
    .flatMap(([method, own]) => [
      `## ${method}`,
      ...groupBy(own, ({ file }) => file).flatMap(([file, ofStudy]) => [
        `${readStudy(file).title ?? "Untitled"} (${link(file)}).`,
        tableOf(ofStudy, table),
      ]),
    ]);
  const missing = studyFiles().filter((file) => !isStored(file));
  if (missing.length === 0) return sections;
  return [...sections, "## Studies without stored figures", `${missing.map(link).join(", ")}.`];
}
