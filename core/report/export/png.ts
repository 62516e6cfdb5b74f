import { crc32 } from "node:zlib";
import { Resvg, initWasm } from "@resvg/resvg-wasm";
import { font, rasteriser } from "./assets.ts";
import type { Sheet } from "./sheet.ts";

const DOTS_PER_INCH = 600;
/** A very tall sheet is drawn more coarsely. */
const MOST_PIXELS = 4e7;
/** The signature and the header chunk. */
const HEADER = 33;

let ready: Promise<void> | undefined;

export async function toPng({ svg, width, height }: Sheet): Promise<Uint8Array> {
  await (ready ??= initWasm(rasteriser()));
  const perMillimetre = Math.min(DOTS_PER_INCH / 25.4, Math.sqrt(MOST_PIXELS / (width * height)));
  const renderer = new Resvg(svg, {
    fitTo: { mode: "width", value: Math.round(width * perMillimetre) },
    font: { fontBuffers: [font()], defaultFontFamily: "Arimo" },
  });
  const image = renderer.render();
  const png = image.asPng();
  image.free();
  renderer.free();
  return Buffer.concat([
    png.subarray(0, HEADER),
    resolutionChunk(perMillimetre),
    png.subarray(HEADER),
  ]);
}

/** Without it, a journal's checks take the image to be at 72 dots an inch. */
function resolutionChunk(perMillimetre: number): Uint8Array {
  const chunk = Buffer.alloc(21);
  chunk.writeUInt32BE(9);
  chunk.write("pHYs", 4);
  for (const offset of [8, 12]) chunk.writeUInt32BE(Math.round(1000 * perMillimetre), offset);
  chunk[16] = 1;
  chunk.writeUInt32BE(crc32(chunk.subarray(4, 17)), 17);
  return chunk;
}
