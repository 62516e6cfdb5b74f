import { defineConfig } from "vitest/config";

export default defineConfig(({ mode }) => ({
  test: {
    // The checks in test/release/ and test/platform/ install what they need, and take some minutes.
    include: [mode === "test" ? "test/**/*.test.ts" : `test/${mode}/*.check.ts`],
    globalSetup: mode === "platform" ? ["test/platform/install.ts"] : [],
    setupFiles: ["test/support/setup.ts"],
    // Loading every method afresh for each test file would take longer than the tests do.
    isolate: false,
    // The default leaves a core idle, which on a small machine is half of it.
    maxWorkers: "100%",
    testTimeout: 120_000,
    hookTimeout: 120_000,
  },
}));
