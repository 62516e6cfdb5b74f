import { buffer } from "node:stream/consumers";
import PDFDocument from "pdfkit";
import drawSvg from "svg-to-pdfkit";
import { font } from "./assets.ts";
import type { Sheet } from "./sheet.ts";

const POINTS_PER_MILLIMETRE = 72 / 25.4;

/** Vectors, with the font embedded. The date is fixed, so that a repeat gives the same bytes. */
export function toPdf(sheet: Sheet): Promise<Uint8Array> {
  const size = [sheet.width, sheet.height].map((length) => length * POINTS_PER_MILLIMETRE);
  const document = new PDFDocument({
    size,
    margin: 0,
    font: "",
    info: { Creator: "betwixt", CreationDate: new Date(0) },
  });
  document.registerFont("Arimo", Buffer.from(font()));
  drawSvg(document, sheet.svg, 0, 0, { fontCallback: () => "Arimo" });
  document.end();
  return buffer(document);
}
