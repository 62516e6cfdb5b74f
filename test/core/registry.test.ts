import { expect, test } from "vitest";
import { readingSchema } from "../../core/data/reading.ts";
import { allDesigns, findDesign } from "../../core/designs/registry.ts";
import { stepKeys } from "../../core/jobs/job.ts";
import { allMethods, findMethod } from "../../core/methods/registry.ts";

test("every method and design is found by its name, and by no other spelling", () => {
  for (const method of allMethods()) expect(findMethod(method.name)).toBe(method);
  for (const design of allDesigns()) expect(findDesign(design.name)).toBe(design);
  expect(() => findMethod("proportionalOdds")).toThrow("proportional-odds");
  expect(() => findDesign("constructor")).toThrow('There is no design "constructor"');
});

test("no option has the name of a job's key, since `fit` takes both in one object", () => {
  const keys = [...Object.keys(readingSchema.shape), ...Object.keys(stepKeys), "seed"];
  const clashes = allMethods().flatMap(({ name, options }) =>
    keys.filter((key) => key in options.shape).map((key) => `${name} ${key}`),
  );
  expect(clashes).toEqual([]);
});
