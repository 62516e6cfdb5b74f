// A method's rows as the tables of a paper: effects, tests, estimates and curves.
import { groupBy } from "../../collections.ts";
import type { Step } from "../../jobs/job.ts";
import { ratioSeries } from "../../model/inference/coefficients.ts";
import { withLimits } from "../../results/presenting.ts";
import type { Estimate } from "../../results/rows.ts";
import {
  type Words,
  columnName,
  effectName,
  groupName,
  inUnit,
  seriesName,
} from "../../results/words.ts";
import { formatLevel, formatNumber, formatPercent, formatTime, formatValue } from "../../text.ts";
import { type Table, tableOf } from "../tables.ts";
import { findTerm, termName } from "../terms.ts";

/** What a coefficient is, in the methods that report no ratio. */
const COEFFICIENTS = new Map([
  ["additive-hazards", "Hazard difference"],
  ["stratum-test", "Hazard difference"],
  ["linear", "Shift in time"],
]);
/** Terms whose `at` is no time. */
const PLACES = new Map([
  ["quantile", "Probability"],
  ["cross_validation", "Bandwidth"],
  ["criterion", "Dimension"],
  ["dimension_share", "Dimension"],
  ["coefficient", "Index"],
  ["out_of_bag_error", "Recursion"],
  ["start_distance", "Iteration"],
]);

interface Context {
  step: Step;
  words: Words;
}

/** `main` answers the question, and `details` describe the fit. */
export function resultTables(
  rows: Estimate[],
  step: Step,
  words: Words,
): { main: Table[]; details: Table[] } {
  const context = { step, words };
  const keyOf = (row: Estimate, series: string | null): string =>
    JSON.stringify([row.group, series, row.at]);
  const ratios = new Map(
    rows
      .filter((row) => findTerm(row.term)?.kind === "ratio")
      .map((row) => [keyOf(row, row.series), row]),
  );
  const ratioOf = (row: Estimate): Estimate | undefined => ratios.get(keyOf(row, ratioSeries(row)));
  const covariates = Object.values((step.covariates ?? []) as object).flat();
  // A covariate may have the name of one of our rows, which then has a series.
  const isEffect = (row: Estimate): boolean =>
    findTerm(row.term)
      ? ratioOf(row) !== undefined ||
        (row.series === null && (row.at ?? row.from) === null && covariates.includes(row.term))
      : covariates.length > 0 || ratioOf(row) !== undefined;
  const effects = rows.filter(isEffect);
  const shown = new Set(effects.flatMap((row) => [row, ratioOf(row)]));
  const others = rows.filter((row) => !shown.has(row));
  const isDetail = (row: Estimate): boolean => findTerm(row.term)?.kind === "detail";

  const tablesOf = (some: Estimate[], title: string): Table[] =>
    groupBy(some, (row) => {
      if ((row.at ?? row.from) !== null) return termName(row.term);
      return findTerm(row.term)?.kind === "test" ? "Tests" : title;
    }).map(([name, own]) => rowsTable(name, own, context));
  const coefficient = COEFFICIENTS.get(step.method) ?? "Coefficient";
  const byRatio = groupBy(effects, (row) => ratioOf(row)?.term);
  const raw = effects.filter(ratioOf);
  return {
    main: [
      ...byRatio.map(([ratio, own]) =>
        effectsTable(
          ratio ? ratioName(ratio, step) : coefficient,
          own.map((row) => {
            const { estimate, lower, upper } = ratioOf(row) ?? row;
            return { ...row, estimate, lower, upper, se: null };
          }),
          context,
        ),
      ),
      ...tablesOf(
        others.filter((row) => !isDetail(row)),
        "Estimates",
      ),
    ],
    details: [
      ...(raw.length > 0 ? [effectsTable("Coefficient", raw, context)] : []),
      ...tablesOf(others.filter(isDetail), "The fit"),
    ],
  };
}

function ratioName(term: string, { method }: Step): string {
  return method === "fine-gray" ? "Subdistribution hazard ratio" : termName(term);
}

function formatP({ p, mcse }: Estimate): string {
  if (p === null) return "";
  // A simulated p-value is no more exact than its Monte Carlo error.
  if (mcse) return `${formatNumber(p, 2)} ± ${formatNumber(mcse, 1)}`;
  return p < 0.001 ? "<0.001" : formatNumber(p, Math.abs(p - 0.05) < 0.001 ? 3 : 2);
}

function blankOr(value: number | null, format: (value: number) => string = formatNumber): string {
  return value === null ? "" : format(value);
}

function estimateHeader(noun: string, rows: Estimate[], { level = 0.95 }: Step): string {
  const limited = rows.some(({ lower, upper }) => (lower ?? upper) !== null);
  return limited ? `${noun} (${formatLevel(level as number)} CI)` : noun;
}

function groupCell({ group }: Estimate, words: Words): string {
  return group === null ? "" : groupName(words, group);
}

function noteOn(rows: Estimate[]): string | undefined {
  return rows.some(({ mcse }) => mcse) ? "± is the Monte Carlo error of p." : undefined;
}

function effectsTable(noun: string, rows: Estimate[], { step, words }: Context): Table {
  const header = [
    "Group",
    "Covariate",
    words.time ?? "Time",
    estimateHeader(noun, rows, step),
    "Standard error",
    "p",
  ];
  const cells = rows.map((row) => [
    groupCell(row, words),
    effectName(words, row.term, row.series),
    blankOr(row.at, formatTime),
    withLimits(row),
    blankOr(row.se),
    formatP(row),
  ]);
  const incidence = rows.some(({ series }) => series === "incidence")
    ? " Rows of incidence are about the odds of ever having the event."
    : "";
  return tableOf(
    `${noun}s`.replace("Shift in times", "Shifts in time"),
    header,
    cells,
    2,
    `Per unit of a number, or against the reference level.${incidence}`,
  );
}

function rangeOf({ from, to }: Estimate): string {
  return to === Infinity
    ? `over ${formatTime(from)}`
    : [...new Set([from, to].map(formatTime))].join(" to ");
}

/** The data may place a quantile only within a range. */
function quantileCell(row: Estimate): string {
  return rangeOf(row) + withLimits({ ...row, estimate: null }, formatTime).slice(1);
}

function rowsTable(title: string, rows: Estimate[], { step, words }: Context): Table {
  const [{ term }] = rows;
  const kind = findTerm(term)?.kind;
  const isOneTerm = title === termName(term);
  const isQuantile = term === "quantile";
  const isTime = kind === "time" || kind === "share";
  const place = PLACES.get(term) ?? words.time ?? (isTime ? "Time" : "At");
  const noun = isOneTerm && kind === "time" && words.unit ? `Estimate, ${words.unit}` : "Estimate";
  const header = [
    "Group",
    title === "Tests" ? "Test" : "Quantity",
    "For",
    place,
    "Second time",
    "Range",
    estimateHeader(noun, rows, step),
    "Standard error",
    "Statistic",
    "df",
    "p",
  ];
  const cells = rows.map((row) => {
    const own = findTerm(row.term)?.kind;
    const format = own === "share" ? formatPercent : formatNumber;
    const hasEstimate = (row.estimate ?? row.lower ?? row.upper) !== null;
    const name = findTerm(row.term)?.name ?? columnName(words, row.term);
    return [
      groupCell(row, words),
      isOneTerm ? "" : name + (own === "time" && words.unit ? `, ${inUnit(words, "in")}` : ""),
      row.series === null ? "" : seriesName(words, row.series),
      blankOr(row.at, formatTime),
      blankOr(row.at2, formatTime),
      row.from === null || isQuantile ? "" : rangeOf(row),
      isQuantile && row.from !== null
        ? quantileCell(row)
        : hasEstimate && !(own === "test" && row.lower === null)
          ? withLimits(row, format)
          : "",
      row.lower === null && row.se !== 0 && own !== "test" ? blankOr(row.se, format) : "",
      own === "test" || !hasEstimate ? blankOr(row.statistic) : "",
      own === "test" || !hasEstimate ? blankOr(row.df, formatValue) : "",
      formatP(row),
    ];
  });
  return tableOf(title, header, cells, 3, noteOn(rows));
}
