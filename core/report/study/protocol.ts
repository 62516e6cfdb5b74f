// What a study did, in the order of Morris, White and Crowther (2019): aims, data, estimands,
// methods and measures.
import { groupBy } from "../../collections.ts";
import { findDesign } from "../../designs/registry.ts";
import type { SimulationJob } from "../../jobs/job.ts";
import { finiteRange } from "../../numeric/vectors.ts";
import type { Performance } from "../../results/rows.ts";
import { referenceOf } from "../../simulation/scenario-run.ts";
import type { SimulationOutcome } from "../../simulation/simulation.ts";
import { formatLevel, listOf, plural, formatSetting } from "../../text.ts";
import { methodSentences } from "../analysis/methods-paragraph.ts";
import { type Html, markup } from "../html.ts";
import { measureName, termName } from "../terms.ts";

const MOST_LISTED = 12;

function distinct(rows: Performance[], column: string): string[] {
  return [...new Set(rows.map((row) => row[column]))]
    .filter((value) => value !== null)
    .map(formatSetting);
}

export function protocolSection(job: SimulationJob, outcome: SimulationOutcome): Html {
  const rows = outcome.result.performance.filter(({ measure }) => !measure.endsWith("_difference"));
  const labels = job.methods.map(({ label }) => label);
  const estimands = groupBy(
    rows.filter(({ term }) => term !== null),
    (row) => row.term!,
  ).map(([term, own]) => {
    const times = distinct(own, "at");
    return (
      termName(term) +
      (times.length === 0
        ? ""
        : times.length > 5
          ? ` at ${times.length} points`
          : ` at ${times.join(", ")}`)
    );
  });
  const measures = distinct(rows, "measure").map((measure) => measureName(measure).toLowerCase());
  const others = labels.filter((label) => label !== referenceOf(job));
  const aim = job.solve
    ? `To find the ${job.solve.for} at which ${listOf(job.solve.method ? [job.solve.method] : labels)} reaches the target.`
    : others.length > 0
      ? `To compare ${listOf(others, MOST_LISTED)} with ${referenceOf(job)}, on the same data sets.`
      : `To measure how ${labels[0]} performs.`;
  const parts = {
    Aims: aim,
    Design: designSentences(job, outcome),
    Estimands: `${estimands.slice(0, MOST_LISTED).join("; ") || "None"}${estimands.length > MOST_LISTED ? `; and ${estimands.length - MOST_LISTED} more` : ""}.`,
    ...Object.fromEntries(
      job.methods.map((step) => [`Method ${step.label}`, methodSentences(job, step).join(" ")]),
    ),
    Measures: `The ${listOf(measures, 2 * MOST_LISTED)}, with Monte Carlo standard errors (Morris, White and Crowther 2019).${measures.includes("rejection rate") ? ` Tests were at the ${formatLevel(job.alpha)} level.` : ""}`,
  };
  return markup`<h2>The study</h2>${Object.entries(parts).map(([name, text]) => markup`<p class="methods"><strong>${name}.</strong> ${text}</p>`)}`;
}

function designSentences(
  job: SimulationJob,
  { result, varied, replicates }: SimulationOutcome,
): string {
  const { summary, citation } = findDesign(job.design);
  const [fewest, most] = finiteRange(replicates);
  const fixed = Object.entries(job.parameters ?? {})
    .filter(([name]) => !(name in varied))
    .map(([name, value]) => `${name} = ${formatSetting(value)}`);
  const factors = Object.keys(varied).map(
    (name) => `${name} (${listOf(distinct(result.performance, name), MOST_LISTED)})`,
  );
  return [
    `Data were drawn from the design ${job.design}${citation ? `, after ${citation}` : ""}. ${summary.replace(/ Columns:.*/s, "")}`,
    fixed.length > 0 && `We set ${fixed.join("; ")}.`,
    factors.length > 0 && `We varied ${listOf(factors, MOST_LISTED)}.`,
    `There ${replicates.length === 1 ? "was" : "were"} ${plural(replicates.length, "scenario")} of ${fewest < most ? `${fewest} to ` : ""}${plural(most, "data set")}, with seed ${job.seed}.`,
  ]
    .filter(Boolean)
    .join(" ");
}
