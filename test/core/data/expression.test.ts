import { expect, test } from "vitest";
import { evaluate } from "../../../core/data/prepare/expression.ts";
import { columnsIn, parse } from "../../../core/data/prepare/syntax.ts";

const columns = new Map(
  Object.entries({
    x: { numbers: Float64Array.of(1, 2, NaN) },
    "dose (mg)": { numbers: Float64Array.of(10, 20, 30) },
    "site.id": { numbers: Float64Array.of(1, 1.1, 2), labels: () => ["01", "1.10", "2"] },
    arm: { labels: () => ["a", "b", null] },
    notes: { numbers: Float64Array.of(0, 1, 1) },
  }),
);
const scope = { length: 3, names: [...columns.keys()], column: (name) => columns.get(name) };

function valueOf(text) {
  const { numbers, labels } = evaluate(text, parse(text), scope);
  return numbers ? [...numbers] : labels();
}

test.each([
  ["1 + 2 * x", [3, 5, NaN]],
  ["8 / 2 / x - 1 - 1", [2, 0, NaN]],
  ["-x^2", [-1, -4, NaN]],
  ["(-x)^2", [1, 4, NaN]],
  ["2^-x * 4", [2, 1, NaN]],
  ["2^x^3", [2, 256, NaN]],
  ["x^0", [1, 1, NaN]],
  ["`dose (mg)` * .5", [5, 10, 15]],
  ["not x == 1 and notes", [0, 1, NaN]],
  ["notes and not x == 1", [0, 1, NaN]],
  ["not not notes", [0, 1, 1]],
  ["not(notes) or x > 5", [1, 0, NaN]],
  ["x > 1 or notes", [0, 1, 1]],
  ["x > 1 and not notes", [0, 0, 0]],
  ["arm == 'a'", [1, 0, NaN]],
  ['arm in ["b", "c"]', [0, 1, NaN]],
  ["x not in [2, -3]", [1, 0, NaN]],
  ['site.id == "1.10"', [0, 1, 0]],
  ["site.id == 1", [1, 0, 0]],
  ["missing(arm) + missing(x)", [0, 0, 2]],
  ["if(missing(x), 0, max(x, 1.5, 0))", [1.5, 2, 0]],
  ['if(x > 1, "high", arm)', ["a", "high", null]],
  ["cut(`dose (mg)`, [20, 30])", ["<20", "20 to <30", ">=30"]],
  ["sqrt(abs(-4)) + log(exp(0))", [2, 2, 2]],
])("%s", (text, expected) => expect(valueOf(text)).toEqual(expected));

test.each([
  ["1 + arn", /position 5: there is no column "arn". Did you mean "arm"/],
  ["arm = 'a'", /Write ==/],
  ["x && notes", /position 3/],
  ["x notes", /position 3: an operator is missing/],
  ["x +", /position 4/],
  ["", /position 1/],
  ["arm * 2", /position 1: a number is needed/],
  ["arm > 2", /a number is needed/],
  ["x and notes", /not true or false/],
  ["x not notes", /not takes 1 value/],
  ["lg(x)", /Did you mean "log"/],
  ["log(x, 2)", /takes 1 value/],
  ["cut(x, [3, 2])", /rising order/],
  ["constructor(x)", /no function/],
  ["x['constructor']", /not part of the language/],
  ["process.env", /no column/],
  ["log(x)(x)", /not part of the language/],
  [`${"-".repeat(100)}x`, /nested/],
  [`x${"+1".repeat(1000)}`, /longer than/],
])("mistake %#", (text, message) => expect(() => valueOf(text)).toThrow(message));

test("an expression knows its columns", () =>
  expect(columnsIn(parse("if(x > 0, `dose (mg)`, x)"))).toEqual(["x", "dose (mg)"]));
