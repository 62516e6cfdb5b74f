// `--force` changes a word that joins the ids and block keys of a name's runs. The word stays, or the
// next plain run would bring the stale result back.
import { randomUUID } from "node:crypto";
import * as z from "zod";
import { keys } from "../../events/keys.ts";
import { FORMAT } from "../../events/records.ts";
import { type Store, getJson, putJson } from "./store.ts";

export function force(store: Store, name: string): Promise<void> {
  return putJson(store, keys.forced(name), { format: FORMAT, forced: randomUUID() });
}

export async function forcedOf(store: Store, name: string): Promise<string | undefined> {
  return (await getJson(store, keys.forced(name), z.object({ forced: z.string() })))?.forced;
}
