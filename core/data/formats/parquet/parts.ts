// Which files of a folder are the parts of its table.
import { InputError } from "../../../results/errors.ts";
import { compareText } from "../../../text.ts";
import { requireWithin } from "../../limits.ts";
import { startsWith } from "../decode.ts";

export function isParquet(bytes: Uint8Array): boolean {
  return startsWith(bytes, "PAR1");
}

/**
 * Writers hide their markers, checksums and drafts behind `_` or a dot, and people leave notes and
 * jobs. Athena's parts have no extension. `path` is from the folder.
 */
export function isPartName(path: string): boolean {
  return !/(^|\/)(\.|_[^=/]*(\/|$))|\/$|_\$folder\$$|\.(md|txt|ya?ml|json|html|crc|tmp)$/i.test(
    path,
  );
}

export interface FolderEntry {
  /** From the folder, with slashes. */
  path: string;
  size: number;
}

/** The paths of the parts, in order. */
export function partsAmong(entries: FolderEntry[], folder: string): string[] {
  // Such a table keeps the files of rows that have since been changed or deleted.
  if (entries.some(({ path }) => /(^|\/)(_delta_log|\.hoodie)\/|\.metadata\.json$/.test(path)))
    throw new InputError({
      file: folder,
      cause: "This is a Delta, Hudi or Iceberg table, whose files are not its rows.",
      remedy: "Export it as plain Parquet.",
    });
  const parts = entries.filter(({ path }) => isPartName(path));
  requireWithin("files in a folder", parts.length, folder);
  requireWithin(
    "bytes",
    parts.reduce((total, { size }) => total + size, 0),
    folder,
  );
  return parts.map(({ path }) => path).sort(compareText);
}

/**
 * A folder as one file, so that it is hashed, stored and uploaded like any other: a zip archive.
 */
export async function packParts(parts: [path: string, bytes: Uint8Array][]): Promise<Uint8Array> {
  const { zipSync } = await import("fflate");
  // The archive has local times, so this one is the same in every zone.
  return zipSync(Object.fromEntries(parts), { level: 0, mtime: new Date(2000, 0) });
}
