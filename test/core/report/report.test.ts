import { expect, test } from "vitest";
import { toCsv, toJson } from "../../../core/report/summary.ts";
import { expectSameWhenSharded } from "../../support/pipeline.ts";
import { generated } from "../../support/samples.ts";

test("users' labels stay text in the page and in its plots", async () => {
  const rows = generated("two-arm-visits").map((row) => ({
    ...row,
    group: `<script>${row.group}</script>`,
  }));
  const report = await expectSameWhenSharded("logrank", rows);
  expect(report).toContain("&#60;script&#62;treated");
  expect(report).not.toMatch(/<script|https?:/);
});

test("CSV is quoted and inert, and infinities are spelt out", () => {
  expect(
    toCsv(
      ["a", "b"],
      [
        { a: '=1,"2"', b: -Infinity },
        { a: "-1", b: null },
      ],
    ),
  ).toBe(`a,b\n"'=1,""2""",-Inf\n-1,\n`);
  expect(toJson([Infinity, null])).toBe('["Inf",null]\n');
});
