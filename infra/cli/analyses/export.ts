import { existsSync, statSync } from "node:fs";
import { extname, join } from "node:path";
import type { ExportFormat } from "../../../core/jobs/job.ts";
import { type Exhibits, exhibitsOf } from "../../../core/report/export/exhibits.ts";
import { FORMATS, exportFiles } from "../../../core/report/export/export.ts";
import { releasedTables } from "../../../core/report/export/released.ts";
import { fromJson } from "../../../core/report/summary.ts";
import { InputError, refuse } from "../../../core/results/errors.ts";
import type { AnalysisResult } from "../../../core/results/rows.ts";
import type { Manifest } from "../../../events/records.ts";
import { readUserFile, writeUserFile } from "../../files.ts";
import { printWarnings, printable } from "../print.ts";

export interface ExportFlags {
  format: ExportFormat;
  out?: string;
  width?: number;
}

/** What the embedded font has letters for. */
const UNDRAWN =
  /[^\p{sc=Latin}\p{sc=Greek}\p{sc=Cyrillic}\p{sc=Hebrew}\p{sc=Common}\p{sc=Inherited}]/u;

export async function exportRun(
  folder: string,
  { format, out = ".", width }: ExportFlags,
): Promise<void> {
  const { extension } = FORMATS[format];
  const isFigure = "figure" in FORMATS[format];
  if (width !== undefined && !isFigure) refuse("--width is for figures.", "Leave it out.");
  const named =
    existsSync(out) && statSync(out).isDirectory() ? "" : extname(out).slice(1).toLowerCase();
  const isFile = named === extension || named === format;
  if (!isFile && Object.values(FORMATS).some((other) => other.extension === named))
    refuse(
      `--out ends in .${named}, but the format is ${format}.`,
      `Give a folder, or a name that ends in .${extension}.`,
    );

  const exhibits = await storedExhibits(folder);
  if (isFigure && exhibits.plates.length === 0)
    throw new InputError({
      file: folder,
      cause: "This run has no figures.",
      remedy: "Export its tables, as docx, latex or markdown.",
    });
  if (isFigure && format !== "svg" && UNDRAWN.test(JSON.stringify(exhibits.plates)))
    printWarnings([
      "The font lacks some of the labels' letters. Export svg, which uses your own fonts.",
    ]);

  let count = 0;
  for await (const [name, body] of exportFiles(exhibits, format, width)) {
    const path = !isFile
      ? join(out, name)
      : ++count === 1
        ? out
        : out.replace(/\.\w+$/, `-${count}$&`);
    await writeUserFile(path, body);
    console.log(printable(path));
  }
}

async function storedExhibits(folder: string): Promise<Exhibits> {
  if (!existsSync(join(folder, "report.html")))
    throw new InputError({
      file: folder,
      cause: "This is not the folder of a finished run.",
      remedy: "Give the folder that holds its report.html; `betwixt fetch` copies one from S3.",
    });
  const read = async (file: string): Promise<string> =>
    new TextDecoder().decode(await readUserFile(join(folder, file)));
  const exhibits = exhibitsOf(await read("report.html"));
  if (exhibits.tables.length > 0) return exhibits;
  const { job, core } = JSON.parse(await read("manifest.json")) as Manifest;
  return {
    ...exhibits,
    ...releasedTables(job, fromJson<AnalysisResult>(await read("summary.json")), core.version),
  };
}
