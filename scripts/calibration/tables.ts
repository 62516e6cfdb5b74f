// The tables of measured levels: those of one method, and the summary of all.
import { groupBy } from "../../core/collections.ts";
import { compareText } from "../../core/text.ts";
import { table } from "../markdown.ts";
import { type Level, readStudy } from "./store.ts";

/** Beyond this many quantities a table is too wide, and is turned over. */
const MOST_COLUMNS = 8;
const [LEAST_COVERAGE, MOST_LEVEL] = [0.93, 0.065];

const percent = (value: string | number): string => (100 * +value).toFixed(1);
const readable = (scenario: string): string =>
  scenario.replaceAll('"', "").replace(/[:,](?=\S)/g, "$& ");

function studyTable(levels: Level[]): string {
  const columnOf = ({ quantity, measure }: Level): string =>
    measure === "level" || measure === "power" ? `${quantity}, test` : quantity;
  const cellOf = ({ measure, value }: Level): string => {
    if (measure === "width") return `(${Number((+value).toPrecision(2))})`;
    return measure === "power" ? `*${percent(value)}*` : percent(value);
  };
  const rates = levels.filter(({ measure }) => measure !== "width");
  const columns = [...new Set(rates.map(columnOf))];
  const isAlone = levels.every(({ label }) => label === levels[0].label);
  const header = ["Scenario", "Data sets", ...columns];
  const rows = groupBy(levels, ({ label, scenario }) =>
    [isAlone ? "" : label, readable(scenario)].filter(Boolean).join(": "),
  ).map(([name, own]) => [
    name || "All",
    String(Math.min(...own.filter((each) => rates.includes(each)).map(({ count }) => +count))),
    ...columns.map((column) =>
      own
        .filter((level) => columnOf(level) === column)
        .map(cellOf)
        .join(" "),
    ),
  ]);
  if (columns.length <= MOST_COLUMNS || rows.length >= columns.length) return table(header, rows);
  const [first, ...others] = header.map((name, i) => [name, ...rows.map((row) => row[i])]);
  return table(first, others);
}

/** A title and a table for each study of one method. */
export function methodTables(levels: Level[]): string[] {
  return groupBy(levels, ({ file }) => file).flatMap(([file, own]) => [
    `${readStudy(file).title ?? "Untitled"} ([${file}](../../calibration/${file})).`,
    studyTable(own),
  ]);
}

function misses({ measure, value }: Level): boolean {
  return measure === "coverage"
    ? +value < LEAST_COVERAGE
    : measure === "level" && +value > MOST_LEVEL;
}

export function summaryTable(levels: Level[]): string {
  const rows = groupBy(levels, ({ method }) => method)
    .sort(([a], [b]) => compareText(a, b))
    .map(([method, own]) => {
      const [coverage, level] = ["coverage", "level"].map((wanted) =>
        own.filter(({ measure }) => measure === wanted).map(({ value }) => +value),
      );
      const range = (values: number[]): string =>
        values.length > 0
          ? `${percent(Math.min(...values))} to ${percent(Math.max(...values))}`
          : "";
      return [
        `[${method}](methods/${method}.md#what-has-been-measured)`,
        range(coverage),
        range(level),
        `${own.filter(misses).length} of ${coverage.length + level.length}`,
      ];
    });
  return table(["Method", "Coverage (%)", "Level (%)", "Figures that miss"], rows);
}

export function missesTable(levels: Level[]): string {
  const rows = groupBy(levels.filter(misses), ({ file, label }) => `${file}\t${label}`).map(
    ([, own]) => {
      const distance = ({ measure, value }: Level): number =>
        measure === "coverage" ? 0.95 - +value : +value - 0.05;
      const { file, label, scenario, quantity, measure, value, count } = own.reduce((a, b) =>
        distance(b) > distance(a) ? b : a,
      );
      const worst = [quantity, readable(scenario)].filter(Boolean).join("; ");
      return [
        `[${file}](../calibration/${file})`,
        label,
        String(own.length),
        worst,
        `${measure} ${percent(value)}`,
        count,
      ];
    },
  );
  return table(["Study", "Method", "Misses", "The worst", "Its figure", "Data sets"], rows);
}
