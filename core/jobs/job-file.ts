import { type Document, Lexer, isPair, parseDocument, visit } from "yaml";
import { decodeText } from "../data/formats/decode.ts";
import { requireWithin } from "../data/limits.ts";
import { InputError, messageOf } from "../results/errors.ts";
import { checkJob } from "./check-job.ts";
import type { Job } from "./job.ts";
import { otherFiles } from "./other-files.ts";

const SIMPLER = "Make the job simpler, or split it.";

/** The paths to a level of a column, and to the maps whose keys are columns or levels. */
const LEVEL = /(^|\/)(eventFree|eventCodes|pilot\/group|(reference|profiles|expect\/levels)\/.+)$/;
const KEYED = /(^|\/)(rename|derive|labels|missingCodes|reference|profiles)\/[^/]+$/;

/**
 * YAML makes 1.1 of 1.10, 1 of 01 and true of TRUE. Where a level is meant, it stays as it was
 * typed.
 */
function keepTyped(document: Document, outerKey = ""): void {
  visit(document, {
    Scalar(place, node, parents) {
      if (!["number", "boolean"].includes(typeof node.value)) return;
      const path = [outerKey, ...parents.filter(isPair).map(({ key }) => String(key))].join("/");
      if (String(node.value) !== node.source && (place === "key" ? KEYED : LEVEL).test(path))
        node.value = node.source;
    },
  });
}

/** YAML, of which JSON is a part. `key` is that of which the whole text is the value. */
export function parseYaml(text: string, file?: string, key?: string): unknown {
  requireWithin("bytes in a job file", text.length, file, SIMPLER);
  let depth = 0;
  for (const token of new Lexer().lex(text)) {
    depth += Number(token === "[" || token === "{") - Number(token === "]" || token === "}");
    requireWithin("levels of nesting", depth, file, SIMPLER);
  }

  let line: number | undefined;
  let value: unknown;
  try {
    const document = parseDocument(text, { merge: true, logLevel: "error" });
    line = document.errors[0]?.linePos?.[0].line;
    if (document.errors.length > 0) throw document.errors[0];
    keepTyped(document, key);
    value = document.toJS({ maxAliasCount: 1000 });
  } catch (error) {
    const cause = `This is not valid YAML or JSON: ${messageOf(error)
      .split(/ at line \d|\n/)[0]
      .replace(/\.$/, "")}.`;
    throw new InputError({
      file,
      line,
      cause,
      remedy: remedyFor(text, line),
    });
  }

  // Aliases can make a short text into a huge or an endless value.
  let values = 0;
  const measure = (part: unknown, level: number): void => {
    requireWithin("values", ++values, file, SIMPLER);
    requireWithin("levels of nesting", level, file, SIMPLER);
    if (typeof part === "object" && part !== null)
      for (const child of Object.values(part)) measure(child, level + 1);
  };
  measure(value, 0);
  return value;
}

function remedyFor(text: string, line?: number): string {
  const pattern = /\bdata: *(\*[^\s,}]*)/.exec(text);
  if (pattern) return `Put a pattern in quotes: data: "${pattern[1]}".`;
  if (line && /\b(where|derive):|[`"].*[=<>]/.test(text.split("\n")[line - 1]))
    return "Put an expression in single quotes, as in where: '`end point` == \"PFS\"'.";
  return "Check indentation (spaces, not tabs), brackets and quotes.";
}

function parseJobFile(bytes: Uint8Array, file?: string): unknown {
  requireWithin("bytes in a job file", bytes.length, file, SIMPLER);
  // Text pasted from a page or a word processor brings its own spaces and quotation marks.
  const text = decodeText(bytes)
    .replace(/[\u00a0\u202f]/g, " ")
    .replace(/(^ *|[:,[{-] *)[“„]([^“”"\n]{0,500})[”“](?= *([:,\]}#]|$))/gm, '$1"$2"');
  return parseYaml(text, file);
}

export function readJob(bytes: Uint8Array, file: string): Job {
  return checkJob(parseJobFile(bytes, file), file);
}

/** The `data` or `pilot` of a job file, even if the job is not valid otherwise. */
export function namedData(bytes: Uint8Array): string | undefined {
  try {
    const job = parseJobFile(bytes) as { data?: unknown; pilot?: { data?: unknown } };
    return [job.data, job.pilot?.data, job.pilot].find((name) => typeof name === "string");
  } catch {
    return undefined;
  }
}

/** The files that its methods name, likewise. */
export function namedOthers(bytes: Uint8Array): string[] {
  try {
    return otherFiles(parseJobFile(bytes) as object);
  } catch {
    return [];
  }
}
