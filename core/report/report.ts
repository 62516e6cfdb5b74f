import { Document, isScalar, visit } from "yaml";
import type { Alternative } from "../jobs/alternatives.ts";
import { type Job, type SimulationJob, isSimulation } from "../jobs/job.ts";
import type { Outcome } from "../program.ts";
import { analysisBody } from "./analysis-body.ts";
import { type EarlierRun, changesSection } from "./changes.ts";
import { headlines } from "./headlines.ts";
import { type Html, markup } from "./html.ts";
import { renderPage } from "./page.ts";
import { studyBody } from "./study-body.ts";
import { trendSection } from "./trend.ts";
import type { TrendPoint } from "./trend-points.ts";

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
    markup`<section class="answer">${headlines(job, outcome).map(({ label, text }) => markup`<p><strong>${label}.</strong> ${text}</p>`)}</section>`,
    warnings.length > 0 &&
      markup`<section class="warnings"><h2>Warnings</h2><ul>${warnings.map((warning) => markup`<li>${warning}</li>`)}</ul></section>`,
    outcome.kind === "analysis" ? analysisBody(outcome) : studyBody(job as SimulationJob, outcome),
    trend && trendSection(trend, provenance.run),
    howToRepeat(provenance),
    outcome.kind === "analysis" && otherMethods(outcome.alternatives),
  ]);
}

function howToRepeat({ run, job, inputs, core }: Provenance): Html {
  const yaml = new Document(job, { aliasDuplicateObjects: false });
  visit(yaml, { Seq: (_, list) => void (list.flow = list.items.every(isScalar)) });
  return markup`<h2>To repeat this run</h2>
<p>Save this as <code>job.yaml</code>${!isSimulation(job) && " where it finds its data"}, and run <code>betwixt run job.yaml</code>. The same version gives the same numbers on any machine.</p>
<pre>${yaml.toString({ flowCollectionPadding: false })}</pre>
<p class="quiet">betwixt ${core.version}, run ${run}.${inputs.map((input) => ` SHA-256 of ${input.name}: ${input.sha256}.`)}${core.plugins?.map(({ file, sha256 }) => ` Plugin ${file}: ${sha256}.`)}</p>`;
}

function otherMethods(alternatives: Alternative[] = []): Html | false {
  const items = alternatives.map(
    ({ name, summary, needs }) =>
      markup`<li><code>${name}</code>${needs && ` (with ${needs})`}: ${summary}</li>`,
  );
  return (
    items.length > 0 &&
    markup`<h2>Other methods for these columns</h2>
<p>Add one to <code>methods</code>; <code>betwixt methods &lt;name&gt;</code> explains it and its assumptions.</p><ul>${items}</ul>`
  );
}
