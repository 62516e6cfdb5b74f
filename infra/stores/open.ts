import { InputError } from "../../core/errors.ts";
import type { Store } from "../../functions/shared/store.ts";
import { FolderStore } from "./folder.ts";

/** The store that `--bucket` names. */
export async function openStore(bucket: string): Promise<Store> {
  if (/^[a-z0-9]+:\/\//i.test(bucket))
    throw new InputError({ cause: `The bucket "${bucket}" is not a folder.` });
  return new FolderStore(bucket);
}
