interface ClientSettings {
  maxAttempts: number;
  requestHandler: { connectionTimeout: number; socketTimeout: number };
}

/** For every AWS client. Left to itself, the SDK waits for ever on a silent connection. */
export function clientSettings(): ClientSettings {
  // The SDK's version is pinned, so its notice that later ones need a newer Node is nothing that users can act on.
  process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED ??= "true";
  return { maxAttempts: 5, requestHandler: { connectionTimeout: 10_000, socketTimeout: 60_000 } };
}
