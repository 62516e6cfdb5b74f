import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import typescript from "typescript-eslint";
import { layers } from "./scripts/layers.js";

const UNPORTABLE =
  "exp expm1 log log1p log2 log10 pow cbrt hypot sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh random";
const PORTABLE =
  "The last bits differ between machines: use core/numeric/math.ts or core/numeric/probability/random.ts.";
const NO_IO = {
  regex: "^(@aws-|(node:)?(fs|net|https?|os|child_process|worker_threads)(/|$))",
  message: "Only infra/ touches files, threads and AWS.",
};

export default defineConfig(
  { ignores: ["dist", "bucket", ".cache", "**/*.generated.ts"] },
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
    ignores: ["core/kernels/**"],
    languageOptions: { parserOptions: { projectService: true } },
    plugins: { betwixt: { rules: { layers } } },
    rules: {
      "betwixt/layers": "error",
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/no-floating-promises": "error",
      "@typescript-eslint/no-misused-promises": "error",
    },
  },
  {
    files: ["{core,events,functions}/**"],
    rules: { "no-restricted-imports": ["error", { patterns: [NO_IO] }] },
  },
  {
    files: ["core/**"],
    rules: {
      "no-restricted-properties": [
        "error",
        ...UNPORTABLE.split(" ").map((property) => ({
          object: "Math",
          property,
          message: PORTABLE,
        })),
        ...["localeCompare", "toLocaleString"].map((property) => ({
          property,
          message: "Results may not depend on the locale.",
        })),
      ],
      "no-restricted-syntax": ["error", { selector: "[operator=/^\\*\\*=?$/]", message: PORTABLE }],
    },
  },
);
