import { readFileSync } from "node:fs";
import * as z from "zod";
import { allDesigns } from "../../core/designs/registry.ts";
import { analysisJobSchema, keysBeside, simulationJobSchema } from "../../core/jobs/job.ts";
import { allMethods } from "../../core/methods/registry.ts";
import { ESTIMATE_COLUMNS, PERFORMANCE_COLUMNS } from "../../core/results/rows.ts";
import { latestRecord, statusRecord } from "../../events/records.ts";
import { createProgram } from "../../infra/cli/program.ts";

/** Every key of a JSON Schema, and every word that one takes. */
function namesIn(schema, path) {
  const words = [...(schema.enum ?? []), ...(schema.const === undefined ? [] : [schema.const])];
  return [
    path,
    ...words.map((word) => `${path}=${word}`),
    ...Object.entries(schema.properties ?? {}).flatMap(([key, part]) =>
      namesIn(part, `${path} ${key}`),
    ),
    ...[
      ...(schema.anyOf ?? []),
      ...(schema.oneOf ?? []),
      ...(schema.items ? [schema.items] : []),
    ].flatMap((part) => namesIn(part, path)),
  ];
}

/** What users' programs and files can depend on, one a line. */
export function publicNames() {
  const keys = (path, schema) =>
    namesIn(z.toJSONSchema(schema, { io: "input", unrepresentable: "any" }), path);
  const program = createProgram();
  // Read from the source, since exported types leave no trace at run time.
  const library = ["library", "toolkit"]
    .map((file) => readFileSync(new URL(`../../infra/${file}.ts`, import.meta.url), "utf8"))
    .join("");
  const exported = [
    ...library.matchAll(/^export (?:type )?\{([^}]*)\}|^export (?:async )?function (\w+)/gm),
  ].flatMap(([, list, name]) => name ?? list.match(/\b(?!type\b)\w+/g));
  const names = [
    ...exported.map((name) => `export ${name}`),
    ...[
      program,
      ...program
        .createHelp()
        .visibleCommands(program)
        .filter((each) => each.parent),
    ].flatMap((command) =>
      ["", ...command.options.map(({ long }) => ` ${long}`)].map(
        (flag) => `command ${command.name()}${flag}`,
      ),
    ),
    ...keys("analysis", analysisJobSchema),
    ...keys("simulation", simulationJobSchema),
    ...keys("entry", z.object(keysBeside(z.object({})))),
    ...keys("status.json", statusRecord),
    ...keys("latest.json", latestRecord),
    ...Object.keys(ESTIMATE_COLUMNS).map((column, i) => `estimate column ${i + 1} ${column}`),
    ...Object.keys(PERFORMANCE_COLUMNS).map((column, i) => `performance column ${i + 1} ${column}`),
    ...allMethods().flatMap(({ name, options }) => keys(`method ${name}`, options)),
    ...allDesigns().flatMap(({ name, parameters }) => keys(`design ${name}`, parameters)),
  ];
  return [...new Set(names)].sort();
}
