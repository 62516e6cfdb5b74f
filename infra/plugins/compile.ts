import { readFileSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { basename, dirname, resolve } from "node:path";
import type { BuildFailure } from "esbuild";
import { decodeText } from "../../core/data/formats/decode.ts";
import { InputError } from "../../core/results/errors.ts";
import { sha256 } from "../../core/rounds/hash.ts";
import { readUserFile } from "../files.ts";
import { type Plugin, languageOf } from "./plugin.ts";

export function compilePlugins(files: string[]): Promise<Plugin[]> {
  return Promise.all([...new Set(files)].map(compilePlugin));
}

async function compilePlugin(file: string): Promise<Plugin> {
  const bytes = await readUserFile(file);
  const { code, map } = languageOf(file) ? { code: decodeText(bytes) } : await bundle(file);
  const folder = dirname(resolve(file));
  const hash = sha256([code, ...hashesOfNamedFiles(code, folder)].join("\n"));
  return { file: basename(file), folder, code, map, hash };
}

/** A quoted text, unless it is plainly being written to. */
const QUOTED = /(?<!(?:append|write)\w*\)?\()(["'`])([^"'`\n]{1,250})\1/g;
const LARGEST_NAMED_FILE = 500e6;

/** A plugin may read any file whose name stands in its code, so a change there is a new plugin. */
function hashesOfNamedFiles(code: string, folder: string): string[] {
  const names = Array.from(code.matchAll(QUOTED), (match) => match[2]);
  const paths = new Set(names.flatMap((name) => [resolve(folder, name), resolve(name)]));
  return [...paths].flatMap((path) => {
    try {
      const entry = statSync(path);
      return entry.isFile() && entry.size < LARGEST_NAMED_FILE ? sha256(readFileSync(path)) : [];
    } catch {
      return [];
    }
  });
}

/** A TypeScript or JavaScript module with all that it imports, except betwixt itself. */
async function bundle(file: string): Promise<{ code: string; map?: string }> {
  const { build } = await import("esbuild");
  try {
    const { outputFiles } = await build({
      entryPoints: [resolve(file)],
      absWorkingDir: dirname(resolve(file)),
      outfile: "bundle.js",
      bundle: true,
      write: false,
      sourcemap: "external",
      format: "cjs",
      platform: "node",
      target: "node20.19",
      external: ["betwixt"],
      // A plugin may import zod without installing it.
      nodePaths: createRequire(import.meta.url).resolve.paths("zod") ?? [],
      // Without comments and paths, moving the project leaves its run ids alone.
      minifyWhitespace: true,
      logLevel: "silent",
    });
    const textOf = (end: string): string =>
      outputFiles.find(({ path }) => path.endsWith(end))!.text;
    return { code: textOf(".js"), map: textOf(".map") };
  } catch (error) {
    const [first] = (error as Partial<BuildFailure>).errors ?? [];
    if (!first) throw error;
    const { location, text } = first;
    throw new InputError({
      file: location?.file ?? file,
      line: location?.line,
      cause: `The plugin does not compile: ${text}.`,
    });
  }
}
