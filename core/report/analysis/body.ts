import { groupBy } from "../../collections.ts";
import type { AnalysisOutcome } from "../../jobs/analysis.ts";
import type { Job } from "../../jobs/job.ts";
import type { Section } from "../../jobs/section.ts";
import { findMethod } from "../../methods/registry.ts";
import type { Diagnostics } from "../../results/rows.ts";
import { type Words, groupName, labelOf } from "../../results/words.ts";
import { formatNumber, formatValue, listOf, plural } from "../../text.ts";
import { type Html, markup } from "../html.ts";
import { drawFigure } from "../plots/plot.ts";
import { type Table, drawTable, fold, tableOf } from "../tables.ts";
import { methodTitle } from "./method-names.ts";
import { methodsParagraph } from "./methods-paragraph.ts";
import { resultTables } from "./result-tables.ts";
import { flowTable, subjectsTable } from "./subjects.ts";

const MOST_FIGURES = 16;
/** A table of subjects is shown whatever its length. */
const MOST_GROUPS_SHOWN = 100;

export function analysisBody(job: Job, outcome: AnalysisOutcome, version: string): Html {
  const { sections } = outcome;
  return markup`${dataSection(outcome)}${sections.map((section) => methodSection(job, section, outcome))}
<h2>Methods</h2><p class="methods">${methodsParagraph(job, version, sections)}</p>`;
}

function methodSection(job: Job, section: Section, { result }: AnalysisOutcome): Html {
  const { label, method, figures = [], words = {} } = section;
  const isOwn = (row: { method: string }): boolean => row.method === label;
  const step = job.methods.find((each) => each.label === label)!;
  const { main, details } = resultTables(result.estimates.filter(isOwn), step, words);
  details.push(fitsTable(result.diagnostics.filter(isOwn), words));
  return markup`<h2>${methodTitle(section)}</h2><p class="quiet">${findMethod(method).summary}</p>
${figures.slice(0, MOST_FIGURES).map(drawFigure)}${figures.length > MOST_FIGURES && markup`<p class="quiet">The first ${MOST_FIGURES} of ${figures.length} plots.</p>`}
${main.map((table) => drawTable(table))}
<div class="diagnostics">${fold(
    "Diagnostics",
    plural(details.length, "table"),
    details.map((table) => drawTable(table)),
  )}</div>`;
}

function fitsTable(fits: Diagnostics[], words: Words): Table {
  const cells = fits.map(({ group, n, loglik, converged, iterations }) => [
    group === null ? "" : groupName(words, group),
    converged ? "Yes" : "No",
    ...[n, loglik, iterations].map((value) => (value === null ? "" : formatNumber(value, 7))),
  ]);
  return tableOf(
    "Convergence",
    ["Group", "Converged", "Size", "Log-likelihood", "Iterations"],
    cells,
    2,
  );
}

/** Methods that saw the same subjects share their tables. */
function dataSection({ sections, rowCount, notes }: AnalysisOutcome): Html {
  const tables = [subjectsTable, (section: Section) => flowTable(section, rowCount)].flatMap(
    (make) => {
      const made = sections.map((section) => ({ label: section.label, table: make(section) }));
      const distinct = groupBy(
        made.filter(({ table }) => table),
        ({ table }) => JSON.stringify(table),
      );
      return distinct.map(([, own]) => {
        const table = own[0].table!;
        const whose =
          own.length < sections.length ? `, for ${listOf(own.map(({ label }) => label))}` : "";
        return drawTable({ ...table, title: table.title + whose }, MOST_GROUPS_SHOWN);
      });
    },
  );
  const accounts = groupBy(sections, ({ roles, counts, words = {} }) => {
    const columns = Object.entries(roles).map(([role, column]) => {
      const names = [labelOf(words.labels, column), role !== column && `as ${role}`].filter(
        Boolean,
      );
      return names.length > 0 ? `${column} (${names.join(", ")})` : column;
    });
    const kinds = Object.entries(counts).map(([what, count]) => `${formatValue(count)} ${what}`);
    return `read ${plural(rowCount, "row")} of ${listOf(columns, 30)}${kinds.length > 0 ? `: ${listOf(kinds, 30)}` : ""}.`;
  });
  const read = markup`${notes.length > 0 && markup`<p class="quiet">From the file: ${notes.join("; ")}.</p>`}${accounts.map(([account, own]) => markup`<p class="quiet">${listOf(own.map(({ label }) => label))} ${account}</p>`)}`;
  return markup`<h2 class="plain">Data</h2>${tables}${tables.length > 0 ? fold("How the file was read", "", read) : read}`;
}
