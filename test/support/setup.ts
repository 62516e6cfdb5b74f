import { devNull } from "node:os";
import fc from "fast-check";
import { afterAll } from "vitest";
import { addedDesigns } from "../../core/designs/registry.ts";
import { addedMethods } from "../../core/methods/registry.ts";

fc.configureGlobal({ seed: 1, numRuns: 100 });

// Test files share their modules, so one file's plugins must not reach the next.
afterAll(() => [addedMethods, addedDesigns].forEach((definitions) => definitions.clear()));

// No test may look for real AWS credentials or phone home.
delete process.env.AWS_PROFILE;
delete process.env.AWS_DEFAULT_REGION;
Object.assign(process.env, {
  AWS_EC2_METADATA_DISABLED: "true",
  AWS_ACCESS_KEY_ID: "test",
  AWS_SECRET_ACCESS_KEY: "test",
  AWS_CONFIG_FILE: devNull,
  AWS_SHARED_CREDENTIALS_FILE: devNull,
  AWS_REGION: "us-east-1",
  AWS_ENDPOINT_URL: "http://127.0.0.1:9",
  SLS_TELEMETRY_DISABLED: "1",
  SLS_NOTIFICATIONS_MODE: "off",
});
