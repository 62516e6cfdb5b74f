import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { TUTORIALS, play } from "../scripts/tutorials.ts";

test.each(TUTORIALS)("%s prints what it says (else: npm run docs -- --tutorials)", (file) => {
  const page = play(file);
  expect(page).not.toMatch(/^Error: /m);
  expect(page).toBe(readFileSync(new URL(`../docs/tutorials/${file}`, import.meta.url), "utf8"));
});
