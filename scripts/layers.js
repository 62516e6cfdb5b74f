// A lint rule for the layers of docs/architecture.md: imports go only to earlier layers, never from one family of
// methods to another or from one method to another, and never round in a circle. Imports of types count too.
import { existsSync, readFileSync } from "node:fs";
import { dirname, relative, resolve, sep } from "node:path";
import ts from "typescript";

/** Those on one line may import each other. */
const LAYERS = [
  "core/collections.ts core/text.ts core/version.ts",
  "core/numeric",
  "core/results",
  "core/rounds",
  "core/options",
  "core/data",
  "core/laws",
  "core/inference",
  "core/npmle",
  "core/model",
  "core/methods",
  "core/designs",
  "core/jobs core/simulation",
  "core/program.ts",
  "core/report core/reproduction",
  "core/plugins.ts core/library.ts core/building-blocks.ts",
  "events",
  "functions",
  "infra",
].map((line) => line.split(" "));

const partsOf = (file) => relative(resolve(import.meta.dirname, ".."), file).split(sep);
const layerOf = ([top, next]) =>
  LAYERS.findIndex((names) => names.includes(top) || names.includes(`${top}/${next}`));

function objection(from, to) {
  if (layerOf(from) < 0) return "This file is in no layer: add its folder to scripts/layers.js.";
  if (layerOf(to) > layerOf(from)) return `${LAYERS[layerOf(to)][0]} is a later layer than this.`;
  if (from[1] === "designs" && to[1] === "methods") return "A design knows no method.";
  if (from[1] !== "methods" || to[1] !== "methods" || from.length < 4 || to.length < 4) return null;
  const foreign = from[2] !== to[2] || (to.length > 4 && from[3] !== to[3]);
  return foreign ? "That belongs to another method or family: move what both need up." : null;
}

const imports = new Map();

function importsOf(file) {
  if (!imports.has(file)) {
    const source = file.endsWith(".ts") && existsSync(file) ? readFileSync(file, "utf8") : "";
    const names = ts.preProcessFile(source).importedFiles.map(({ fileName }) => fileName);
    const own = names.filter((name) => name.startsWith("."));
    imports.set(
      file,
      own.map((name) => resolve(dirname(file), name)),
    );
  }
  return imports.get(file);
}

function leadsTo(file, goal, seen = new Set()) {
  if (file === goal) return true;
  if (seen.has(file)) return false;
  seen.add(file);
  return importsOf(file).some((next) => leadsTo(next, goal, seen));
}

export const layers = {
  create: (context) => ({
    "ImportDeclaration, ImportExpression, ExportNamedDeclaration, ExportAllDeclaration"(node) {
      if (!node.source?.value?.startsWith(".")) return;
      const target = resolve(dirname(context.filename), node.source.value);
      const message =
        objection(partsOf(context.filename), partsOf(target)) ??
        (leadsTo(target, context.filename) ? "This import closes a cycle." : null);
      if (message) context.report({ node, message });
    },
  }),
};
