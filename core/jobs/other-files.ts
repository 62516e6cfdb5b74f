// Files beside `data` that options name. The core does no I/O, so whoever runs a job gathers them.

/** The options whose value is the name of a data file, relative to the job file. */
export const FILE_OPTIONS = ["newData"] as const;

/** The files that the entries of `methods` name, whether or not the entries are valid otherwise. */
export function otherFiles(methods: unknown): string[] {
  const entries: (Record<string, unknown> | null)[] = Array.isArray(methods) ? methods : [];
  const names = entries.flatMap((entry) => FILE_OPTIONS.map((option) => entry?.[option]));
  return [...new Set(names.filter((name) => typeof name === "string"))];
}
