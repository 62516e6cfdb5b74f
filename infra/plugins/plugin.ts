/** A user's code as text, which goes to every worker thread and job, or into the deployed bundle. */
export interface Plugin {
  file: string;
  /** Where it lay, for the files beside it. */
  folder?: string;
  /** R or Python as it was written; TypeScript compiled so that it needs nothing but betwixt. */
  code: string;
  /** The source map of compiled code. */
  map?: string;
  /** Of the code, and of the files that it names. */
  hash: string;
}

export type Language = "R" | "Python";

/** None for TypeScript and JavaScript. */
export function languageOf(file: string): Language | undefined {
  return /\.r$/i.test(file) ? "R" : /\.py$/i.test(file) ? "Python" : undefined;
}

/** Each registers what is to be undone when the plugins are taken out again. */
export type Cleanups = (() => void)[];
