// The report of `reproduce`: published figures against ours.
import { groupBy } from "../collections.ts";
import { finiteRange } from "../numeric/vectors.ts";
import type { ComparedCell } from "../reproduction/compare.ts";
import { verdictOf } from "../reproduction/tallies.ts";
import type { Layer, Panels } from "../results/figure.ts";
import type { Row } from "../results/rows.ts";
import { capitalised, formatNumber, formatValue, plural } from "../text.ts";
import { gridOf } from "./grid.ts";
import { type Html, markup } from "./html.ts";
import { renderPage } from "./page.ts";
import { drawPanels } from "./plots/plot.ts";
import { type Table, drawTable, tableOf } from "./tables.ts";

/** `tallies` has a row for each study. */
export function renderReproduction(cells: ComparedCell[], tallies: Row[]): string {
  const studies = groupBy(cells, (cell) => cell.study);
  const grid = gridOf(tallies);
  return renderPage("Published figures against ours", [
    markup`<section class="answer">${studies.map(([study, own]) => markup`<p><strong>${study}.</strong> ${verdictSentence(own)}</p>`)}</section>`,
    drawTable({ ...grid, title: "Tally", header: grid.header.map(capitalised) }, Infinity),
    studies.map(([study, own]) => studySection(study, own)),
  ]);
}

function verdictSentence(cells: ComparedCell[]): string {
  const count = (isCounted: (cell: ComparedCell) => boolean): number =>
    cells.filter(isCounted).length;
  const verdicts = groupBy(cells, (cell) => cell.verdict).map(
    ([verdict, own]) => `${verdict}: ${own.length}`,
  );
  const [rough, inferred] = [count((cell) => cell.rough), count((cell) => cell.inferred)];
  const fitted = count((cell) => cell.fitted);
  return [
    `${plural(cells.length, "published figure")} (${verdicts.sort().join("; ")}).`,
    rough > 0 &&
      `In ${rough}, agreement rests on so few replicates that only a gross error would have shown.`,
    inferred > 0 && `In ${inferred}, the paper does not state the whole design.`,
    fitted > 0 && `In ${fitted} of those, a setting was picked from the published figures.`,
  ]
    .filter(Boolean)
    .join(" ");
}

function studySection(study: string, cells: ComparedCell[]): Html {
  const differing = cells
    .filter(({ verdict }) => verdict === "differs")
    .sort((a, b) => Math.abs(b.z ?? 0) - Math.abs(a.z ?? 0));
  const figure = agreementFigure(cells);
  return markup`<h2>${study}</h2>${figure.panels.length > 0 && drawPanels(figure)}
${differing.length > 0 && drawTable(cellsTable("Figures that differ, the furthest first", differing, true))}
${groupBy(cells, (cell) => cell.table).map(([table, own]) => drawTable(cellsTable(`In the paper: ${table}`, own)))}`;
}

function agreementFigure(cells: ComparedCell[]): Panels {
  const compared = cells.filter(
    ({ ours, verdict }) => verdict !== "not run" && Number.isFinite(ours),
  );
  const panels = groupBy(compared, (cell) => cell.quantity).map(([quantity, own]) => {
    const ends = finiteRange(own.flatMap(({ published, ours }) => [published, ours!]));
    const include = ends[0] < ends[1] ? ends : [Math.min(0, ends[0]), Math.max(0, ends[1]) || 1];
    const dots = [...new Set(["agrees", "differs", ...own.map(({ verdict }) => verdict)])].map(
      (series): Layer => {
        const some = own.filter(({ verdict }) => verdict === series);
        return {
          mark: "dots",
          series,
          x: some.map((cell) => cell.published),
          y: some.map((cell) => cell.ours!),
        };
      },
    );
    const equality: Layer = { mark: "line", thin: true, x: include, y: include };
    return {
      title: quantity,
      x: { label: "Published", include },
      y: { label: "Ours", include },
      layers: [equality, ...dots],
    };
  });
  return {
    title: "",
    caption: "Each point is one published figure. On the line, ours is the same.",
    panels,
  };
}

/** Notes repeat over many cells, so they are numbered and given once. */
function cellsTable(title: string, cells: ComparedCell[], withTable = false): Table {
  const notes = [...new Set(cells.flatMap(({ note }) => note ?? []))];
  const text = (value: unknown): string => (value == null ? "" : formatValue(value));
  const rows = cells.map((cell) => [
    ...[
      withTable ? cell.table : null,
      cell.scenario,
      cell.n,
      cell.method,
      cell.quantity,
      cell.published,
    ].map(text),
    formatNumber(cell.ours, 4),
    cell.z?.toFixed(1) ?? "",
    verdictOf(cell) + (cell.note === null ? "" : ` [${notes.indexOf(cell.note) + 1}]`),
  ]);
  const header = [
    "Table",
    "Scenario",
    "n",
    "Method",
    "Quantity",
    "Published",
    "Ours",
    "z",
    "Verdict",
  ];
  const key = cells.some(({ z }) => z !== null)
    ? ["z is ours less the published figure, in joint Monte Carlo errors."]
    : [];
  return tableOf(
    title,
    header,
    rows,
    5,
    [...key, ...notes.map((note, k) => `[${k + 1}] ${note}`)].join(" "),
  );
}
