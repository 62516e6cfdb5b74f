// A report's tables and figures as files for a paper. Each format's library loads only when asked for.
import type { ExportFormat } from "../../jobs/job.ts";
import { type Exhibits, exhibitsOf } from "./exhibits.ts";
import { toLatex } from "./latex.ts";
import { toMarkdown } from "./markdown.ts";
import { type Sheet, sheetOf } from "./sheet.ts";

type Body = string | Uint8Array;
type Format = { extension: string } & (
  | { tables(exhibits: Exhibits): Body | Promise<Body> }
  | { figure(sheet: Sheet): Body | Promise<Body> }
);

export const FORMATS: Record<ExportFormat, Format> = {
  docx: {
    extension: "docx",
    tables: async (exhibits) => (await import("./word.ts")).toWord(exhibits),
  },
  latex: { extension: "tex", tables: toLatex },
  markdown: { extension: "md", tables: toMarkdown },
  svg: { extension: "svg", figure: ({ svg }) => svg },
  png: { extension: "png", figure: async (sheet) => (await import("./png.ts")).toPng(sheet) },
  pdf: { extension: "pdf", figure: async (sheet) => (await import("./pdf.ts")).toPdf(sheet) },
};

/** `tables.docx` and its kin, or `figure-1.png` and on. `width` is in millimetres, by default two columns. */
export async function* exportFiles(
  exhibits: Exhibits,
  name: ExportFormat,
  width = 180,
): AsyncGenerator<[name: string, body: Body]> {
  const format = FORMATS[name];
  if ("tables" in format)
    return yield [`tables.${format.extension}`, await format.tables(exhibits)];
  for (const [k, plate] of exhibits.plates.entries())
    yield [`figure-${k + 1}.${format.extension}`, await format.figure(sheetOf(plate, width))];
}

export async function* exportReport(
  report: string,
  formats: ExportFormat[],
): AsyncGenerator<[name: string, body: Body]> {
  const exhibits = exhibitsOf(report);
  for (const format of new Set(formats)) yield* exportFiles(exhibits, format);
}
