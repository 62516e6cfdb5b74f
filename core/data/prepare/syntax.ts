// The syntax of expressions, as in `PARAMCD == "PFS" and log(dose) > 2`. jsep parses them into a
// tree, which expression.ts interprets: a job's text is never run as JavaScript.
import jsep from "jsep";
import { JobError } from "../../results/errors.ts";

const LONGEST = 2000;
const DEEPEST = 60;

/** `at` is where it starts in the text, from 0. */
export type Syntax = { at: number } & (
  | { kind: "column"; name: string }
  /** `typed` is a number as it was written, which may be a label such as 01. */
  | { kind: "constant"; value: number | string | boolean; typed: string }
  | { kind: "list"; operands: Syntax[] }
  /** An operator or a function. */
  | { kind: "call"; name: string; operands: Syntax[] }
);

/** From the loosest to the tightest. `=` is here only to be told from `==`. */
const OPERATORS = [
  ["or"],
  ["and"],
  ["not"],
  ["==", "=", "!=", "<", "<=", ">", ">=", "in", "not in"],
  ["+", "-"],
  ["*", "/"],
];

jsep.removeAllBinaryOps();
jsep.removeAllUnaryOps();
jsep.removeLiteral("null");
jsep.addUnaryOp("-");
jsep.addIdentifierChar(".");
OPERATORS.forEach((names, rank) =>
  names.forEach((name) => jsep.addBinaryOp(name, rank + 1, name === "not")),
);

// Every operand passes through here, to get its position and the three things that JavaScript's
// syntax lacks: names in backticks, `^` binding tighter than a sign, and `not` looser than `==`.
let plain = false;
jsep.hooks.add("gobble-token", function (found) {
  if (plain) return void (plain = false);
  const at = this.index;
  const rest = this.expr.slice(at);
  const quoted = /^`([^`]+)`/.exec(rest);
  if (quoted) {
    this.index += quoted[0].length;
    found.node = { type: "Identifier", name: quoted[1] };
  } else if (/^not[\s(`]/.test(rest)) {
    // jsep then reads `not` as an operator between nothing and what follows.
    found.node = { type: "Nothing" };
  } else {
    plain = true;
    found.node = this.gobbleToken();
  }
  if (!found.node) return;
  found.node.at ??= at;
  this.gobbleSpaces();
  if (this.char !== "^") return;
  this.index++;
  found.node = {
    type: "BinaryExpression",
    operator: "^",
    left: found.node,
    right: this.gobbleToken()!,
    at,
  };
});

/** An error that points into an expression. */
export function mistake(text: string, at: number, cause: string, remedy?: string): JobError {
  const shown = text.length > 120 ? `${text.slice(0, 120)}…` : text;
  return new JobError({
    cause: `In the expression ${shown}, at position ${at + 1}: ${cause}`,
    remedy,
  });
}

export function parse(text: string): Syntax {
  if (text.length > LONGEST)
    throw mistake(
      text,
      LONGEST,
      `it is longer than ${LONGEST} characters.`,
      "Split it up with `derive`.",
    );
  return toSyntax(text, treeOf(text), 0);
}

function treeOf(text: string): jsep.Expression {
  try {
    return jsep(text);
  } catch (error) {
    const { index = 0, description } = error as { index?: number; description?: string };
    throw mistake(text, index, `${description ?? "it is nested too deeply"}.`, HELP);
  }
}

const HELP =
  "Write columns (odd names in backticks), numbers, quoted text, + - * / ^, == != < <= > >=, and, or, not, in [...] and functions.";

function toSyntax(text: string, node: jsep.Expression, depth: number): Syntax {
  const at = (node.at as number | undefined) ?? 0;
  if (depth > DEEPEST)
    throw mistake(
      text,
      at,
      `it is nested more than ${DEEPEST} deep.`,
      "Split it up with `derive`, or use `in [...]`.",
    );
  const each = (nodes: (jsep.Expression | null)[]): Syntax[] =>
    nodes.map((inner) => toSyntax(text, inner || { type: "Nothing", at }, depth + 1));
  const known = node as jsep.CoreExpression;
  switch (known.type) {
    case "Identifier":
      return { at, kind: "column", name: known.name };
    case "ThisExpression":
      return { at, kind: "column", name: "this" };
    case "Literal": {
      const value = known.value as number | string | boolean;
      return { at, kind: "constant", value, typed: typeof value === "string" ? value : known.raw };
    }
    case "ArrayExpression":
      return { at, kind: "list", operands: each(known.elements) };
    case "UnaryExpression":
      return { at, kind: "call", name: "negate", operands: each([known.argument]) };
    case "BinaryExpression": {
      const { operator, left, right } = known;
      if (operator === "not" && left.type === "Nothing")
        return { at: left.at as number, kind: "call", name: "not", operands: each([right]) };
      const operands = each([left, right]);
      if (operator === "=")
        throw mistake(text, operands[1].at, "a single = compares nothing.", "Write ==.");
      return { at: operands[0].at, kind: "call", name: operator, operands };
    }
    case "CallExpression":
      if (known.callee.type !== "Identifier") break;
      return {
        at,
        kind: "call",
        name: known.callee.name as string,
        operands: each(known.arguments),
      };
    case "Compound":
      if (known.body.length < 2) break;
      throw mistake(text, each(known.body)[1].at, "an operator is missing.", HELP);
  }
  throw mistake(text, at, "this is not part of the language.", HELP);
}

/** The columns that an expression reads, each once. */
export function columnsIn(syntax: Syntax): string[] {
  if (syntax.kind === "column") return [syntax.name];
  return syntax.kind === "constant" ? [] : [...new Set(syntax.operands.flatMap(columnsIn))];
}

/** A column's name as an expression has it. */
export function inExpression(column: string): string {
  return /^[\p{L}_][\p{L}\d_.]*$/u.test(column) ? column : `\`${column}\``;
}
