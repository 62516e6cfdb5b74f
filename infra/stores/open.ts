import { InputError } from "../../core/results/errors.ts";
import type { Store } from "../../functions/shared/store.ts";
import { FolderStore } from "./folder.ts";
import type { S3Store } from "./s3.ts";

/** The store that `--bucket` names: a folder, or `s3://bucket[/folder]`. */
export async function openStore(bucket: string, region?: string): Promise<Store> {
  return isRemote(bucket) ? openS3(bucket, region) : new FolderStore(bucket);
}

export async function openS3(bucket: string, region?: string): Promise<S3Store> {
  const [, name, folder] = /^s3:\/\/([^/]+)\/*(.*?)\/*$/i.exec(bucket) ?? [];
  if (name === undefined)
    throw new InputError({
      cause: `"${bucket}" is not a bucket.`,
      remedy: "Give a folder, or s3://name.",
    });
  const { S3Store } = await import("./s3.ts");
  return new S3Store(name, { prefix: folder && `${folder}/`, region });
}

export function isRemote(bucket: string): boolean {
  return /^[a-z0-9]+:\/\//i.test(bucket);
}
