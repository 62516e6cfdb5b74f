// A folder of Parquet parts in a bucket. It is whole once its writer has left the marker.
import { posix } from "node:path";
import { isParquet, packParts, partsAmong } from "../../core/data/formats/parquet/parts.ts";
import { MARKER } from "../../events/keys.ts";
import { type Store, mapAll, unlessUnreadable } from "./store.ts";

/** The bytes of a data file, or of a whole folder of parts; undefined while there is neither. */
export async function getData(store: Store, key: string): Promise<Uint8Array | undefined> {
  return (await store.get(key))?.bytes ?? getFolder(store, key);
}

export async function getFolder(store: Store, folder: string): Promise<Uint8Array | undefined> {
  if (!(await store.get(`${folder}/${MARKER}`))) return undefined;
  const entries = (await store.list(`${folder}/`)).map(({ key, size }) => ({
    path: key.slice(folder.length + 1),
    size,
  }));
  const paths = partsAmong(entries, folder);
  const parts = await mapAll(paths, async (path) => (await store.get(`${folder}/${path}`))?.bytes);
  // A part that has gone since the listing is being written again, and a new marker will follow.
  if (!parts.every((part) => part !== undefined) || !parts.some(isParquet)) return undefined;
  return packParts(paths.map((path, i) => [path, parts[i]]));
}

/**
 * What a job waits for: the file that it names, or the marker of a folder that has begun to come.
 */
export async function awaited(store: Store, area: string, name: string): Promise<string> {
  const keys = (await store.list(`${area}${name}/`)).map(({ key }) => posix.basename(key));
  return keys.length > 0 && !keys.includes(MARKER) ? `${name}/${MARKER}` : name;
}

/** The folders that hold a file, the nearest first. */
export function foldersOf(name: string): string[] {
  const folder = posix.dirname(name);
  // The key inbox//a.csv has the name /a.csv.
  return /^(\.|\/+)$/.test(folder) ? [] : [folder, ...foldersOf(folder)];
}

/** The outermost of these folders under `area` that has the marker. */
export async function markedFolder(
  store: Store,
  area: string,
  folders: string[],
): Promise<string | undefined> {
  const markers = await mapAll(folders, (folder) =>
    unlessUnreadable(store.get(`${area}${folder}/${MARKER}`)),
  );
  return folders.findLast((_, i) => markers[i]);
}
