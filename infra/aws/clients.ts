// What every AWS client shares, and the one place that finds the region.
import { parseKnownFiles } from "@smithy/core/config";

interface ClientSettings {
  region: string | (() => Promise<string>);
  maxAttempts: number;
  requestHandler: { connectionTimeout: number; socketTimeout: number };
}

/** Where S3 is asked if no region is set. It redirects to the bucket's own. */
export const FIRST_REGION = "us-east-1";

/** In the AWS CLI's order. The SDK alone would pass over `AWS_DEFAULT_REGION`. */
export async function findRegion(): Promise<string | undefined> {
  const { AWS_REGION, AWS_DEFAULT_REGION, AWS_PROFILE } = process.env;
  return (
    AWS_REGION ||
    AWS_DEFAULT_REGION ||
    (await parseKnownFiles({}))[AWS_PROFILE || "default"]?.region
  );
}

/** Left to itself, the SDK waits for ever on a silent connection. */
export function clientSettings(region?: string): ClientSettings {
  // The SDK is bundled, so users cannot act on its notice that later ones need a newer Node.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= "true";
  let found: Promise<string> | undefined;
  return {
    region: region ?? (() => (found ??= findRegion().then((name) => name ?? FIRST_REGION))),
    maxAttempts: 5,
    requestHandler: { connectionTimeout: 10_000, socketTimeout: 60_000 },
  };
}
