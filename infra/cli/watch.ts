import { mkdir } from "node:fs/promises";
import { join } from "node:path";
import { messageOf } from "../../core/errors.ts";
import { INBOX } from "../../events/keys.ts";
import { ingest } from "../../functions/ingest.ts";
import { arrivals } from "../local/arrivals.ts";
import { type EngineFlags, withEngine } from "./local-engine.ts";
import { printStatus } from "./status.ts";

export async function watch(flags: EngineFlags): Promise<void> {
  await withEngine(flags, async (context, finish) => {
    const inbox = join(flags.bucket, INBOX);
    await mkdir(inbox, { recursive: true });
    console.error(`Watching ${inbox} for job and data files. Ctrl-C stops.`);
    for await (const event of arrivals(context.store)) {
      try {
        for (const status of await ingest(event, context)) printStatus(flags.bucket, await finish(status));
      } catch (error) {
        // One unreadable file must not end the service.
        console.error(`Error: ${event.key}: ${messageOf(error)}`);
      }
    }
  });
}
