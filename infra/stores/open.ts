import { InputError } from "../../core/results/errors.ts";
import type { Store } from "../../functions/shared/store.ts";
import { FolderStore } from "./folder.ts";

/** The store that `--bucket` names: a folder, or `s3://bucket[/folder]`. */
export async function openStore(bucket: string): Promise<Store> {
  if (!isRemote(bucket)) return new FolderStore(bucket);
  const [, name, folder] = /^s3:\/\/([^/]+)\/*(.*?)\/*$/i.exec(bucket) ?? [];
  if (name === undefined)
    throw new InputError({
      cause: `"${bucket}" is not a bucket.`,
      remedy: "Give a folder, or s3://name.",
    });
  const { S3Store } = await import("./s3.ts");
  return new S3Store(name, { prefix: folder && `${folder}/` });
}

export function isRemote(bucket: string): boolean {
  return /^[a-z0-9]+:\/\//i.test(bucket);
}
