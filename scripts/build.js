// Builds dist/: the library and the command. `--lambda` adds the functions for AWS; `--no-types` leaves out the declarations.
import { execFileSync } from "node:child_process";
import { cpSync, readFileSync, readdirSync, rmSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { build } from "esbuild";
import { bundling, hashOf } from "./build/bundling.js";
import { CLI, buildCommand } from "./build/command.js";
import { compileWasm } from "./build/wasm.js";

/** Run ids and stored blocks depend on this, so that changed code never reuses old work. */
async function fingerprintCore() {
  const { outputFiles } = await build({
    ...bundling,
    entryPoints: ["core/program.ts", "core/report/report.ts"],
    outdir: "dist",
    write: false,
  });
  return hashOf(...outputFiles.map((file) => file.contents));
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

for (const file of readdirSync("core/methods", { recursive: true }))
  if (basename(file) === "help.md")
    cpSync(join("core/methods", file), `dist/help/${basename(dirname(file))}.md`);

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
