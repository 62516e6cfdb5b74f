import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import typescript from "typescript-eslint";

const UNPORTABLE =
  "exp expm1 log log1p log2 log10 pow cbrt hypot sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh random";
const PORTABLE = "The last bits differ between machines: use core/numeric/math.ts or core/numeric/random.ts.";
const NO_IO = {
  regex: "^(@aws-|(node:)?(fs|net|https?|os|child_process|worker_threads)(/|$))",
  message: "Only infra/ touches files, threads and AWS.",
};

function layer(folder, above) {
  const upwards = {
    regex: `^(\\.\\./)+(${above.join("|")})/`,
    message: `${folder}/ may not import ${above.join(", ")}.`,
  };
  return {
    files: [`${folder}/**`],
    rules: { "no-restricted-imports": ["error", { patterns: [upwards, NO_IO] }] },
  };
}

export default defineConfig(
  { ignores: ["dist", "bucket", ".cache", ".serverless", "**/*.generated.ts"] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    languageOptions: {
      globals: { console: "readonly", process: "readonly", URL: "readonly", btoa: "readonly" },
    },
    // A method without resampling is a generator that yields no round.
    rules: { eqeqeq: ["error", "always", { null: "ignore" }], "require-yield": "off" },
  },
  {
    files: ["{core,events,functions,infra}/**/*.ts"],
    ignores: ["core/numeric/assembly/**"],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/no-floating-promises": "error",
      "@typescript-eslint/no-misused-promises": "error",
    },
  },
  layer("core", ["events", "functions", "infra"]),
  layer("events", ["functions", "infra"]),
  layer("functions", ["infra"]),
  {
    files: ["core/**"],
    rules: {
      "no-restricted-properties": [
        "error",
        ...UNPORTABLE.split(" ").map((property) => ({ object: "Math", property, message: PORTABLE })),
        ...["localeCompare", "toLocaleString"].map((property) => ({
          property,
          message: "Results may not depend on the locale.",
        })),
      ],
      "no-restricted-syntax": ["error", { selector: "[operator=/^\\*\\*=?$/]", message: PORTABLE }],
    },
  },
);
