import { mkdir } from "node:fs/promises";
import { messageOf } from "../../core/results/errors.ts";
import { INBOX, SCHEDULED } from "../../events/keys.ts";
import { ingest } from "../../functions/ingest.ts";
import { schedule } from "../../functions/schedule.ts";
import { arrivals } from "../local/arrivals.ts";
import { isRemote } from "../stores/open.ts";
import { type EngineFlags, withEngine } from "./local-engine.ts";
import { printStatus } from "./status.ts";

export async function watch(flags: EngineFlags): Promise<void> {
  await withEngine(flags, async (context, finish) => {
    const inbox = `${flags.bucket.replace(/\/$/, "")}/${INBOX}`;
    if (!isRemote(flags.bucket)) await mkdir(inbox, { recursive: true });
    console.error(`Watching ${inbox} for job and data files. Ctrl-C stops.`);
    let lastError = "";
    for await (const event of arrivals(context.store)) {
      try {
        const handler = "key" in event ? ingest : schedule;
        for (const status of await handler(event, context))
          printStatus(flags.bucket, await finish(status));
      } catch (error) {
        // One unreadable file must not end the service.
        const text = `Error: ${"key" in event ? event.key : SCHEDULED}: ${messageOf(error)}`;
        if (text !== lastError) console.error((lastError = text));
      }
    }
  });
}
