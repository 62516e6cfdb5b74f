// Two hashes of the compiled code, so that old work is reused only by the same code.
import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { build } from "esbuild";

/** What computes a run's numbers, and what lays them out in stored blocks. */
const COMPUTING = ["core/program.ts", "functions/shared/blocks.ts"];
/** What makes the report and the other files of a result from those numbers. */
const PUBLISHING = ["functions/shared/publish.ts"];

const hashOf = (contents) =>
  contents.reduce((hash, each) => hash.update(each), createHash("sha256")).digest("hex");

/** Minified, so that comments, layout, local names and the checkout's place count for nothing. */
async function compiled(entryPoints, root) {
  const { outputFiles } = await build({
    entryPoints,
    absWorkingDir: root,
    outdir: "dist",
    write: false,
    bundle: true,
    format: "esm",
    platform: "node",
    // The exports' libraries are slow to compile, and change no number or report.
    external: ["docx", "pdfkit", "svg-to-pdfkit", "@resvg/resvg-wasm", "*/assets.generated.ts"],
    minify: true,
    legalComments: "none",
  });
  return outputFiles.map(({ contents }) => contents);
}

/** `numbers` keys the stored blocks. `fingerprint` covers all, and keys the runs. */
export async function fingerprints(root, helpFiles) {
  const [computing, publishing] = await Promise.all(
    [COMPUTING, PUBLISHING].map((entries) => compiled(entries, root)),
  );
  const numbers = hashOf(computing);
  const help = helpFiles.map((file) => readFileSync(file));
  return { fingerprint: hashOf([numbers, ...publishing, ...help]), numbers };
}
