import { createHash } from "node:crypto";
import { lazyRegistries } from "./lazy-registries.js";

export const bundling = {
  bundle: true,
  format: "esm",
  platform: "node",
  target: "node20.19",
  // Bundled CommonJS packages call require().
  banner: {
    js: 'import { createRequire as __createRequire } from "node:module"; const require = __createRequire(import.meta.url);',
  },
  // Arrow tables cross the library's edge, so users and we must share one copy of Arrow.
  external: ["apache-arrow", "@aws-sdk/*"],
  // Parsing is a third of the start-up. Names stay, for stack traces.
  minifyWhitespace: true,
  lineLimit: 200,
  legalComments: "external",
  logLevel: "warning",
  plugins: [lazyRegistries],
};

export const hashOf = (...contents) =>
  contents.reduce((hash, each) => hash.update(each), createHash("sha256")).digest("hex");
