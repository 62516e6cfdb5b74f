interface Build {
  version: string;
  /** A hash of all the code behind a run's results, the report's too. Run ids depend on it. */
  fingerprint: string;
  /** A hash of the code that computes numbers. Stored blocks depend on it. */
  numbers: string;
}

declare const BETWIXT_BUILD: Build | undefined;

/** Filled in by the build; tests run the source. */
export const build: Build =
  typeof BETWIXT_BUILD === "undefined"
    ? { version: "0.0.0", fingerprint: "source", numbers: "source" }
    : BETWIXT_BUILD;
