// Builds dist/: the library, the command, its worker threads and the functions for AWS, which share
// their chunks. `--no-types` leaves out the declarations.
import { execFileSync } from "node:child_process";
import { cpSync, readFileSync, readdirSync, rmSync, writeFileSync } from "node:fs";
import { basename, dirname, join } from "node:path";
import { build } from "esbuild";
import { copyFontLicence, packAssets } from "./build/assets.js";
import { fingerprints } from "./build/fingerprints.js";
import { compileWasm } from "./build/wasm.js";

const { version } = JSON.parse(readFileSync("package.json", "utf8"));
const helpFiles = readdirSync("core/methods", { recursive: true })
  .filter((file) => basename(file) === "help.md")
  .sort()
  .map((file) => join("core/methods", file));

await compileWasm();
packAssets();
rmSync("dist", { recursive: true, force: true });
await build({
  entryPoints: [
    { in: "infra/library.ts", out: "index" },
    { in: "infra/cli/main.ts", out: "cli" },
    { in: "infra/local/worker.ts", out: "worker" },
    { in: "infra/plugins/interpreter-thread.ts", out: "interpreter" },
    ...readdirSync("infra/aws/lambda").map((file) => ({
      in: `infra/aws/lambda/${file}`,
      out: `lambda/${basename(file, ".ts")}`,
    })),
  ],
  outdir: "dist",
  chunkNames: "chunks/[name]-[hash]",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20.19",
  // Users' Arrow tables and ours must come from one copy, and esbuild starts a binary of its own.
  external: ["apache-arrow", "esbuild"],
  // The AWS SDK can be shaken only in this form.
  mainFields: ["module", "main"],
  // Its form for Node reads a file beside itself, which a bundle does not have.
  alias: { "#binary-trie": "./node_modules/unicode-properties/binaryTrie.browser.js" },
  // Bundled CommonJS packages call require().
  banner: {
    js: 'import { createRequire as __createRequire } from "node:module"; const require = __createRequire(import.meta.url);',
  },
  define: {
    BETWIXT_BUILD: JSON.stringify({ version, ...(await fingerprints(process.cwd(), helpFiles)) }),
  },
  // Parsing is a fifth of the start-up.
  minify: true,
  lineLimit: 200,
  logLevel: "warning",
});
// The path that the first release gave the command.
writeFileSync("dist/cli.cjs", '#!/usr/bin/env node\nimport("./cli.js");\n', { mode: 0o755 });
cpSync("infra/plugins/interpreters", "dist/interpreters", { recursive: true });
copyFontLicence();
for (const file of helpFiles) cpSync(file, `dist/help/${basename(dirname(file))}.md`);

if (!process.argv.includes("--no-types"))
  execFileSync(process.execPath, ["node_modules/typescript/bin/tsc", "-p", "tsconfig.types.json"], {
    stdio: "inherit",
  });
