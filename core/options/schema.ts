import * as z from "zod";
import { InputError, suggest } from "../results/errors.ts";

/** Checks a value against a schema; the error names the key and suggests the near one. */
export function check<Schema extends z.ZodType>(
  schema: Schema,
  value: unknown,
  context: { file?: string; within?: string } = {},
): z.output<Schema> {
  const result = schema.safeParse(value, { reportInput: true });
  if (result.success) return result.data;
  // A misspelt key also shows as a missing one; the misspelling is the better clue.
  const { issues } = result.error;
  const issue = issues.find(({ code }) => code === "unrecognized_keys") ?? issues[0];
  const key = issue.path
    .map((part, i) => (typeof part === "number" ? `[${part}]` : `${i ? "." : ""}${String(part)}`))
    .join("");
  const within = context.within ? ` in ${context.within}` : "";
  const fail = (cause: string, remedy?: string): never => {
    throw new InputError({ file: context.file, cause, remedy });
  };

  if (issue.code === "unrecognized_keys") {
    return fail(
      `Unknown key "${key ? `${key}.` : ""}${issue.keys[0]}"${within}.`,
      suggest(issue.keys[0], Object.keys(shapeAt(schema, issue.path))),
    );
  }
  if (key && issue.input === undefined && issue.code !== "custom") {
    const meaning = (
      shapeAt(schema, issue.path.slice(0, -1))[String(issue.path.at(-1))] as z.ZodType | undefined
    )?.description;
    return fail(
      `The key "${key}" is missing${within}.`,
      meaning ? `Add it. ${meaning}` : "Add it.",
    );
  }
  const subject = key ? `"${key}"${within}` : (context.within ?? "the file");
  const given =
    typeof issue.input === "number"
      ? String(issue.input)
      : JSON.stringify(issue.input, (_, part: unknown) =>
          typeof part === "bigint" ? String(part) : part,
        );
  const words = wordsOf(issue);
  const remedy =
    typeof issue.input === "string" && words.length > 0
      ? suggest(issue.input, words)
      : `${issue.message.replace(/\.$/, "")}.`;
  // A rule across several keys names them itself.
  if (!key && issue.code === "custom") return fail(`There is a conflict in ${subject}.`, remedy);
  return fail(`${given?.slice(0, 80) ?? "This"} is not valid for ${subject}.`, remedy);
}

function wordsOf(issue: z.core.$ZodIssue): string[] {
  if (issue.code === "invalid_value") return issue.values.map(String);
  return issue.code === "invalid_union" ? issue.errors.flat().flatMap(wordsOf) : [];
}

/** The keys of the map at a path, with their schemas. */
function shapeAt(schema: z.core.$ZodType | undefined, path: PropertyKey[]): z.ZodRawShape {
  if (schema instanceof z.ZodObject)
    return path.length === 0 ? schema.shape : shapeAt(schema.shape[String(path[0])], path.slice(1));
  if (schema instanceof z.ZodArray) return shapeAt(schema.element, path.slice(1));
  const inner = schema?._zod.def;
  return inner && "innerType" in inner ? shapeAt(inner.innerType as z.ZodType, path) : {};
}

/** One item or a list of them, read as a list. */
export function oneOrMany<Item extends z.ZodType>(
  item: Item,
): z.ZodType<z.output<Item>[], z.input<Item> | z.input<Item>[]> {
  return z
    .union([z.array(item), item])
    .transform((value) => (Array.isArray(value) ? value : [value])) as never;
}

/** The names in a table of alternatives, as an option. */
export function choiceOf<Name extends string>(
  table: Record<Name, unknown>,
): z.ZodEnum<{ [Key in Name]: Key }> {
  return z.enum(Object.keys(table)) as never;
}

export interface KeyHelp {
  key: string;
  type: string;
  default?: string;
  description: string;
}

/** What help and the reference say of each key of a schema. */
export function describeKeys(schema: z.ZodObject): KeyHelp[] {
  const { properties = {}, required = [] } = z.toJSONSchema(schema, {
    io: "input",
    unrepresentable: "any",
  });
  return Object.entries(properties as Record<string, z.core.JSONSchema.JSONSchema>).map(
    ([key, property]) => {
      const fallback: unknown = (schema.shape[key] as z.ZodType).safeParse(undefined).data;
      const text = typeof fallback === "string" ? fallback : JSON.stringify(fallback);
      return {
        key,
        type: typeName(property),
        default: required.includes(key) ? "required" : text,
        description: property.description ?? "",
      };
    },
  );
}

function typeName(property: z.core.JSONSchema.JSONSchema): string {
  if (property.anyOf) return [...new Set(property.anyOf.map(typeName))].join(" | ");
  if (property.enum)
    return property.enum.map((each) => (/\w/.test(String(each)) ? each : `"${each}"`)).join(" | ");
  if (property.const !== undefined) return String(property.const);
  const names: Record<string, string> = { array: "list", object: "map", string: "text" };
  return [property.type ?? "any"]
    .flat()
    .map((type) => names[type] ?? type)
    .join(" | ");
}
