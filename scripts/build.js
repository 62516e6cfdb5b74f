// Builds dist/: the library and the command. `--lambda` adds the functions for AWS; `--no-types` leaves out the declarations.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { build } from "esbuild";
import { lazyRegistries } from "./build/lazy-registries.js";
import { compileWasm } from "./build/wasm.js";

const CLI = "dist/cli.cjs";

const bundling = {
  bundle: true,
  format: "esm",
  platform: "node",
  target: "node20.19",
  // Bundled CommonJS packages call require().
  banner: {
    js: 'import { createRequire as __createRequire } from "node:module"; const require = __createRequire(import.meta.url);',
  },
  // Arrow tables cross the library's edge, so users and we must share one copy of Arrow.
  external: ["apache-arrow", "@aws-sdk/*"],
  // Parsing is a third of the start-up. Names stay, for stack traces.
  minifyWhitespace: true,
  lineLimit: 200,
  legalComments: "external",
  logLevel: "warning",
  plugins: [lazyRegistries],
};

const hashOf = (...contents) =>
  contents.reduce((hash, each) => hash.update(each), createHash("sha256")).digest("hex");

/** Run ids and stored blocks depend on this, so that changed code never reuses old work. */
async function fingerprintCore() {
  const { outputFiles } = await build({
    ...bundling,
    entryPoints: ["core/study/program.ts", "core/report/report.ts"],
    outdir: "dist",
    write: false,
  });
  return hashOf(...outputFiles.map((file) => file.contents));
}

/** One script, in the form that infra/launch.ts runs: a function, in ASCII. CommonJS also starts sooner than modules do. */
async function buildCommand(define) {
  const commonJs = { ...bundling, format: "cjs", supported: { "dynamic-import": false } };
  const { outputFiles } = await build({
    ...commonJs,
    entryPoints: ["infra/start.ts"],
    outfile: "dist/program.js",
    banner: { js: "(function (require, scriptUrl) {" },
    footer: { js: "})" },
    define: { ...define, "import.meta.url": "scriptUrl" },
    write: false,
  });
  const escaped = (letter) => `\\u${letter.charCodeAt(0).toString(16).padStart(4, "0")}`;
  for (const { path, text } of outputFiles)
    writeFileSync(path, path.endsWith(".js") ? text.replace(/[\u0080-\uffff]/g, escaped) : text);
  await build({
    ...commonJs,
    entryPoints: ["infra/launch.ts"],
    outfile: CLI,
    banner: { js: '"use strict"; const scriptUrl = require("node:url").pathToFileURL(__filename).href;' },
    define: {
      BETWIXT_PROGRAM: JSON.stringify(hashOf(readFileSync("dist/program.js")).slice(0, 16)),
      "import.meta.url": "scriptUrl",
    },
  });
  // The first run fills the cache of compiled code, and a fit is the run that gains most by it.
  rmSync("dist/cache", { recursive: true, force: true });
  execFileSync(process.execPath, [CLI, "fit", "npmle", "examples/data/hiv-haemophilia.csv"], {
    stdio: "pipe",
  });
}

/** The modules that BETWIXT_PLUGINS names, compiled as `--plugin` does. One that cannot load fails here, not in the cloud. */
async function bundledPlugins() {
  const files = process.env.BETWIXT_PLUGINS?.split(",").filter(Boolean) ?? [];
  if (files.length === 0) return "undefined";
  const flags = files.flatMap((file) => ["--plugin", file]);
  execFileSync(process.execPath, [CLI, "designs", ...flags], {
    stdio: ["ignore", "ignore", "inherit"],
  });
  const { tsImport } = await import("tsx/esm/api");
  const { compilePlugin } = await tsImport("../infra/compile-plugin.ts", import.meta.url);
  return JSON.stringify(await Promise.all(files.map(compilePlugin)));
}

await compileWasm();
const { version } = JSON.parse(readFileSync("package.json", "utf8"));
const define = { BETWIXT_BUILD: JSON.stringify({ version, fingerprint: await fingerprintCore() }) };

rmSync("dist/chunks", { recursive: true, force: true });
await build({
  ...bundling,
  entryPoints: { index: "infra/library.ts" },
  outdir: "dist",
  splitting: true,
  chunkNames: "chunks/[name]-[hash]",
  define,
});
await buildCommand(define);
writeFileSync("dist/cli.js", 'import "./cli.cjs";\n');

// The functions have the same `define`, and so the same run ids and blocks, as the command.
if (process.argv.includes("--lambda")) {
  rmSync("dist/lambda", { recursive: true, force: true });
  await build({
    ...bundling,
    entryPoints: ["infra/aws/lambda/*.ts"],
    outdir: "dist/lambda",
    outExtension: { ".js": ".mjs" },
    target: "node24",
    external: [],
    // The SDK's modules can be shaken, which shortens a cold start.
    mainFields: ["module", "main"],
    minify: true,
    splitting: true,
    chunkNames: "chunks/[name]-[hash]",
    define: { ...define, BETWIXT_PLUGINS: await bundledPlugins() },
  });
}

if (!process.argv.includes("--no-types")) {
  rmSync("dist/types", { recursive: true, force: true });
  execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "tsconfig.types.json"], {
    stdio: "inherit",
  });
}
