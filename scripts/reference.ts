// `npm run docs`: writes the reference pages and the editors' JSON Schema from the schemas that check jobs.
import { readFileSync, writeFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import * as z from "zod";
import { readingSchema } from "../core/data/reading.ts";
import { allDesigns } from "../core/designs/registry.ts";
import {
  analysisJobSchema,
  entryReadingSchema,
  simulationJobSchema,
  stepKeys,
} from "../core/jobs/job.ts";
import type { Method } from "../core/methods/method.ts";
import { allMethods } from "../core/methods/registry.ts";
import { CAPABILITIES, FORBIDDEN } from "../core/model/combinations.ts";
import { describeKeys } from "../core/options/schema.ts";
import { compareText } from "../core/text.ts";
import { methodTables, missesTable, summaryTable } from "./calibration/tables.ts";
import { storedLevels } from "./calibration/store.ts";
import { table } from "./markdown.ts";
import { TUTORIALS, play } from "./tutorials.ts";

const GENERATED = "<!-- Written by `npm run docs` from the schemas in core/. -->";

const byName = <Entry extends { name: string }>(entries: Entry[]): Entry[] =>
  entries.toSorted((a, b) => compareText(a.name, b.name));
const page = (...paragraphs: (string | undefined)[]): string =>
  `${[GENERATED, ...paragraphs].filter(Boolean).join("\n\n")}\n`;

export const helpOf = (method: string): string =>
  readFileSync(new URL(`../dist/help/${method}.md`, import.meta.url), "utf8").trim();

function keyTable(heading: string, schema: z.ZodObject, omit: object = {}): string | undefined {
  const rows = describeKeys(schema)
    .filter(({ key }) => !(key in omit))
    .map((help) => [
      `\`${help.key}\``,
      help.type.replaceAll(" | ", ", "),
      help.default ?? "",
      help.description,
    ]);
  return rows.length > 0 ? table([heading, "Takes", "Default", "Meaning"], rows) : undefined;
}

function methodsPage(): string {
  return page(
    "# Methods",
    "`betwixt methods <name>` prints a method's page. To find the right one, see [choosing a method](choosing.md).",
    table(
      ["Method", "Answers"],
      byName(allMethods()).map(({ name, summary }) => [`[${name}](methods/${name}.md)`, summary]),
    ),
  );
}

function methodPage({ name, summary, data, citation, example, options }: Method): string {
  // A help file's links start from docs/.
  const help = helpOf(name).replace(/\]\((?!https?:)/g, "](../");
  const levels = storedLevels().filter(({ method }) => method === name);
  const [description, formula] = help.split("\n\n## Formula\n\n");
  return page(
    `# ${name}`,
    summary,
    `**Data:** ${data}`,
    `\`\`\`yaml\nmethods:\n  - ${example}\n\`\`\``,
    "## When to use it, and what it reports",
    description,
    "## Formula",
    formula,
    `**Source:** ${citation}.`,
    "## Options",
    keyTable("Option", options),
    "## What has been measured",
    "[What it is checked against](../checks.md). To measure its level on data like yours, see [`verify`](../verify.md) or [simulation studies](../studies.md).",
    levels.length > 0
      ? "In percent: how often 95% limits covered, with their mean width in brackets; and how often a 5% test rejected, in italics where that is its power. [Measured levels](../calibration.md) says how these were made."
      : undefined,
    ...methodTables(levels),
  );
}

function designsPage(): string {
  return page(
    "# Designs",
    "A design generates data sets whose truth is known, for [simulation studies](studies.md). `betwixt generate <name>` draws one.",
    ...byName(allDesigns()).flatMap(({ name, summary, citation, parameters }) => [
      `## ${name}`,
      summary + (citation ? ` **Source:** ${citation}.` : ""),
      keyTable("Parameter", parameters),
    ]),
  );
}

function jobsPage(): string {
  const [analysis, simulation] = [analysisJobSchema.shape, simulationJobSchema.shape];
  const shared = Object.fromEntries(Object.entries(analysis).filter(([key]) => key in simulation));
  return page(
    "# Job files",
    "A job is YAML or JSON. An analysis has `data`; a simulation study has `design`. An unknown key is an error that suggests the near one.",
    "For completion and checks in an editor, start the file with:",
    "```yaml\n# yaml-language-server: $schema=node_modules/betwixt/job.schema.json\n```",
    "## Every job",
    keyTable("Key", z.object(shared), readingSchema.shape),
    "An entry of `methods` is a method's name, or a map of [its options](methods.md) and these keys. It may also have the keys for reading the data, except `delimiter`, `encoding` and `sheet`. Its `columns`, `rename`, `derive` and `where` add to the job's, and its other keys replace the job's.",
    keyTable("Key", z.object(stepKeys)),
    "## Analyses",
    keyTable("Key", analysisJobSchema, shared),
    "## Reading the data",
    "[Input](input.md) explains these.",
    keyTable("Key", readingSchema),
    "## Simulation studies",
    "[Simulation studies](studies.md) explains these.",
    keyTable("Key", simulationJobSchema, shared),
  );
}

function calibrationPage(): string {
  const levels = storedLevels();
  return page(
    "# Measured levels",
    "How often the methods' default 95% limits cover the truth, and how often their 5% tests reject a true null hypothesis. A figure misses if it covers under 93% or rejects over 6.5%. Each method's page has all its figures, with widths and power. The methods that are not listed give neither limits nor tests.",
    summaryTable(levels),
    "## Where they miss",
    "A few studies break a method's assumptions on purpose, or run a former default beside it, as their titles and labels say.",
    missesTable(levels),
    "## How they are made",
    "`npm run calibrate` runs the study files in `calibration/`, stores their figures beside them, and writes these tables. `npm run calibrate -- smle` runs those whose path holds that word, and `--replicates 200` changes their size.",
    "Each figure rests on the data sets that gave it, and a row states the fewest. Near 95% or 5% the Monte Carlo error is 0.5 points in 2000 data sets and 0.7 in 1000. To save time, several studies draw fewer resamples than the default; their files say how many. Some defaults were shaped on other samples from these same designs, so other data can do worse: [`verify`](verify.md) measures on yours.",
  );
}

function jobSchema(): string {
  const json = (schema: z.ZodType): z.core.JSONSchema.JSONSchema => ({
    ...z.toJSONSchema(schema, { io: "input", target: "draft-7", unrepresentable: "any" }),
    $schema: undefined,
  });
  const when = (key: string, value: string, then: object): object => ({
    if: { properties: { [key]: { const: value } }, required: [key] },
    then,
  });
  // Names of a plugin's methods and designs are allowed too.
  const nameOf = (entries: { name: string; summary: string }[]): object => ({
    anyOf: [
      ...byName(entries).map(({ name, summary }) => ({ const: name, description: summary })),
      { type: "string" },
    ],
  });
  const shared = Object.fromEntries(
    Object.keys(entryReadingSchema.shape).map((key) => [key, z.unknown().optional()]),
  );
  const step = {
    type: "object",
    required: ["method"],
    properties: {
      ...json(entryReadingSchema).properties,
      method: { $ref: "#/definitions/method" },
    },
    allOf: byName(allMethods()).map(({ name, options }) =>
      when("method", name, json(options.safeExtend(stepKeys).safeExtend(shared))),
    ),
  };
  const withMethods = (schema: z.ZodObject, properties: object = {}): object => {
    const job = json(schema);
    const methods = {
      ...(job.properties!.methods as object),
      items: { anyOf: [{ $ref: "#/definitions/method" }, { $ref: "#/definitions/step" }] },
    };
    return { ...job, properties: { ...job.properties, methods, ...properties } };
  };
  const parameters = byName(allDesigns()).map((design) =>
    when("design", design.name, { properties: { parameters: json(design.parameters) } }),
  );
  const schema = {
    $schema: "http://json-schema.org/draft-07/schema#",
    title: "A betwixt job",
    type: "object",
    if: { required: ["design"] },
    then: {
      ...withMethods(simulationJobSchema, { design: nameOf(allDesigns()) }),
      allOf: parameters,
    },
    else: withMethods(analysisJobSchema),
    definitions: { method: nameOf(allMethods()), step },
  };
  return `${JSON.stringify(schema)}\n`;
}

/** The page is written by hand but for one table, which stands between two marks. */
function choosingPage(): string {
  const refused = table(
    ["This", "with this", "is refused because"],
    FORBIDDEN.map(([first, second, why]) => [first, second, why]),
  );
  const names = Object.keys(CAPABILITIES).join(", ");
  const text = `The [likelihood regressions](models.md) take any two of these together, but for the pairs below: ${names}.`;
  return readFileSync(new URL("../docs/choosing.md", import.meta.url), "utf8").replace(
    /(?<=<!-- combinations -->)[^]*(?=<!-- end -->)/,
    () => `\n${text}\n\n${refused}\n`,
  );
}

export const REFERENCE: Record<string, () => string> = {
  "docs/choosing.md": choosingPage,
  "docs/calibration.md": calibrationPage,
  "docs/methods.md": methodsPage,
  ...Object.fromEntries(
    allMethods().map((each) => [`docs/methods/${each.name}.md`, () => methodPage(each)]),
  ),
  "docs/designs.md": designsPage,
  "docs/jobs.md": jobsPage,
  "job.schema.json": jobSchema,
};

export function writeReference(): void {
  for (const [file, render] of Object.entries(REFERENCE)) writeFileSync(file, render());
}

if (import.meta.url === pathToFileURL(process.argv[1]).href) {
  writeReference();
  for (const tutorial of process.argv.includes("--tutorials") ? TUTORIALS : [])
    writeFileSync(`docs/tutorials/${tutorial}`, play(tutorial, true));
}
