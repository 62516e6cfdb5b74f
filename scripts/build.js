// Builds dist/: the library, the command and the worker, around chunks that hold the core once.
// `--lambda` adds the functions for AWS; `--no-types` leaves out the declarations.
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, readFileSync, readdirSync, rmSync, statSync, writeFileSync } from "node:fs";
import { build } from "esbuild";

const ASSEMBLY = "core/numeric/assembly";
const WASM = "core/numeric/wasm.generated.ts";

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
};

async function compileWasm() {
  const changed = Math.max(...readdirSync(ASSEMBLY).map((file) => statSync(`${ASSEMBLY}/${file}`).mtimeMs));
  if (existsSync(WASM) && statSync(WASM).mtimeMs > changed) return;
  const { default: asc } = await import("assemblyscript/asc");
  // 32 MB from the start, which cost nothing until touched. Growing detaches a buffer, and from then on V8 checks
  // every typed array for that, which slows all the core's loops by up to a fifth.
  const flags =
    "-O3 --enable simd --runtime stub --noAssert --initialMemory 512 --use abort= -o out.wasm".split(" ");
  const writeFile = (_, bytes) =>
    writeFileSync(WASM, `export const wasmBase64: string = "${btoa(String.fromCharCode(...bytes))}";\n`);
  const { error, stderr } = await asc.main([`${ASSEMBLY}/index.ts`, ...flags], { writeFile });
  if (error) throw new Error(stderr.toString());
}

/** Run ids and stored blocks depend on this, so that changed code never reuses old work. */
async function fingerprintCore() {
  const { outputFiles } = await build({
    ...bundling,
    entryPoints: ["core/study/program.ts", "core/report/report.ts"],
    outdir: "dist",
    write: false,
  });
  return outputFiles.reduce((hash, file) => hash.update(file.contents), createHash("sha256")).digest("hex");
}

/** The modules that BETWIXT_PLUGINS names, compiled as `--plugin` does. One that cannot load fails here, not in the cloud. */
async function bundledPlugins() {
  const files = process.env.BETWIXT_PLUGINS?.split(",").filter(Boolean) ?? [];
  if (files.length === 0) return "undefined";
  const flags = files.flatMap((file) => ["--plugin", file]);
  execFileSync(process.execPath, ["dist/cli.js", "designs", ...flags], {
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
  entryPoints: { index: "infra/library.ts", cli: "infra/cli/main.ts", worker: "infra/local/worker.ts" },
  outdir: "dist",
  splitting: true,
  chunkNames: "chunks/[name]-[hash]",
  define,
});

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
