import { defineConfig } from "vitest/config";

export default defineConfig(({ mode }) => ({
  test: {
    // `npm run test:release` needs the registry and a browser, and takes some minutes.
    include: [mode === "release" ? "test/release/*.check.ts" : "test/**/*.test.ts"],
    setupFiles: ["test/support/setup.ts"],
    // Loading every method afresh for each test file would take longer than the tests do.
    isolate: false,
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
}));
