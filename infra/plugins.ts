// Loads users' modules. A plugin is compiled once to a text that needs nothing but betwixt, and that text goes to every
// worker thread, or into the deployed bundle. Nothing here reads from a bucket.
import { createRequire } from "node:module";
import { compileFunction } from "node:vm";
import { InputError, messageOf } from "../core/results/errors.ts";
import { digest } from "../core/rounds/hash.ts";
import { build } from "../core/version.ts";

export interface Plugin {
  file: string;
  code: string;
}

export const installedPlugins: Plugin[] = [];

/** The code joins both fingerprints, so runs and blocks of other code are never reused. */
export async function installPlugins(plugins: Plugin[]): Promise<void> {
  for (const plugin of plugins) {
    const [library, { isDefinition, register }] = await Promise.all([
      import("./library.ts"),
      import("../core/plugins.ts"),
    ]);
    const module = { exports: {} };
    const require = (name: string): unknown =>
      name === "betwixt" ? library : createRequire(import.meta.url)(name);
    try {
      compileFunction(plugin.code, ["module", "exports", "require"], { filename: plugin.file })(
        module,
        module.exports,
        require,
      );
      const definitions = Object.values<unknown>(module.exports).flat().filter(isDefinition);
      if (definitions.length === 0)
        throw new Error(
          "It exports no method or design. Export what defineMethod or defineDesign returns.",
        );
      for (const definition of definitions) register(definition);
    } catch (error) {
      throw new InputError({
        file: plugin.file,
        cause: `The plugin cannot be loaded. ${messageOf(error)}`,
      });
    }
    build.fingerprint = digest(build.fingerprint, plugin.code);
    build.numbers = digest(build.numbers, plugin.code);
    installedPlugins.push(plugin);
  }
}
