// The command: infra/launch.ts, and the program that it runs. Both are CommonJS, which starts sooner than modules do.
import { execFileSync } from "node:child_process";
import { rmSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
import { bundling, hashOf } from "./bundling.js";

export const CLI = "dist/cli.cjs";

/** Half of all the code, and no use to most commands: each is a file of its own, read when it is needed. */
const SELDOM_USED = [
  "@observablehq/plot",
  "hyparquet-compressors",
  "hyparquet-writer",
  "linkedom",
  "read-excel-file/universal",
  "yaml",
];

const commonJs = { ...bundling, format: "cjs", banner: {}, supported: { "dynamic-import": false } };
const fileOf = (name) => `vendor/${name.replace(/\W+/g, "-").replace(/^-/, "")}`;

const vendorFiles = {
  name: "vendor-files",
  setup: ({ onResolve }) =>
    onResolve({ filter: new RegExp(`^(${SELDOM_USED.join("|")})$`) }, ({ path }) => ({
      path: `./${fileOf(path)}.cjs`,
      external: true,
    })),
};

/** In the form that the launcher runs: a function, in ASCII. Returns its hash. */
async function buildProgram(define) {
  const { outputFiles } = await build({
    ...commonJs,
    entryPoints: ["infra/start.ts"],
    outfile: "dist/program.js",
    banner: { js: "(function (require, scriptUrl) {" },
    footer: { js: "})" },
    define: { ...define, "import.meta.url": "scriptUrl" },
    plugins: [...commonJs.plugins, vendorFiles],
    write: false,
  });
  const escaped = (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`;
  for (const { path, text } of outputFiles)
    writeFileSync(path, path.endsWith(".js") ? text.replace(/[\u0080-\uffff]/g, escaped) : text);
  return hashOf(...outputFiles.map(({ contents }) => contents));
}

export async function buildCommand(define) {
  await build({
    ...commonJs,
    entryPoints: SELDOM_USED.map((name) => ({ in: name, out: fileOf(name) })),
    outdir: "dist",
    outExtension: { ".js": ".cjs" },
  });
  const hash = await buildProgram(define);
  await build({
    ...commonJs,
    entryPoints: ["infra/launch.ts"],
    outfile: CLI,
    banner: {
      js: '"use strict"; const scriptUrl = require("node:url").pathToFileURL(__filename).href;',
    },
    define: { BETWIXT_PROGRAM: JSON.stringify(hash.slice(0, 16)), "import.meta.url": "scriptUrl" },
  });
  // The first run fills the cache of compiled code, and a fit is the run that gains most by it.
  rmSync("dist/cache", { recursive: true, force: true });
  execFileSync(process.execPath, [CLI, "fit", "npmle", "examples/data/hiv-haemophilia.csv"], {
    stdio: "pipe",
  });
}
