import { Document, isScalar, visit } from "yaml";
import type { Alternative } from "../jobs/alternatives.ts";
import { type Job, type SimulationJob, isSimulation } from "../jobs/job.ts";
import type { Outcome } from "../program.ts";
import { analysisBody } from "./analysis/body.ts";
import { type EarlierRun, changesSection } from "./analysis/changes.ts";
import { methodTitle } from "./analysis/method-names.ts";
import { type Headline, headlines } from "./headlines.ts";
import { type Html, markup } from "./html.ts";
import { renderPage } from "./page.ts";
import { studyBody } from "./study/body.ts";
import { comparisons } from "./study/comparison.ts";
import { trendSection } from "./trend.ts";
import type { TrendPoint } from "./trend-points.ts";
import { warningsSection } from "./warnings.ts";

/** What a report says of the run that it belongs to. */
export interface Provenance {
  name: string;
  run: string;
  job: Job;
  inputs: { name: string; sha256: string }[];
  core: { version: string; plugins?: { file: string; sha256: string }[] };
}

export function renderReport(
  provenance: Provenance,
  outcome: Outcome,
  earlier?: EarlierRun,
  trend?: TrendPoint[],
): string {
  const { name, job } = provenance;
  const { warnings } = outcome.result;
  return renderPage(job.title ?? name, [
    markup`<p class="quiet">${isSimulation(job) ? "Simulation study" : `Analysis of ${job.data}`}, seed ${job.seed}</p>`,
    earlier &&
      outcome.kind === "analysis" &&
      changesSection(earlier, provenance.inputs[0].name, outcome),
    markup`<section class="answer">${answers(job, outcome).map(({ label, text }) => markup`<p>${label && markup`<strong>${label}.</strong> `}${text}</p>`)}</section>`,
    warningsSection(
      warnings,
      job.methods.map(({ label }) => label),
      outcome.kind === "analysis" ? outcome.doubts : [],
    ),
    outcome.kind === "analysis"
      ? analysisBody(job, outcome, provenance.core.version)
      : studyBody(job as SimulationJob, outcome),
    trend && trendSection(trend, provenance.run),
    howToRepeat(provenance),
    outcome.kind === "analysis" && otherMethods(outcome.alternatives),
  ]);
}

/** A study opens with the comparison of its methods. An only method needs no name. */
function answers(job: Job, outcome: Outcome): Headline[] {
  if (outcome.kind === "simulation")
    return [
      ...((job as SimulationJob).solve ? [] : comparisons(job as SimulationJob, outcome)),
      ...headlines(job, outcome),
    ];
  const { sections } = outcome;
  return sections.map((section) => ({
    label: sections.length > 1 ? methodTitle(section) : "",
    text: section.headline,
  }));
}

function howToRepeat({ run, job, inputs, core }: Provenance): Html {
  const yaml = new Document(job, { aliasDuplicateObjects: false });
  visit(yaml, { Seq: (_, list) => void (list.flow = list.items.every(isScalar)) });
  return markup`<h2>To repeat this run</h2><details><summary>The job</summary>
<p>Save this as <code>job.yaml</code>${!isSimulation(job) && " where it finds its data"}, and run <code>betwixt run job.yaml</code>. The same version gives the same numbers on any machine.</p>
<pre>${yaml.toString({ flowCollectionPadding: false })}</pre></details>
<p class="quiet">betwixt ${core.version}, run ${run}.${inputs.map((input) => ` SHA-256 of ${input.name}: ${input.sha256}.`)}${core.plugins?.map(({ file, sha256 }) => ` Plugin ${file}: ${sha256}.`)}</p>`;
}

function otherMethods(alternatives: Alternative[] = []): Html | false {
  const items = alternatives.map(
    ({ name, summary, needs }) =>
      markup`<li><code>${name}</code>${needs && ` (with ${needs})`}: ${summary}</li>`,
  );
  return (
    items.length > 0 &&
    markup`<details><summary>Other methods for these columns</summary>
<p>Add one to <code>methods</code>; <code>betwixt methods &lt;name&gt;</code> explains it and its assumptions.</p><ul>${items}</ul></details>`
  );
}
