import { expect, test } from "vitest";
import { allDesigns, findDesign } from "../../core/designs/registry.ts";
import { allMethods, findMethod } from "../../core/methods/registry.ts";

test("every method and design is found by its name, and by no other spelling", () => {
  for (const method of allMethods()) expect(findMethod(method.name)).toBe(method);
  for (const design of allDesigns()) expect(findDesign(design.name)).toBe(design);
  expect(() => findMethod("proportionalOdds")).toThrow("proportional-odds");
  expect(() => findDesign("constructor")).toThrow('There is no design "constructor"');
});
