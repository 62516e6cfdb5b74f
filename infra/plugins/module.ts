// Runs a compiled TypeScript or JavaScript plugin.
import { Console } from "node:console";
import { SourceMap, createRequire } from "node:module";
import { compileFunction } from "node:vm";
import type { Design } from "../../core/designs/design.ts";
import type { Method } from "../../core/methods/method.ts";
import { isDefinition } from "../../core/plugins.ts";
import { locators, refuse } from "../../core/results/errors.ts";
import * as toolkit from "../toolkit.ts";
import type { Cleanups, Plugin } from "./plugin.ts";

const library = {
  ...toolkit,
  run: () => refuse("A plugin cannot start a run.", "Call `run` from a script of its own."),
};

export function loadModule(plugin: Plugin, cleanups: Cleanups): (Method | Design)[] {
  const { file, folder = ".", code, map = "", hash } = plugin;
  const filename = `plugin-${hash.slice(0, 8)}.js`;
  const locate = locatorOf(filename, map);
  locators.add(locate);
  cleanups.push(() => locators.delete(locate));

  const module = { exports: {} };
  const scope = {
    module,
    exports: module.exports,
    require: (name: string): unknown =>
      name === "betwixt" ? library : createRequire(import.meta.url)(name),
    // Standard output is for results.
    console: new Console(process.stderr),
    __dirname: folder,
    __filename: `${folder}/${file}`,
  };
  // With the map a debugger shows the user's own source.
  const mapped = `${code}\n//# sourceMappingURL=data:application/json;base64,${Buffer.from(map).toString("base64")}`;
  compileFunction(mapped, Object.keys(scope), { filename })(...Object.values(scope));
  const definitions = Object.values<unknown>(module.exports).flat().filter(isDefinition);
  if (definitions.length === 0)
    throw new Error(
      "It exports no method or design. Export what defineMethod or defineDesign returns.",
    );
  return definitions;
}

/** The user's file and line of the innermost call that is the plugin's. */
function locatorOf(filename: string, map: string): (stack: string) => string | undefined {
  const frame = new RegExp(`${filename}:(\\d+):(\\d+)`);
  let sources: SourceMap | undefined;
  return (stack) => {
    const [, line, column] = frame.exec(stack) ?? [];
    if (!line) return undefined;
    sources ??= new SourceMap(JSON.parse(map) as SourceMap["payload"]);
    const entry = sources.findEntry(Number(line) - 1, Number(column) - 1);
    return "originalSource" in entry
      ? `${entry.originalSource}, line ${entry.originalLine + 1}`
      : undefined;
  };
}
