import { analysis } from "../../../core/jobs/analysis.ts";
import { jobOfMethod } from "../../../core/jobs/check-steps.ts";
import { tableOf } from "../../../core/jobs/job-table.ts";
import { Random } from "../../../core/numeric/probability/random.ts";
import { gridOf, tablesOf } from "../../../core/report/grid.ts";
import { toCsv, toJson } from "../../../core/report/summary.ts";
import { type AnalysisResult, ESTIMATE_COLUMNS } from "../../../core/results/rows.ts";
import { drive } from "../../../core/rounds/drive.ts";
import { splitOutsideBrackets } from "../../../core/text.ts";
import { readFiles } from "../../files.ts";
import { parsePairs, parseSettings } from "../pairs.ts";
import { printGrid, printHeadlines, printWarnings } from "../print.ts";
import { withProgress } from "../progress.ts";

export interface FitFlags {
  set?: string[];
  column?: string[];
  covariates?: string;
  by?: string;
  seed?: number;
  json?: boolean;
  csv?: boolean;
}

export async function fit(method: string, file: string, flags: FitFlags): Promise<void> {
  const keys = await parseSettings(flags.set);
  if (flags.column)
    keys.columns = { ...(keys.columns as object), ...parsePairs("--column", flags.column) };
  for (const key of ["covariates", "by"] as const)
    if (flags[key]) keys[key] = splitOutsideBrackets(flags[key], ",");
  if (flags.seed !== undefined) keys.seed = flags.seed;
  const job = jobOfMethod(method, keys);
  const table = await tableOf(job, await readFiles(job, file, "."));
  const { result, sections } = withProgress(method, (onBlock) =>
    drive(
      analysis(job, table, "", flags.json || flags.csv ? "numbers" : "sentences")(),
      Random.fromSeed(job.seed),
      onBlock,
    ),
  );

  if (flags.csv) {
    process.stdout.write(toCsv(Object.keys(ESTIMATE_COLUMNS), result.estimates));
    return printWarnings(result.warnings);
  }
  if (!flags.json)
    printHeadlines(sections.map(({ label, headline }) => ({ label, text: headline })));
  printAnalysis(result, flags.json);
}

export function printAnalysis(result: AnalysisResult, json = false): void {
  if (json) {
    process.stdout.write(toJson(result));
  } else {
    const hidden =
      new Set(result.diagnostics.map(({ method }) => method)).size > 1 ? [] : ["method"];
    for (const rows of [...tablesOf(result.estimates).map(([, own]) => own), result.diagnostics]) {
      console.log();
      printGrid(gridOf(rows, hidden));
    }
  }
  printWarnings(result.warnings);
}
