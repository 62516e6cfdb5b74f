import { stringify } from "yaml";
import type { SimulationJob } from "../../jobs/job.ts";
import type { Panels } from "../../results/figure.ts";
import type { Performance, Row } from "../../results/rows.ts";
import { gradesOf } from "../../simulation/measures/grades.ts";
import { referenceOf } from "../../simulation/scenario-run.ts";
import type { SimulationOutcome } from "../../simulation/simulation.ts";
import { formatLevel, formatPercent, plural } from "../../text.ts";
import { gridOf } from "../grid.ts";
import { missesOf } from "../headlines.ts";
import { type Content, type Html, markup } from "../html.ts";
import { drawPanels } from "../plots/plot.ts";
import { type Table, drawTable, fold } from "../tables.ts";
import { measureName, termName } from "../terms.ts";
import { PLOTTED, PLOTTED_DIFFERENCES, measureFigures } from "./figures.ts";
import { protocolSection } from "./protocol.ts";
import { performanceTables, roundedToError } from "./tables.ts";
import { zipPlots } from "./zip-plot.ts";

const MOST_FIGURES = 10;
/** A figure with more panels than this starts folded, unless it is the first. */
const OPEN_UP_TO = 6;
const MOST_TABLES = 12;
const ROWS_SHOWN = 30;
const HEADINGS = new Map(
  Object.entries({
    method: "Method",
    group: "Group",
    series: "For",
    term: "Estimand",
    at: "Time",
    at2: "Second time",
    measure: "Measure",
  }),
);

export function studyBody(job: SimulationJob, outcome: SimulationOutcome): Html {
  const { result, differences, pilot } = outcome;
  const own = result.performance.filter(({ measure }) => !measure.endsWith("_difference"));
  const measures = [...new Set(own.map(({ measure }) => measure))];
  const usual = PLOTTED.filter((measure) => measures.includes(measure));
  // Without a truth, what there is to show is the means, or the design's own measures.
  const main = usual.length > 0 ? usual : measures.slice(0, 2);
  return markup`${protocolSection(job, outcome)}<h2 class="plain">Performance</h2>
${figures(measureFigures(job, outcome, own, main))}${tables(own, main)}
${missesSection(outcome)}${figures(zipPlots(outcome).map((plot) => [plot]))}${gradesTable(outcome)}
${
  differences.length > 0 &&
  markup`<h2>Compared with ${referenceOf(job)}</h2>
<p class="quiet">Each method minus ${referenceOf(job)} on the same data sets, where both gave a figure. The job's <code>reference</code> picks the method to compare with, and adds these rows to the summary files.</p>
${figures(measureFigures(job, outcome, differences, PLOTTED_DIFFERENCES))}${tables(differences, [])}`
}
${pilot && markup`<h2>Taken from the pilot data</h2><p class="quiet">The study treats these as known, though the pilot only estimates them.</p><pre>${stringify(pilot, { collectionStyle: "flow" })}</pre>`}`;
}

/** Each figure may be followed by its detail, which starts folded. */
function figures(all: Panels[][]): Content {
  const folded = (figure: Panels): Html =>
    fold(figure.title, plural(figure.panels.length, "panel"), drawPanels({ ...figure, title: "" }));
  return [
    all
      .slice(0, MOST_FIGURES)
      .map(([figure, ...details], i) => [
        i === 0 || figure.panels.length <= OPEN_UP_TO ? drawPanels(figure) : folded(figure),
        details.map(folded),
      ]),
    all.length > MOST_FIGURES &&
      markup`<p class="quiet">The first ${MOST_FIGURES} of ${all.length} plots.</p>`,
  ];
}

/** The first table of each `main` measure is shown. */
function tables(rows: Performance[], main: string[]): Content {
  const all = performanceTables(rows);
  const shown = main.map((wanted) => all.find(([measure]) => measure === wanted)![1][0]);
  const others = all.map(([measure, own]) => {
    const rest = own.filter((table) => !shown.includes(table));
    return (
      rest.length > 0 &&
      fold(
        measureName(measure),
        plural(rest.length, rest.length < own.length ? "more table" : "table"),
        [
          rest.slice(0, MOST_TABLES).map((table) => drawTable(table)),
          rest.length > MOST_TABLES &&
            markup`<p class="quiet">The first ${MOST_TABLES}; summary.csv has them all.</p>`,
        ],
      )
    );
  });
  return markup`${shown.map((table) => drawTable(table, ROWS_SHOWN))}<div class="measures">${others}</div>`;
}

/** A table of checks, with its shares in per cent. */
function checksTable(title: string, rows: Row[], omit: string[], note?: string): Table {
  const { header, ...grid } = gridOf(rows, ["value", "mcse", "replicates", "failed", ...omit]);
  return { title, note, ...grid, header: header.map((name) => HEADINGS.get(name) ?? name) };
}

function checkedRow(row: Performance): Row {
  const [value, mcse = "0"] = roundedToError(row);
  return {
    ...row,
    term: row.term && termName(row.term),
    measure: measureName(row.measure),
    "% (Monte Carlo error)": `${value} (${mcse})`,
  };
}

function gradesTable({ checks }: SimulationOutcome): Content {
  const rows = checks.flatMap(({ row, errors }) =>
    errors
      ? {
          ...checkedRow(row),
          Above: formatPercent(errors.left),
          Below: formatPercent(errors.right),
          Grade: gradesOf(errors).join(", "),
        }
      : [],
  );
  const note =
    "Above and below are the shares of intervals on each side of the truth. They are anticonservative or conservative if the sum is over 2.58 Monte Carlo errors above or below its nominal value, and asymmetrical if one side is over 1.5 times the other (Doganaksoy and Schmee 1993). Each row is graded alone, and with few replicates the sides often differ that much by chance.";
  return (
    rows.length > 0 && drawTable(checksTable("Grades of the intervals", rows, ["measure"], note), 0)
  );
}

function missesSection({ checks }: SimulationOutcome): Content {
  const misses = missesOf(checks);
  const rows = misses.map(({ row, nominal }) => ({
    ...checkedRow(row),
    Nominal: formatLevel(nominal),
  }));
  return (
    misses.length > 0 &&
    markup`<h3>Misses of the nominal level</h3>
<p>${misses.length} of ${plural(checks.length, "figure")} of coverage, or of rejection under a true null, are further from their nominal value than chance explains. A method that is exactly right gets such a flag in at most 1 study of 100.</p>
${drawTable(checksTable("Misses, the worst first", rows, []))}`
  );
}
