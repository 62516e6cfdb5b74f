import { join, posix, resolve } from "node:path";
import { pathToFileURL } from "node:url";
import { refuse } from "../../../core/results/errors.ts";
import { plural } from "../../../core/text.ts";
import { keys } from "../../../events/keys.ts";
import type { Status } from "../../../events/records.ts";
import { listStatuses, newestOf } from "../../../functions/shared/status.ts";
import { type Store, mapAll } from "../../../functions/shared/store.ts";
import { FolderStore } from "../../stores/folder.ts";
import { isRemote, openS3, openStore } from "../../stores/open.ts";
import { printWarnings, printable } from "../print.ts";

export interface FetchFlags {
  bucket: string;
  run?: string;
  out?: string;
  replicates: boolean;
  link?: boolean;
  hours?: number;
}

const LINK_HOURS = 24;

export async function fetchRun(name: string, flags: FetchFlags): Promise<void> {
  const { bucket, hours = LINK_HOURS } = flags;
  if (flags.hours !== undefined && !(flags.link && isRemote(bucket)))
    refuse("--hours is for a link to S3.", "Add --link, or leave --hours out.");
  const store = await openStore(bucket);
  const status = await finishedRun(store, name, flags);
  if (flags.link) {
    const report = keys.result(status, "report.html");
    return console.log(
      isRemote(bucket)
        ? await (await openS3(bucket)).signedLink(report, 3600 * hours)
        : pathToFileURL(resolve(bucket, report)).href,
    );
  }

  const folder = flags.out ?? `${posix.parse(name).name}-${status.run}`;
  const [from, to] = [keys.result(status, ""), new FolderStore(folder)];
  const files = (await store.list(from))
    .map(({ key }) => key.slice(from.length))
    .filter((file) => flags.replicates || !file.startsWith("replicates/"));
  // Another run's replicates would pass for this one's.
  const stranger = (await to.list("replicates/")).find(({ key }) => !files.includes(key));
  if (stranger && flags.replicates)
    refuse(`${folder} holds the replicates of another run.`, "Give another --out.");
  await mapAll(files, async (file) => to.put(file, (await store.get(from + file))!.bytes));
  console.log(
    printable(`Fetched ${plural(files.length, "file")}. Report: ${join(folder, "report.html")}`),
  );
}

async function finishedRun(
  store: Store,
  name: string,
  { bucket, run }: FetchFlags,
): Promise<Status> {
  const statuses = (await listStatuses(store, name)).filter(
    (status) => status.name === name && (run === undefined || status.run === run),
  );
  const [done, newest] = [statuses.filter(({ state }) => state === "done"), statuses].map(newestOf);
  if (!done)
    refuse(
      `${bucket} has no finished run ${run === undefined ? "" : `${run} `}of "${name}".`,
      "See `betwixt status`.",
    );
  if (newest !== done)
    printWarnings([`This is an earlier run. The newest, ${newest!.run}, is ${newest!.state}.`]);
  return done;
}
