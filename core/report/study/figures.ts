// A study's measures as panels: along a varied parameter or along time, one panel for each other
// setting.
import { groupBy } from "../../collections.ts";
import type { SimulationJob } from "../../jobs/job.ts";
import { clamp } from "../../numeric/math.ts";
import { finiteRange } from "../../numeric/vectors.ts";
import type { Axis, Figure, Layer, Panels } from "../../results/figure.ts";
import type { Performance, Row } from "../../results/rows.ts";
import { RATES } from "../../simulation/measures/measures.ts";
import { describeScenario } from "../../simulation/performance.ts";
import { levelOf } from "../../simulation/scenario-run.ts";
import type { SimulationOutcome } from "../../simulation/simulation.ts";
import { formatNumber, formatValue, formatSetting } from "../../text.ts";
import { findTerm, measureName } from "../terms.ts";
import { nestedLoop } from "./nested-loop.ts";
import { byEstimand, titleOf } from "./tables.ts";

export const PLOTTED = ["rejection", "coverage", "bias", "mise", "width"];
export const PLOTTED_DIFFERENCES = ["rejection", "mise", "mse", "coverage"].map(
  (name) => `${name}_difference`,
);

/** From so many panels or pages of scenarios, one nested-loop plot stands first. */
const NESTED_FROM = 5;
/** With more scenarios than this, a curve's measures are averaged over time. */
const MOST_CURVE_PANELS = 12;
const ROWS_PER_PANEL = 25;

type Drawn = Omit<Figure, "caption">;

export function scenarioName(row: Row, names: string[]): string {
  return describeScenario(Object.fromEntries(names.map((name) => [name, row[name]])));
}

function seriesName({ method, group, series }: Performance): string {
  return [method, group, series === method ? null : series]
    .filter((part) => part !== null)
    .join(", ");
}

function limits({ measure, value, mcse }: Performance): number[] {
  const ends = [-1.96, 1.96].map((z) => (value ?? NaN) + z * (mcse ?? 0));
  return RATES.includes(measure) ? ends.map((end) => clamp(end, 0, 1)) : ends;
}

function distinct(rows: Performance[], column: string): number {
  return new Set(rows.map((row) => row[column])).size;
}

/**
 * The numeric parameter that curves run along: the one solved for, else the one with the most
 * values.
 */
function mainAxis(
  job: SimulationJob,
  { varied }: SimulationOutcome,
  rows: Performance[],
): string | undefined {
  const names = Object.keys(varied);
  const panels = (name: string): number =>
    groupBy(rows, (row) => scenarioName({ ...row, [name]: null }, names)).length;
  const scenarios = groupBy(rows, (row) => scenarioName(row, names)).length;
  const fitting = names.filter(
    (name) =>
      varied[name] === "number" &&
      rows.every((row) => row[name] !== null) &&
      1.5 * panels(name) <= scenarios,
  );
  return job.solve?.for ?? fitting.sort((a, b) => distinct(rows, a) - distinct(rows, b)).at(-1);
}

function lines(rows: Performance[], along: string): Layer[] {
  return groupBy(rows, seriesName).flatMap(([series, own]): Layer[] => {
    const sorted = own.toSorted((a, b) => Number(a[along]) - Number(b[along]));
    const [x, y] = [sorted.map((row) => Number(row[along])), sorted.map((row) => row.value ?? NaN)];
    const [low, high] = [0, 1].map((end) => sorted.map((row) => limits(row)[end]));
    return [
      { mark: "band", series, x, low, high },
      { mark: "line", series, x, y },
      ...(x.length <= 20 ? [{ mark: "dots" as const, series, x, y }] : []),
    ];
  });
}

/** The lollipop plot: a row for each scenario, and for each method a stem from the nominal value. */
function lollipops(rows: Performance[], names: string[], axis: Axis, rules: number[]): Drawn[] {
  const rowName = (row: Performance): string =>
    names.map((name) => formatSetting(row[name])).join(", ") || seriesName(row);
  const all = [...new Set(rows.map(rowName))];
  return Array.from({ length: Math.ceil(all.length / ROWS_PER_PANEL) }, (_, page) => {
    const categories = all.slice(page * ROWS_PER_PANEL, (page + 1) * ROWS_PER_PANEL);
    const shown = groupBy(
      rows.filter((row) => categories.includes(rowName(row))),
      seriesName,
    );
    const layers = shown.flatMap(([series, own], k): Layer[] => {
      const shift = names.length > 0 ? (0.7 * (k + 0.5)) / shown.length - 0.35 : 0;
      const y = own.map((row) => categories.indexOf(rowName(row)) + shift);
      const [x, x2] = [0, 1].map((end) => own.map((row) => limits(row)[end]));
      const values = own.map((row) => row.value ?? NaN);
      const stems = { x: values.map(() => rules[0] ?? 0), x2: values, y, y2: y };
      return [
        { mark: "segments", series, thin: true, ...stems },
        { mark: "segments", series, x, x2, y, y2: y },
        { mark: "dots", series, x: values, y },
      ];
    });
    const marks = rules.map((x): Layer => ({ mark: "rule", x }));
    return { x: axis, y: { label: names.join(", "), categories }, layers: [...layers, ...marks] };
  });
}

function averagedOverTime(rows: Performance[], names: string[]): Performance[] {
  return groupBy(rows, (row) => `${scenarioName(row, names)}\0${seriesName(row)}`).map(
    ([, own]) => {
      const value = own.reduce((total, row) => total + (row.value ?? NaN), 0) / own.length;
      return Object.assign({}, own[0], { at: null, value, mcse: null });
    },
  );
}

/** The values that a measure should have, and what to call them. */
function nominal(job: SimulationJob, measure: string): { rules: number[]; name?: string } {
  const target = measure === "rejection" || measure === "width" ? job.solve?.[measure] : undefined;
  if (target !== undefined) return { rules: [target], name: "the target and the answer" };
  if (measure === "rejection")
    return { rules: [job.alpha], name: `the level, ${formatValue(job.alpha)}` };
  if (measure === "coverage")
    return { rules: [...new Set(job.methods.map(levelOf))], name: "the stated level" };
  return { rules: measure === "bias" || measure.endsWith("_difference") ? [0] : [] };
}

function panelsOf(
  job: SimulationJob,
  outcome: SimulationOutcome,
  given: Performance[],
  title: string,
  label: string,
): Panels[] {
  const names = Object.keys(outcome.varied);
  const { measure } = given[0];
  const isCurve = distinct(given, "at") > 1;
  const averaged =
    isCurve && (job.solve !== undefined || outcome.replicates.length > MOST_CURVE_PANELS);
  const rows = averaged ? averagedOverTime(given, names) : given;
  const { rules, name } = nominal(job, measure);
  const include = [
    ...finiteRange(rows.flatMap(limits)),
    ...rules,
    ...(measure === "coverage" ? [1] : [0]),
  ];
  const axis = { label, percent: RATES.some((rate) => measure.startsWith(rate)), include };
  const caption = [
    averaged ? "Averaged over time; the tables have each time." : "With 95% Monte Carlo intervals.",
    name && `Dotted: ${name}.`,
  ].join(" ");

  const along = isCurve && !averaged ? "at" : mainAxis(job, outcome, rows);
  const ruled = rules.map((y): Layer => ({ mark: "rule", y }));
  const withOverview = (panels: Drawn[], crowded: boolean): Panels[] => {
    if (!crowded || along === "at" || names.length < 2 || job.solve)
      return [{ title, caption, panels }];
    const loop = nestedLoop(groupBy(rows, seriesName), names, axis);
    const error = finiteRange(
      rows.map(({ mcse }) => mcse ?? NaN),
      [0],
    )[1];
    const bound = averaged
      ? "Averaged over time."
      : `No Monte Carlo error is above ${axis.percent ? `${formatNumber(100 * error, 2)} points` : formatNumber(error, 2)}.`;
    return [
      {
        title,
        caption: `Each step is a scenario, whose parameters the grey steps beneath give. ${bound}${name ? ` Dotted: ${name}.` : ""}`,
        panels: [{ ...loop, layers: [...ruled, ...loop.layers] }],
      },
      { title: `${title}, in detail`, caption, panels },
    ];
  };
  // Two values make no curve.
  if (along === undefined || (along !== "at" && !job.solve && distinct(rows, along) < 3)) {
    const pages = lollipops(rows, names, axis, rules);
    return withOverview(pages, pages.length > 1);
  }
  const others = names.filter((each) => each !== along);
  const [least, largest] = finiteRange(rows.map((row) => Number(row[along])));
  const x = {
    label: along !== "at" ? along : rows[0].term === "quantile" ? "Probability" : "Time",
    log: along !== "at" && least > 0 && largest > 15 * least,
  };
  const panels = groupBy(rows, (row) => scenarioName(row, others)).map(([scenario, own]): Drawn => {
    const answers = outcome.solutions.filter(
      ({ figure, answer }) =>
        answer && figure.measure === measure && scenarioName(figure, others) === scenario,
    );
    const marks = [
      ...ruled,
      ...answers.map(({ answer }): Layer => ({ mark: "rule", x: answer!.value })),
    ];
    return { title: scenario, x, y: axis, layers: [...lines(own, along), ...marks] };
  });
  return withOverview(panels, panels.length >= NESTED_FROM);
}

/**
 * The figures of each measure and estimand. Every measure's first estimand comes before any
 * measure's second, so that a report that is cut short has them all.
 */
export function measureFigures(
  job: SimulationJob,
  outcome: SimulationOutcome,
  rows: Performance[],
  measures: string[],
): Panels[][] {
  const covered = new Set(rows.filter((row) => row.measure === "coverage").map((row) => row.term));
  const byMeasure = measures.map((measure) => {
    const own = rows.filter(
      (row) =>
        row.measure === measure &&
        row.value !== null &&
        row.at2 === null &&
        (measure !== "width" || covered.has(row.term) || job.solve?.width !== undefined),
    );
    // A ratio only repeats its coefficient, and details of the fit are seldom the question.
    const main = own.filter(
      ({ term }) =>
        term !== "quantile" && !["ratio", "detail"].includes(findTerm(term ?? "")?.kind ?? ""),
    );
    return byEstimand(main.length > 0 && !job.estimands ? main : own).map(([term, some], rank) => ({
      measure,
      term,
      some,
      rank,
    }));
  });
  return byMeasure
    .flat()
    .sort((a, b) => a.rank - b.rank)
    .map(({ measure, term, some }) =>
      panelsOf(job, outcome, some, titleOf(measure, term), measureName(measure)),
    );
}
