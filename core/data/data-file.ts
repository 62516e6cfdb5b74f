export interface DataFile {
  name: string;
  bytes: Uint8Array;
  /** The other files that the job names, by those names. */
  others?: Map<string, DataFile>;
}

/** A data file, then the others that go with it. */
export function filesOf(data?: DataFile): DataFile[] {
  return data ? [data, ...(data.others?.values() ?? [])] : [];
}
