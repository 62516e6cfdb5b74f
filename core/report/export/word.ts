import * as docx from "docx";
import { strFromU8, strToU8, unzipSync, zipSync } from "fflate";
import type { Table } from "../tables.ts";
import { type Exhibits, printableText } from "./exhibits.ts";
import { columnShares, manuscript } from "./manuscript.ts";

/** In twentieths of a point: A4 less margins of 20 mm. */
const MARGIN = 1134;
const TEXT_WIDTH = 11_906 - 2 * MARGIN;
const RULE = { style: docx.BorderStyle.SINGLE, size: 6, color: "000000" };
/** A table of up to so many rows stays on one page. */
const UNBROKEN = 35;
const EPOCH = "2000-01-01T00:00:00";

function paragraph(
  text: string,
  layout: docx.IParagraphOptions,
  run: docx.IRunOptions = {},
): docx.Paragraph {
  return new docx.Paragraph({
    ...layout,
    children: [new docx.TextRun({ ...run, text: printableText(text) })],
  });
}

/** With a journal's three rules. */
function wordTable(table: Table, number: number): docx.FileChild[] {
  const { title, header, numeric, cells, note } = table;
  const columnWidths = columnShares(table).map((share) => Math.floor(share * TEXT_WIDTH));
  const rows = [header, ...cells].map((row, i) => {
    const borders = {
      ...(i === 0 && { top: RULE }),
      ...((i === 0 || i === cells.length) && { bottom: RULE }),
    };
    const children = row.map((text, k) => {
      const layout = {
        alignment: numeric[k] ? ("right" as const) : ("left" as const),
        keepNext: cells.length <= UNBROKEN,
      };
      return new docx.TableCell({
        borders,
        width: { size: columnWidths[k], type: "dxa" },
        children: [paragraph(text, layout, { bold: i === 0, size: 18 })],
      });
    });
    return new docx.TableRow({ children, tableHeader: i === 0 || undefined, cantSplit: true });
  });
  return [
    paragraph(
      `Table ${number}. ${title}`,
      { keepNext: true, spacing: { before: 200, after: 80 } },
      { bold: true },
    ),
    new docx.Table({
      rows,
      columnWidths,
      width: { size: TEXT_WIDTH, type: "dxa" },
      layout: "fixed",
      borders: docx.TableBorders.NONE,
      margins: { top: 30, bottom: 30, left: 60, right: 60 },
    }),
    paragraph(note ?? "", { spacing: { before: 60 } }, { size: 16 }),
  ];
}

export async function toWord(exhibits: Exhibits): Promise<Uint8Array> {
  const spacing = { before: 200, after: 100 };
  const children = manuscript<docx.FileChild[]>(exhibits, {
    title: (text) => [paragraph(text, { heading: "Heading1", spacing })],
    heading: (text) => [paragraph(text, { heading: "Heading2", spacing, keepNext: true })],
    paragraph: (text) => [paragraph(text, { spacing: { after: 100 } })],
    table: wordTable,
  }).flat();
  const margin = { top: MARGIN, bottom: MARGIN, left: MARGIN, right: MARGIN };
  const document = new docx.Document({
    creator: "betwixt",
    lastModifiedBy: "betwixt",
    styles: { default: { document: { run: { font: "Arial", size: 20 } } } },
    sections: [{ properties: { page: { margin } }, children }],
  });
  return undated(await docx.Packer.toBuffer(document));
}

/** The library stamps the time in two places, and a repeat should give the same bytes. */
function undated(archive: Uint8Array): Uint8Array {
  const files = unzipSync(archive);
  const properties = strFromU8(files["docProps/core.xml"]).replace(
    /\d{4}-\d\d-\d\dT[\d:.]+/g,
    EPOCH,
  );
  return zipSync({ ...files, "docProps/core.xml": strToU8(properties) }, { mtime: EPOCH });
}
