import { findDesign } from "../designs/registry.ts";
import type { SimulationJob } from "../study/job.ts";
import type { SimulationOutcome } from "../study/simulation.ts";
import { plural } from "../text.ts";
import { groupBy } from "./grid.ts";
import { type Html, markup } from "./html.ts";
import { drawFigure } from "./plot.ts";
import { studyFigures } from "./study-figures.ts";
import { drawTable } from "./tables.ts";

const MOST_FIGURES = 12;

export function studyBody(job: SimulationJob, outcome: SimulationOutcome): Html {
  const figures = studyFigures(job, outcome);
  const scenarios = Object.values(job.vary).reduce((count, values) => count * values.length, 1);
  return markup`<h2>Performance</h2>
<p class="quiet">${plural(scenarios, "scenario")} of ${plural(job.replicates, "data set")} from the design ${job.design}. ${findDesign(job.design).summary}</p>
${figures.slice(0, MOST_FIGURES).map(drawFigure)}${figures.length > MOST_FIGURES && markup`<p class="quiet">The first ${MOST_FIGURES} of ${figures.length} plots.</p>`}
<h2>Tables</h2><p class="quiet">mcse is the Monte Carlo standard error; replicates and failed count the data sets that a measure could and could not use.</p>
${groupBy(outcome.result.performance, (row) => row.measure).map(([measure, rows]) => drawTable(measure, rows, ["measure"]))}`;
}
