import { Buffer } from "node:buffer";
import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { gzipSync } from "fflate";

const FONT = "node_modules/@expo-google-fonts/arimo";
const ASSETS = {
  font: `${FONT}/400Regular/Arimo_400Regular.ttf`,
  rasteriser: "node_modules/@resvg/resvg-wasm/index_bg.wasm",
};

/** Packs the binary files that exports need into a TypeScript module. */
export function packAssets() {
  const lines = Object.entries(ASSETS).map(([name, file]) => {
    const packed = Buffer.from(gzipSync(readFileSync(file), { mtime: 0 })).toString("base64");
    return `export const ${name}: string = "${packed}";\n`;
  });
  writeFileSync("core/report/export/assets.generated.ts", lines.join(""));
}

/** The font's licence must travel with it. */
export function copyFontLicence() {
  copyFileSync(`${FONT}/LICENSE_FONT`, "dist/LICENSE_FONT");
}
