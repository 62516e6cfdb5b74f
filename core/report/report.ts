import { Document, isScalar, visit } from "yaml";
import { type Job, type SimulationJob, isSimulation } from "../study/job.ts";
import type { Outcome } from "../study/program.ts";
import { analysisBody } from "./analysis-body.ts";
import { type EarlierRun, changesSection } from "./changes.ts";
import { headlines } from "./headlines.ts";
import { type Content, Html, markup } from "./html.ts";
import { studyBody } from "./study-body.ts";
import { STYLE } from "./style.ts";

/** What a report says of the run that it belongs to. */
export interface Provenance {
  name: string;
  run: string;
  job: Job;
  inputs: { name: string; sha256: string }[];
  core: { version: string };
}

/** One page that needs nothing else: no scripts, no fonts, no requests. */
export function renderPage(title: string, body: Content): string {
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; img-src data:">
<link rel="icon" href="data:,"><title>${title}</title><style>${new Html(STYLE)}</style></head>
<body><main><h1>${title}</h1>${body}</main></body></html>
`.markup;
}

export function renderReport(provenance: Provenance, outcome: Outcome, earlier?: EarlierRun): string {
  const { name, job } = provenance;
  const { warnings } = outcome.result;
  return renderPage(job.title ?? name, [
    markup`<p class="quiet">${isSimulation(job) ? "Simulation study" : `Analysis of ${job.data}`}, seed ${job.seed}</p>`,
    earlier && outcome.kind === "analysis" && changesSection(earlier, provenance.inputs[0].name, outcome),
    markup`<section class="answer">${headlines(job, outcome).map(({ label, text }) => markup`<p><strong>${label}.</strong> ${text}</p>`)}</section>`,
    warnings.length > 0 &&
      markup`<section class="warnings"><h2>Warnings</h2><ul>${warnings.map((warning) => markup`<li>${warning}</li>`)}</ul></section>`,
    outcome.kind === "analysis" ? analysisBody(outcome) : studyBody(job as SimulationJob, outcome),
    howToRepeat(provenance),
  ]);
}

function howToRepeat({ run, job, inputs, core }: Provenance): Html {
  const yaml = new Document(job, { aliasDuplicateObjects: false });
  visit(yaml, { Seq: (_, list) => void (list.flow = list.items.every(isScalar)) });
  return markup`<h2>To repeat this run</h2>
<p>Save this as <code>job.yaml</code>${!isSimulation(job) && " where it finds its data"}, and run <code>betwixt run job.yaml</code>. The same version gives the same numbers on any machine.</p>
<pre>${yaml.toString({ flowCollectionPadding: false })}</pre>
<p class="quiet">betwixt ${core.version}, run ${run}.${inputs.map((input) => ` SHA-256 of ${input.name}: ${input.sha256}.`)}</p>`;
}
