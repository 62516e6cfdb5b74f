import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdir } from "node:fs/promises";
import { toJson } from "../../../core/report/summary.ts";
import { messageOf } from "../../../core/results/errors.ts";
import { INBOX, SCHEDULED } from "../../../events/keys.ts";
import type { Notice } from "../../../events/notices.ts";
import type { Status } from "../../../events/records.ts";
import { ingest } from "../../../functions/ingest.ts";
import { oversee } from "../../../functions/oversee.ts";
import { schedule } from "../../../functions/schedule.ts";
import { type Operator, attend, awaitEnd } from "../../../functions/shared/operator.ts";
import { isLater } from "../../../functions/shared/status.ts";
import { arrivals } from "../../local/arrivals.ts";
import { isRemote } from "../../stores/open.ts";
import { printWarnings, printable } from "../print.ts";
import { overdueText } from "../results/check.ts";
import { printStatus } from "../results/status.ts";
import { type EngineFlags, withEngine } from "./local-engine.ts";

export interface WatchFlags extends EngineFlags {
  onEnd?: string;
}

/** A command that hangs must not stall the service. */
const COMMAND_MS = 60_000;

export async function watch(flags: WatchFlags): Promise<void> {
  await withEngine(flags, async (context, finish) => {
    const { store } = context;
    const inbox = `${flags.bucket.replace(/\/$/, "")}/${INBOX}`;
    if (!isRemote(flags.bucket)) await mkdir(inbox, { recursive: true });
    console.error(`Watching ${inbox} for job and data files. Ctrl-C stops.`);

    const show = async (status: Status): Promise<Status> => {
      const ended = await finish(status);
      printStatus(flags.bucket, ended);
      return ended;
    };
    const operator: Operator = {
      start: show,
      async tell(notice) {
        if (notice.state === "overdue") printWarnings([overdueText(notice)]);
        if (flags.onEnd !== undefined) await runCommand(flags.onEnd, notice);
      },
    };

    let lastError = "";
    for await (const event of arrivals(store)) {
      try {
        if ("key" in event) {
          for (const status of await ingest(event, context)) {
            // At each start every file of the inbox is seen again, and its old run is no news.
            const isNews = status.state === "running" || !isLater(event.time, status.updatedAt);
            if (isNews) await awaitEnd(store, status);
            const ended = await show(status);
            if (isNews) await attend(store, ended, operator);
          }
        } else {
          try {
            for (const status of await schedule(event, context)) await show(status);
          } finally {
            await oversee(event, context, operator);
          }
        }
      } catch (error) {
        // One unreadable file must not end the service.
        const text = `Error: ${"key" in event ? event.key : SCHEDULED}: ${messageOf(error)}`;
        if (text !== lastError) console.error(printable((lastError = text)));
      }
    }
  });
}

/** The command comes from the flag alone, and the notice reaches it only on standard input. */
async function runCommand(command: string, notice: Notice): Promise<void> {
  const child = spawn(command, {
    shell: true,
    stdio: ["pipe", "inherit", "inherit"],
    timeout: COMMAND_MS,
    killSignal: "SIGKILL",
  });
  // It need not read its input.
  child.stdin.on("error", () => undefined).end(toJson(notice));
  const [code] = (await once(child, "exit")) as [number | null];
  if (code !== 0)
    printWarnings([
      `The command of --on-end ${code === null ? "was killed" : `exited with ${code}`}, for ${notice.name} (${notice.state}).`,
    ]);
}
