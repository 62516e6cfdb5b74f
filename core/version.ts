interface Build {
  version: string;
  /** A hash of the compiled core. */
  fingerprint: string;
}

declare const BETWIXT_BUILD: Build | undefined;

/** Filled in by the build; tests run the source. */
export const build: Build =
  typeof BETWIXT_BUILD === "undefined"
    ? { version: "0.0.0", fingerprint: "source" }
    : BETWIXT_BUILD;
