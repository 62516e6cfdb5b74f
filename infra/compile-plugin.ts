import { createRequire } from "node:module";
import { basename, dirname, resolve } from "node:path";
import type * as Esbuild from "esbuild";
import { InputError } from "../core/results/errors.ts";
import { readUserFile } from "./files.ts";
import type { Plugin } from "./plugins.ts";

/** A TypeScript or JavaScript module with all that it imports, except betwixt itself. */
export async function compilePlugin(file: string): Promise<Plugin> {
  await readUserFile(file);
  // esbuild starts a binary that it finds beside its own files, so it cannot be bundled.
  const require = createRequire(import.meta.url);
  const { build } = require("esbuild") as typeof Esbuild;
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
      nodePaths: require.resolve.paths("zod") ?? [],
      // Without comments and paths, moving the project leaves its run ids alone.
      minifyWhitespace: true,
      logLevel: "silent",
    });
    return { file: basename(file), code: outputFiles[0].text };
  } catch (error) {
    const [first] = (error as Partial<Esbuild.BuildFailure>).errors ?? [];
    if (!first) throw error;
    const { location, text } = first;
    throw new InputError({
      file: location?.file ?? file,
      line: location?.line,
      cause: `The plugin does not compile: ${text}.`,
    });
  }
}
