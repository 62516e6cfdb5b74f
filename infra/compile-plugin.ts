import { createRequire } from "node:module";
import { basename, dirname, resolve } from "node:path";
import { type BuildFailure, build } from "esbuild";
import { InputError } from "../core/results/errors.ts";
import { readUserFile } from "./files.ts";
import type { Plugin } from "./plugins.ts";

export function compilePlugins(files: string[]): Promise<Plugin[]> {
  return Promise.all([...new Set(files)].map(compilePlugin));
}

/** A TypeScript or JavaScript module with all that it imports, except betwixt itself. */
async function compilePlugin(file: string): Promise<Plugin> {
  await readUserFile(file);
  try {
    const { outputFiles } = await build({
      entryPoints: [resolve(file)],
      absWorkingDir: dirname(resolve(file)),
      bundle: true,
      write: false,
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
    return { file: basename(file), code: outputFiles[0].text };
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
