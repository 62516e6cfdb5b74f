// A study's measures with scenarios down and methods across (Morris, White and Crowther 2019).
import { groupBy } from "../../collections.ts";
import { PERFORMANCE_COLUMNS, type Performance } from "../../results/rows.ts";
import { RATES } from "../../simulation/measures/measures.ts";
import { formatNumber, formatSetting } from "../../text.ts";
import { MOST_ROWS, type Table, tableOf } from "../tables.ts";
import { measureName, termName } from "../terms.ts";

const MOST_ACROSS = 5;

export function isRate(measure: string): boolean {
  return [...RATES, "failure"].includes(measure.replace(/_difference$/, ""));
}

/** A figure and its Monte Carlo error, both to the place of that error's first digit. */
export function roundedToError({
  measure,
  value,
  mcse,
}: Pick<Performance, "measure" | "value" | "mcse">): [value: string, mcse?: string] {
  if (value === null) return ["–"];
  const [figure, error] = [value, mcse ?? 0].map((each) => (isRate(measure) ? 100 * each : each));
  if (!(error > 0 && Number.isFinite(error + figure)))
    return mcse === 0 ? [formatNumber(figure), "0"] : [formatNumber(figure)];
  const place = Number(error.toExponential(0).split("e")[1]);
  // An error so small is rounding, and no guide.
  if (error < 1e-9 * Math.abs(figure) || place < -20)
    return [formatNumber(figure), error.toExponential(0)];
  const unit = Number(`1e${place}`);
  const rounded = (each: number): string =>
    (Math.round(each / unit) * unit + 0).toFixed(Math.max(0, -place));
  return [rounded(figure), rounded(error)];
}

/** Methods with one test each are compared, whatever they call the test. */
export function byEstimand(rows: Performance[]): [term: string | null, rows: Performance[]][] {
  const together =
    rows.every(({ measure, at }) => measure.startsWith("rejection") && at === null) &&
    groupBy(rows, (row) => row.method).every(([, own]) =>
      own.every(({ term }) => term === own[0].term),
    );
  return groupBy(rows, (row) => (together ? null : row.term));
}

export function titleOf(measure: string, term: string | null): string {
  return measureName(measure) + (term === null ? "" : `: ${termName(term)}`);
}

/** For each measure, a table of each estimand. */
export function performanceTables(rows: Performance[]): [measure: string, tables: Table[]][] {
  return groupBy(rows, (row) => row.measure).map(([measure, own]) => [
    measure,
    byEstimand(own).flatMap(([term, some]) => pivoted(titleOf(measure, term), some)),
  ]);
}

function pivoted(title: string, rows: Performance[]): Table[] {
  const names = Object.keys(rows[0]).filter((name) => !Object.hasOwn(PERFORMANCE_COLUMNS, name));
  const byMethod = groupBy(rows, (row) => row.method);
  // A series that only names a method's variant would keep the methods' rows apart.
  const hasSeries = new Set(
    byMethod.flatMap(([method, own]) =>
      own.some(({ series }) => series !== own[0].series) ? method : [],
    ),
  );
  const isShared = rows.every(({ series }) => series === rows[0].series) && byMethod.length > 1;
  const keyOf = (row: Performance): unknown[] => [
    ...names.map((name) => row[name]),
    row.group,
    hasSeries.has(row.method) || isShared ? row.series : null,
    row.at,
    row.at2,
  ];
  const [{ measure, term }] = rows;
  const labels = [
    ...names,
    "Group",
    "For",
    term === "quantile" ? "Probability" : "Time",
    "Second time",
  ];
  return Array.from({ length: Math.ceil(byMethod.length / MOST_ACROSS) }, (_, part) => {
    const methods = byMethod
      .slice(part * MOST_ACROSS, (part + 1) * MOST_ACROSS)
      .map(([method]) => method);
    const own = rows.filter(({ method }) => methods.includes(method));
    const lines = groupBy(own, (row) => JSON.stringify(keyOf(row)));
    // Of the rows that the page will not show, only the number matters.
    const cells = lines.map(([, line], k) =>
      k >= MOST_ROWS
        ? []
        : [
            ...keyOf(line[0]).map((value) => (value === null ? "" : formatSetting(value))),
            ...methods.map((method) =>
              line
                .filter((row) => row.method === method)
                .map(cellOf)
                .join("; "),
            ),
          ],
    );
    const failed = own.reduce((most, row) => Math.max(most, row.failed), 0);
    const note = `${isRate(measure) ? "In per cent. " : ""}Monte Carlo standard errors are in brackets.${failed > 0 ? ` † Some replicates gave no figure and are not counted: at most ${failed}.` : ""}`;
    return tableOf(title, [...labels, ...methods], cells, labels.length, note);
  });
}

function cellOf(row: Performance): string {
  const [value, mcse] = roundedToError(row);
  return `${value}${mcse ? ` (${mcse})` : ""}${row.failed > 0 ? "†" : ""}`;
}
