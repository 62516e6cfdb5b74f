// The file study.yaml: a paper's jobs, and rules that say which of our results stands beside each
// published figure.
import * as z from "zod";
import { square } from "../numeric/math.ts";
import { check, choiceOf } from "../options/schema.ts";
import { InputError, suggest } from "../results/errors.ts";
import { COMBINATIONS } from "./combine.ts";
import { type Fields, typed } from "./published.ts";

/** Each with its derivative, which carries the Monte Carlo error along. */
export const TRANSFORMS = {
  none: { of: (x: number) => x, slope: () => 1 },
  square: { of: square, slope: (x: number) => 2 * x },
  root: { of: Math.sqrt, slope: (x: number) => 0.5 / Math.sqrt(x) },
  complement: { of: (x: number) => 1 - x, slope: () => 1 },
  absolute: { of: Math.abs, slope: () => 1 },
};

const name = z.union([z.string(), z.number()]).transform(String);
const place = z.number().nullable().optional();

/** What the rules that match a cell say of it, once its fields are filled in. */
const instructionSchema = z.strictObject({
  job: name.optional(),
  skip: z.string().nullable().optional(),
  label: name.optional(),
  group: name.nullable().optional(),
  series: name.nullable().optional(),
  term: name.nullable().optional(),
  at: place,
  at2: place,
  from: place,
  to: place,
  measure: z.string().optional(),
  combine: choiceOf(COMBINATIONS).default("mean"),
  transform: choiceOf(TRANSFORMS).default("none"),
  times: z.number().default(1),
  tolerance: z.union([z.number().min(0), z.string().regex(/^[\d.]+%$/)]).optional(),
  decimals: z.int().optional(),
  replicates: z.int().min(1).nullable().optional(),
  scale: z.number().positive().optional(),
  inferred: z.boolean().default(false),
  fitted: z.boolean().default(false),
});

export type Instruction = z.output<typeof instructionSchema>;

const map = z.record(z.string(), z.unknown());

const studySchema = z.strictObject({
  paper: z.string(),
  scale: z.number().positive().default(1),
  jobs: z.record(z.string(), map).default({}),
  rules: z.array(
    z.strictObject({
      where: map.default({}),
      let: map.default({}),
      over: z.record(z.string(), z.array(z.unknown()).min(1)).optional(),
      note: z.string().optional(),
      ...Object.fromEntries(
        Object.keys(instructionSchema.shape).map((key) => [key, z.unknown().optional()]),
      ),
    }),
  ),
});

export type StudyFile = z.output<typeof studySchema>;

export function checkStudy(value: unknown, file: string): StudyFile {
  return check(studySchema, value, { file });
}

function matches(field: unknown, wanted: unknown): boolean {
  if (Array.isArray(wanted)) return wanted.some((each) => matches(field, each));
  if (field == null || wanted === null) return field == null && wanted === null;
  const [text, pattern] = [String(field), String(wanted)];
  if (!pattern.includes("*")) return typed(text) === typed(pattern);
  const pieces = pattern.split("*").map((piece) => piece.replace(/[^\w ]/g, "\\$&"));
  return new RegExp(`^${pieces.join(".*")}$`).test(text);
}

function satisfies(fields: Fields, where: Fields): boolean {
  return Object.entries(where).every(([key, wanted]) => matches(fields[key], wanted));
}

/**
 * For a cell that sums up several figures, the fields of each, the last of `over` varying fastest.
 * Its own fields hold.
 */
export function partsOf({ rules }: StudyFile, fields: Fields): Fields[] | undefined {
  const over = rules.findLast((rule) => rule.over && satisfies(fields, rule.where))?.over;
  if (!over) return undefined;
  return Object.entries(over)
    .filter(([key]) => fields[key] == null)
    .reduce(
      (parts, [key, values]) =>
        parts.flatMap((part) => values.map((value) => ({ ...part, [key]: value }))),
      [fields],
    );
}

/** Fills in `$field`, `text ${field}` and the look-up `{ $field: { value: result } }`. */
export function fill(template: unknown, fields: Fields): unknown {
  const field = (key: string): unknown => {
    if (key in fields) return fields[key];
    throw new InputError({
      cause: `The cell has no field "${key}".`,
      remedy: suggest(key, Object.keys(fields)),
    });
  };
  if (typeof template === "string")
    return /^\$\w+$/.test(template)
      ? field(template.slice(1))
      : template.replace(/\$\{(\w+)\}/g, (_, key: string) => String(field(key)));
  if (Array.isArray(template)) return template.map((each) => fill(each, fields));
  if (typeof template !== "object" || template === null) return template;
  const entries: [string, unknown][] = Object.entries(template);
  if (entries.length !== 1 || !entries[0][0].startsWith("$"))
    return Object.fromEntries(entries.map(([key, each]) => [key, fill(each, fields)]));

  const [[key, choices]] = entries;
  const value = field(key.slice(1));
  const chosen = Object.entries(choices ?? {}).find(([choice]) => matches(value, choice));
  if (!chosen)
    throw new InputError({ cause: `The look-up by ${key} has no entry for "${String(value)}".` });
  return fill(chosen[1], fields);
}

export interface Ruling {
  instruction: Instruction;
  fields: Fields;
  notes: string[];
  /** The positions of the rules that matched. */
  matched: number[];
}

/**
 * Every rule that matches applies, in order: a later key replaces an earlier one, and notes add up.
 */
export function applyRules({ rules }: StudyFile, given: Fields): Ruling {
  const [fields, keys]: Fields[] = [{ ...given }, {}];
  const [notes, matched]: [string[], number[]] = [[], []];
  rules.forEach(({ where, let: derived, note, ...own }, position) => {
    if (!satisfies(fields, where)) return;
    for (const [key, template] of Object.entries(derived)) fields[key] = fill(template, fields);
    Object.assign(keys, own);
    delete keys.over;
    if (note !== undefined) notes.push(note.trim());
    matched.push(position);
  });
  // A cell that is not run need not have the fields that the other keys ask for.
  const wanted =
    keys.skip == null ? keys : { skip: keys.skip, inferred: keys.inferred, fitted: keys.fitted };
  const instruction = check(instructionSchema, fill(wanted, fields), { within: "its rules" });
  return { instruction, fields, notes, matched };
}
