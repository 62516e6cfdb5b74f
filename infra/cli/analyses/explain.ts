import { readFileSync } from "node:fs";
import type * as z from "zod";
import { allDesigns, findDesign } from "../../../core/designs/registry.ts";
import { allMethods, findMethod } from "../../../core/methods/registry.ts";
import { describeKeys } from "../../../core/options/schema.ts";
import { packageFile } from "../../files.ts";
import { printGrid } from "../print.ts";

function wrap(text: string, indent = ""): string {
  const lines = (paragraph: string): string =>
    paragraph.replace(/\s+/g, " ").replace(/(.{1,96})(?: |$)/g, `${indent}$1\n`);
  return text.split("\n\n").map(lines).join("\n");
}

function printList(kind: string, entries: { name: string; summary: string }[]): void {
  printGrid({
    header: [kind, ""],
    numeric: [false, false],
    cells: entries.map(({ name, summary }) => [name, summary.split(" Columns:")[0]]),
  });
  console.log(`\nFor more, run: betwixt ${kind}s <name>`);
}

function printKeys(heading: string, schema: z.ZodObject): void {
  const entries = describeKeys(schema).map(
    (help) =>
      `  ${help.key}: ${help.type}${help.default ? ` [${help.default}]` : ""}\n${wrap(help.description, "      ")}`,
  );
  process.stdout.write(`${heading}\n${entries.join("")}`);
}

export function methods(name?: string): void {
  if (name === undefined) return printList("method", allMethods());
  const { summary, data, citation, example, options, ...method } = findMethod(name);
  // The build puts each method's help.md there. Its lines are short already, and it may have tables.
  const description =
    method.description === undefined
      ? readFileSync(packageFile(`dist/help/${name}.md`), "utf8").replace(/^(## |```.*\n)/gm, "")
      : wrap(method.description);
  const ending = [`Data: ${data}`, `Source: ${citation}.`, `Example: ${example}`];
  console.log([wrap(`${name}: ${summary}`), description, wrap(ending.join("\n\n"))].join("\n"));
  printKeys("Options:", options);
}

export function designs(name?: string): void {
  if (name === undefined) return printList("design", allDesigns());
  const { summary, citation, parameters } = findDesign(name);
  console.log(wrap(`${name}: ${summary}${citation ? `\n\nSource: ${citation}.` : ""}`));
  printKeys("Parameters:", parameters);
}
