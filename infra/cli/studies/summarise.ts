import { existsSync } from "node:fs";
import { readFile, readdir, writeFile } from "node:fs/promises";
import { join } from "node:path";
import * as z from "zod";
import { studyKeys } from "../../../core/jobs/study-keys.ts";
import { check } from "../../../core/options/schema.ts";
import { gridOf } from "../../../core/report/grid.ts";
import { toCsv, toJson } from "../../../core/report/summary.ts";
import { InputError, refuse, suggest } from "../../../core/results/errors.ts";
import { FURTHER_MEASURES } from "../../../core/simulation/measures/further-measures.ts";
import { Resummary } from "../../../core/simulation/resummarise.ts";
import { parseSpan } from "../../../events/keys.ts";
import { readRows } from "../../../functions/shared/loans.ts";
import { parseSettings } from "../pairs.ts";
import { printGrid, printWarnings } from "../print.ts";
import { finishedStudy } from "./replicate-source.ts";

export interface SummariseFlags {
  set?: string[];
  alpha?: number;
  truth?: string[];
  measure?: string[];
  out?: string;
  json?: boolean;
}

const changesSchema = z.strictObject({
  alpha: studyKeys.alpha.unwrap().optional(),
  reference: studyKeys.reference,
  estimands: studyKeys.estimands,
  measures: z.array(z.enum(FURTHER_MEASURES)).default([]),
});

export async function summarise(folder: string, flags: SummariseFlags): Promise<void> {
  const given = {
    alpha: flags.alpha,
    measures: flags.measure,
    ...(await parseSettings(flags.set)),
  };
  const { measures, ...changes } = check(changesSchema, given, {
    within: "what summarise changes",
  });
  const study = await finishedStudy(folder);
  const job = { ...study, ...changes, alpha: changes.alpha ?? study.alpha };
  const labels = job.methods.map(({ label }) => label);
  if (job.reference !== undefined && !labels.includes(job.reference))
    refuse(`No method has the label "${job.reference}".`, suggest(job.reference, labels));
  if (job.alpha !== study.alpha && (job.looks || job.methods.some((step) => "alpha" in step)))
    refuse("The stored decisions were made with the study's `alpha`.", "Edit the job and run it.");

  const replicates = join(folder, "replicates");
  const files = existsSync(replicates) ? (await readdir(replicates)).filter(parseSpan).sort() : [];
  if (files.length === 0)
    throw new InputError({
      file: folder,
      cause: "The run has no stored replicates.",
      remedy: "Run it without `keepReplicates: false`, or fetch it without --no-replicates.",
    });
  const truths = (flags.truth ?? []).map(parseTruth);
  const summary = new Resummary(job, truths, measures);
  for (const file of files)
    summary.add({
      ...parseSpan(file)!,
      rows: await readRows(await readFile(join(replicates, file))),
    });
  const result = summary.finish();
  const { performance, warnings } = result;
  const terms = [...new Set(performance.flatMap(({ term }) => term ?? []))];
  for (const { term } of truths)
    if (!terms.includes(term)) refuse(`No row has the term "${term}".`, suggest(term, terms));

  if (flags.out) await writeFile(flags.out, toCsv(Object.keys(performance[0]), performance));
  if (flags.json) process.stdout.write(toJson(result));
  else if (!flags.out) printGrid(gridOf(performance, []));
  printWarnings(warnings);
}

/** A term may itself hold an equals sign, as `group=treated` does. */
function parseTruth(text: string): { term: string; truth: number } {
  const [, term, value] = /^(.+)=([^=]+)$/.exec(text) ?? [];
  if (!Number.isFinite(Number(value)))
    refuse(`--truth ${text} has no number.`, "Write it as in --truth group=treated=0.5.");
  return { term, truth: Number(value) };
}
