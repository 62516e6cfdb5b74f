export interface Build {
  version: string;
  /** A hash of all the code behind a run's results, the report's too. Run ids depend on it. */
  fingerprint: string;
  /** A hash of the code that computes numbers. Stored blocks depend on it. */
  numbers: string;
  /** Those that are loaded. Each hash is of the code and of the files that it names. */
  plugins?: { file: string; sha256: string }[];
}

declare const BETWIXT_BUILD: Build | undefined;

/** Filled in by the build; tests run the source. */
export const build: Build =
  typeof BETWIXT_BUILD === "undefined"
    ? { version: "0.0.0", fingerprint: "source", numbers: "source" }
    : BETWIXT_BUILD;

/** Loading a plugin changes `build`; this stays. */
export const OWN_NUMBERS = build.numbers;
