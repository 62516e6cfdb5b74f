import { existsSync } from "node:fs";
import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { groupBy } from "../../../core/collections.ts";
import type { Job } from "../../../core/jobs/job.ts";
import { gridOf } from "../../../core/report/grid.ts";
import { toJson } from "../../../core/report/summary.ts";
import {
  type ComparedCell,
  type JobResult,
  compareCell,
} from "../../../core/reproduction/compare.ts";
import { sourcesOf } from "../../../core/reproduction/plan.ts";
import { pooledTests, talliesOf, verdictOf } from "../../../core/reproduction/tallies.ts";
import { InputError, suggest } from "../../../core/results/errors.ts";
import type { Row } from "../../../core/results/rows.ts";
import { formatNumber } from "../../../core/text.ts";
import { keys } from "../../../events/keys.ts";
import { type Submission, admit } from "../../../functions/shared/admit.ts";
import { dataOf } from "../../../functions/shared/inbox.ts";
import { packageFile, readFiles, writeUserFile } from "../../files.ts";
import { isStudy, listStudies, loadStudy } from "../../studies.ts";
import { printGrid, printWarnings, printable } from "../print.ts";
import { type EngineFlags, withEngine } from "../runs/local-engine.ts";

export interface ReproduceFlags extends Omit<EngineFlags, "bucket"> {
  bucket?: string;
  scale?: number;
  table?: string[];
  data?: string;
  json?: boolean;
  tally?: boolean;
  report?: string;
}

export async function reproduce(wanted: string | undefined, flags: ReproduceFlags): Promise<void> {
  if (flags.data !== undefined && !existsSync(flags.data))
    throw new InputError({
      file: flags.data,
      cause: "There is no such folder.",
      remedy: "Check `--data`.",
    });
  const studies = await Promise.all(
    (await foldersOf(wanted, packageFile("studies"))).map(async (folder) => ({
      name: basename(folder),
      dataFolders: [flags.data ?? [], folder, packageFile("examples", "data")].flat(),
      ...(await loadStudy(folder, { scale: flags.scale, tables: flags.table })),
    })),
  );
  const planned = studies.flatMap(({ cells }) => cells);
  const absent = flags.table?.find(
    (table) => !planned.some(({ published }) => published.table === table),
  );
  if (absent !== undefined)
    throw new InputError({ cause: `There is no table "${absent}".`, remedy: "See published.csv." });

  const compared: ComparedCell[] = [];
  const bucket = flags.bucket ?? (await mkdtemp(join(tmpdir(), "betwixt-")));
  try {
    await withEngine({ ...flags, bucket }, async ({ store }, finish) => {
      const run = async (name: string, job: Job, dataFolders: string[]): Promise<JobResult> => {
        const submission = await gather(job, dataFolders);
        if ("missing" in submission) return submission;
        const now = new Date().toISOString();
        const status = await finish(
          await admit(store, name, now, () => Promise.resolve(submission)),
        );
        const summary = await store.get(keys.result(status, "summary.json"));
        if (summary) return JSON.parse(new TextDecoder().decode(summary.bytes)) as JobResult;
        printWarnings([`${name} failed: ${status.error?.message}`]);
        return { missing: `The job failed: ${status.error?.message}` };
      };
      for (const { name, cells, dataFolders } of studies) {
        const results = new Map<Job, JobResult>();
        for (const job of new Set(cells.flatMap(sourcesOf).map((source) => source.job)))
          results.set(job, await run(`${name}/${results.size + 1}`, job, dataFolders));
        for (const cell of cells)
          compared.push(compareCell(name, cell, (job) => results.get(job)!));
      }
    });
  } finally {
    if (flags.bucket === undefined) await rm(bucket, { recursive: true, force: true });
  }

  const scales = Object.fromEntries(
    studies.map(({ name, study }) => [name, flags.scale ?? study.scale]),
  );
  if (flags.report !== undefined) {
    const { renderReproduction } = await import("../../../core/report/reproduction.ts");
    await writeUserFile(flags.report, renderReproduction(compared, talliesOf(compared, scales)));
  }
  const tables = pooledTests(compared);
  if (flags.json) return void process.stdout.write(toJson({ cells: compared, tables }));
  if (!flags.tally)
    for (const [study, cells] of groupBy(compared, (cell) => cell.study)) printCells(study, cells);
  printMarkdown(talliesOf(compared, scales));
  if (tables.length === 0) return;
  console.log();
  printMarkdown(tables);
}

async function foldersOf(wanted: string | undefined, root: string): Promise<string[]> {
  const names = await listStudies(root);
  if (wanted === undefined) return names.map((name) => join(root, name));
  if (names.includes(wanted)) return [join(root, wanted)];
  if (isStudy(wanted)) return [resolve(wanted)];
  throw new InputError({ cause: `There is no study "${wanted}".`, remedy: suggest(wanted, names) });
}

async function gather(job: Job, folders: string[]): Promise<Submission | { missing: string }> {
  const name = dataOf(job, "study.yaml");
  if (name === undefined) return { job };
  const folder = folders.find((each) => existsSync(join(each, name)));
  if (folder === undefined)
    return { missing: `Needs ${name}, which is not shipped: give its folder with --data.` };
  return { job, data: await readFiles(job, name, folder) };
}

/** Notes repeat over many cells, so they are numbered and printed once. */
function printCells(study: string, cells: ComparedCell[]): void {
  const notes = [...new Set(cells.flatMap(({ note }) => note ?? []))];
  const rows = cells.map((cell) => {
    const { table, scenario, n, method, quantity, published, ours, z, note } = cell;
    return {
      ...{ table, scenario, n, method, quantity, published },
      ours: ours === null ? null : formatNumber(ours, 4),
      z: z?.toFixed(1) ?? null,
      verdict: verdictOf(cell),
      note: note === null ? "" : `[${notes.indexOf(note) + 1}]`,
    };
  });
  const grid = gridOf(rows);
  console.log(`${study}\n`);
  printGrid({
    ...grid,
    numeric: grid.header.map((name, i) => grid.numeric[i] || ["ours", "z"].includes(name)),
  });
  console.log(`\n${notes.map((note, i) => `[${i + 1}] ${printable(note)}\n`).join("")}`);
}

/** In Markdown, as docs/reproduction.md has it. */
function printMarkdown(table: Row[]): void {
  const { header, numeric, cells: rows } = gridOf(table);
  const lines = [header, numeric.map((right) => (right ? "--:" : "---")), ...rows];
  console.log(lines.map((line) => `| ${line.join(" | ")} |`).join("\n"));
}
