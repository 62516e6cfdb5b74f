// Files beside `data` that options name. The core does no I/O, so whoever runs a job gathers them.

/** The options whose value is the name of a data file, relative to the job file. */
export const FILE_OPTIONS = ["newData"] as const;

type Keys = { join?: { data?: unknown }; [key: string]: unknown } | null;

/**
 * The files that a job and its entries of `methods` name, whether or not the job is valid
 * otherwise.
 */
export function otherFiles(job: object): string[] {
  const { methods } = job as { methods?: unknown };
  const entries = [job as Keys, ...(Array.isArray(methods) ? (methods as Keys[]) : [])];
  const names = entries.flatMap((entry) => [
    entry?.join?.data,
    ...FILE_OPTIONS.map((option) => entry?.[option]),
  ]);
  return [...new Set(names.filter((name) => typeof name === "string"))];
}
