// Makes users' methods and designs known in this thread. Nothing here reads from a bucket.
import type { Design } from "../../core/designs/design.ts";
import type { Method } from "../../core/methods/method.ts";
import { InputError, messageOf } from "../../core/results/errors.ts";
import { digest } from "../../core/rounds/hash.ts";
import { build } from "../../core/version.ts";
import { type Cleanups, type Plugin, languageOf } from "./plugin.ts";

export const installedPlugins: Plugin[] = [];

export async function installPlugins(plugins: Plugin[], cleanups: Cleanups = []): Promise<void> {
  for (const plugin of plugins) {
    try {
      const definitions = languageOf(plugin.file)
        ? [(await import("./foreign.ts")).loadForeign(plugin, cleanups)]
        : (await import("./module.ts")).loadModule(plugin, cleanups);
      await installDefinitions(definitions, plugin, cleanups);
    } catch (error) {
      throw new InputError({
        file: plugin.file,
        cause: `The plugin cannot be loaded. ${messageOf(error)}`,
      });
    }
    installedPlugins.push(plugin);
    cleanups.push(() => installedPlugins.pop());
  }
}

/** The hash joins both fingerprints, so runs and blocks of other code are never reused. */
export async function installDefinitions(
  definitions: (Method | Design)[],
  { file, hash }: Pick<Plugin, "file" | "hash">,
  cleanups: Cleanups,
): Promise<void> {
  const { register } = await import("../../core/plugins.ts");
  for (const definition of definitions)
    cleanups.push(register(Object.assign(definition, { source: hash })));
  const before = { ...build };
  cleanups.push(() => Object.assign(build, before, { plugins: before.plugins }));
  build.fingerprint = digest(build.fingerprint, hash);
  build.numbers = digest(build.numbers, hash);
  build.plugins = [...(build.plugins ?? []), { file, sha256: hash }];
}
