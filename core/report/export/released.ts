// The first release's reports show rows as they are stored. Their tables are made again from those rows.
import { type Job, isSimulation } from "../../jobs/job.ts";
import type { AnalysisResult, SimulationResult } from "../../results/rows.ts";
import { methodTitle } from "../analysis/method-names.ts";
import { methodsParagraph } from "../analysis/methods-paragraph.ts";
import { resultTables } from "../analysis/result-tables.ts";
import { performanceTables } from "../study/tables.ts";
import type { Exhibits } from "./exhibits.ts";

export function releasedTables(
  job: Job,
  result: AnalysisResult | SimulationResult,
  version: string,
): Pick<Exhibits, "tables" | "methods"> {
  if (isSimulation(job))
    return {
      methods: [],
      tables: performanceTables((result as SimulationResult).performance).flatMap(
        ([, tables]) => tables,
      ),
    };
  const tables = job.methods.flatMap((step) => {
    const rows = (result as AnalysisResult).estimates.filter(({ method }) => method === step.label);
    const { main } = resultTables(rows, step, { by: step.by ?? job.by });
    return main.map((table) => ({ ...table, title: `${methodTitle(step)}: ${table.title}` }));
  });
  return { tables, methods: [methodsParagraph(job, version)] };
}
