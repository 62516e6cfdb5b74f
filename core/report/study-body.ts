import { stringify } from "yaml";
import { groupBy } from "../collections.ts";
import { findDesign } from "../designs/registry.ts";
import type { SimulationJob } from "../jobs/job.ts";
import { finiteRange } from "../numeric/vectors.ts";
import type { Panels } from "../results/figure.ts";
import type { Performance } from "../results/rows.ts";
import { gradesOf } from "../simulation/grades.ts";
import { referenceOf } from "../simulation/scenario-run.ts";
import type { SimulationOutcome } from "../simulation/simulation.ts";
import { plural } from "../text.ts";
import { missesOf } from "./headlines.ts";
import { type Content, type Html, markup } from "./html.ts";
import { drawPanels } from "./plot.ts";
import { PLOTTED, PLOTTED_DIFFERENCES, measureFigures } from "./study-figures.ts";
import { drawTable } from "./tables.ts";
import { zipPlots } from "./zip-plot.ts";

const MOST_FIGURES = 10;
/** A figure with more panels than this starts folded, unless it is the first. */
const OPEN_UP_TO = 6;

export function studyBody(job: SimulationJob, outcome: SimulationOutcome): Html {
  const { result, differences, replicates, pilot } = outcome;
  const own = result.performance.filter(({ measure }) => !measure.endsWith("_difference"));
  const [fewest, most] = finiteRange(replicates);
  const size = `${fewest < most ? `${fewest} to ` : ""}${plural(most, "data set")}`;
  return markup`${missesSection(outcome)}<h2>Performance</h2>
<p class="quiet">${plural(replicates.length, "scenario")} of ${size} from the design ${job.design}. ${findDesign(job.design).summary}</p>
${figures(measureFigures(job, outcome, own, PLOTTED))}${figures(zipPlots(outcome))}
${
  differences.length > 0 &&
  markup`<h2>Compared with ${referenceOf(job)}</h2>
<p class="quiet">Each method minus ${referenceOf(job)} on the same data sets, where both gave a figure. The job's <code>reference</code> picks the method to compare with, and adds these rows to the summary files.</p>
${figures(measureFigures(job, outcome, differences, PLOTTED_DIFFERENCES))}${tables(differences)}`
}
<h2>Tables</h2><p class="quiet">mcse is the Monte Carlo standard error; replicates and failed count the data sets that a measure could and could not use.</p>
${tables(own)}${gradesTable(outcome)}
${pilot && markup`<h2>Taken from the pilot data</h2><p class="quiet">The study treats these as known, though the pilot only estimates them.</p><pre>${stringify(pilot, { collectionStyle: "flow" })}</pre>`}`;
}

function figures(all: Panels[]): Content {
  return [
    all
      .slice(0, MOST_FIGURES)
      .map((figure, i) =>
        i === 0 || figure.panels.length <= OPEN_UP_TO
          ? drawPanels(figure)
          : markup`<details><summary>${figure.title} <span class="quiet">${figure.panels.length} panels</span></summary>${drawPanels({ ...figure, title: "" })}</details>`,
      ),
    all.length > MOST_FIGURES &&
      markup`<p class="quiet">The first ${MOST_FIGURES} of ${all.length} plots.</p>`,
  ];
}

function tables(rows: Performance[]): Html[] {
  return groupBy(rows, (row) => row.measure).map(([measure, own]) =>
    drawTable(measure, own, ["measure"]),
  );
}

function gradesTable({ checks }: SimulationOutcome): Content {
  const rows = checks.flatMap(({ row, errors }) =>
    errors
      ? {
          ...row,
          left_error: errors.left,
          right_error: errors.right,
          grade: gradesOf(errors).join(", "),
        }
      : [],
  );
  return (
    rows.length > 0 &&
    markup`${drawTable("Grades of the intervals", rows, ["measure", "value", "mcse", "failed"])}
<p class="quiet">left_error is the share of intervals above the truth, and right_error the share below it. They are anticonservative or conservative if the sum is over 2.58 Monte Carlo errors above or below its nominal value, and asymmetrical if one side is over 1.5 times the other (Doganaksoy and Schmee 1993). Each row is graded alone, and with few replicates the sides often differ that much by chance.</p>`
  );
}

function missesSection({ checks }: SimulationOutcome): Content {
  const misses = missesOf(checks);
  return (
    misses.length > 0 &&
    markup`<h2>Misses of the nominal level</h2>
<p>${misses.length} of ${plural(checks.length, "figure")} of coverage, or of rejection under a true null, are further from their nominal value than chance explains. A method that is exactly right gets such a flag in at most 1 study of 100.</p>
${drawTable(
  "Worst first",
  misses.map(({ row, nominal }) => ({ ...row, nominal })),
  ["replicates", "failed"],
)}`
  );
}
