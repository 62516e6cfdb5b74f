import { expect, test } from "vitest";
import { fit } from "../../../core/library.ts";
import { METHOD_CASES, cohort } from "../../support/method-cases.ts";

test.each([
  ["npmle", "replicates", { replicates: 500 }],
  ["npmle", "resampleSize", { interval: "wald", resampleSize: 5 }],
  ["smoothed-em", "maxIterations", { model: "midpoint", maxIterations: 5 }],
  ["doubly-censored", "replicates", { replicates: 500 }],
  ["doubly-censored", "tolerance", { tolerance: 0.001 }],
  ["product-limit", "replicates", { interval: "wald", replicates: 500 }],
  ["projection", "degree", { degree: 2 }],
  ["kernel-density", "search", { bandwidth: 1, search: { folds: 5 } }],
  ["kernel-density", "draws", { draws: 5 }],
  ["kernel-density", "iterations", { model: "npmle-centre", iterations: 5 }],
  ["grenander", "bandwidth", { bandwidth: 1 }],
  ["grenander", "replicates", { replicates: 500 }],
  ["wicksell", "pieces", { model: "plug-in", pieces: [1000] }],
])("%s refuses `%s` where it would have no effect", (method, key, options) => {
  const example = METHOD_CASES.find((each) => each.method === method);
  expect(() => fit(method, example.rows(cohort(30)), { ...example.options, ...options })).toThrow(
    `\`${key}\` has no effect`,
  );
});
