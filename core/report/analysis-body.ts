import { groupBy } from "../collections.ts";
import type { AnalysisOutcome, Section } from "../jobs/analysis.ts";
import { labelOf } from "../jobs/labels.ts";
import { findMethod } from "../methods/registry.ts";
import type { Estimate } from "../results/rows.ts";
import { formatValue, listOf, plural } from "../text.ts";
import { tablesOf } from "./grid.ts";
import { type Html, markup } from "./html.ts";
import { drawFigure } from "./plot.ts";
import { drawTable } from "./tables.ts";

const MOST_FIGURES = 16;

export function analysisBody(outcome: AnalysisOutcome): Html {
  const { result, sections } = outcome;
  return markup`${sections.map((section) =>
    methodSection(
      section,
      result.estimates.filter(({ method }) => method === section.label),
    ),
  )}
${dataSection(outcome)}${drawTable("Fits", result.diagnostics)}`;
}

function methodSection({ label, method, figures = [] }: Section, rows: Estimate[]): Html {
  const { summary, citation } = findMethod(method);
  return markup`<h2>${label === method ? label : `${label} (${method})`}</h2><p class="quiet">${summary} ${citation}.</p>
${figures.slice(0, MOST_FIGURES).map(drawFigure)}${figures.length > MOST_FIGURES && markup`<p class="quiet">The first ${MOST_FIGURES} of ${figures.length} plots.</p>`}
${tablesOf(rows).map(([term, own]) => drawTable(term ?? "Results", own, term === undefined ? ["method"] : ["method", "term"]))}`;
}

function dataSection({ sections, rowCount, notes }: AnalysisOutcome): Html {
  const accounts = groupBy(sections, ({ roles, counts, labels = {} }) => {
    const columns = Object.entries(roles).map(([role, column]) => {
      const words = [labelOf(labels, column), role !== column && `as ${role}`].filter(Boolean);
      return words.length > 0 ? `${column} (${words.join(", ")})` : column;
    });
    const kinds = Object.entries(counts).map(([what, count]) => `${formatValue(count)} ${what}`);
    return `read ${plural(rowCount, "row")} of ${listOf(columns, 30)}${kinds.length > 0 ? `: ${listOf(kinds, 30)}` : ""}.`;
  });
  return markup`<h2>Data</h2>${notes.length > 0 && markup`<p class="quiet">From the file: ${notes.join("; ")}.</p>`}${accounts.map(([account, own]) => markup`<p>${listOf(own.map(({ label }) => label))} ${account}</p>`)}`;
}
