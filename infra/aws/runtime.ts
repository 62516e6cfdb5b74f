// What every Lambda function has around its handler: its context, a log line, and errors without data in them.
import type { Context as Invocation } from "aws-lambda";
import type { RunMessage } from "../../events/messages.ts";
import type { Context } from "../../functions/shared/context.ts";
import type { Plugin } from "../plugins/plugin.ts";
import { type S3Settings, S3Store } from "../stores/s3.ts";
import { cloudShardSeconds } from "./shard-seconds.ts";

export type LambdaContext = Context & Required<Pick<Context, "budget">>;
export type Handler<Result> = (event: unknown, context: LambdaContext) => Promise<Result>;
export type Lambda<Result> = (event: unknown, invocation: Invocation) => Promise<Result>;

export function setting(name: string): string {
  const value = process.env[name];
  if (!value) throw new Error(`The environment has no ${name}.`);
  return value;
}

/** The folder of the bucket that the stack keeps to. It is empty, or ends in a slash. */
export const PREFIX = process.env.BETWIXT_PREFIX ?? "";

let requestId: string | undefined;

/** One line of JSON. It may hold ids, keys and counts, but nothing that was read from a user's file. */
export function log(level: "INFO" | "ERROR", message: string, fields: object): void {
  const line = { timestamp: new Date().toISOString(), level, requestId, message, ...fields };
  process.stdout.write(`${JSON.stringify(line)}\n`);
}

/** An error that names where its message is stored. */
export class StoredError extends Error {
  constructor(key: string, cause: unknown) {
    super(key, { cause });
  }
}

/** Any message but AWS's own may quote a cell, and Lambda logs what is thrown. So only the name and the frames get out. */
function withoutData(thrown: unknown): Error {
  const cause = thrown instanceof StoredError ? thrown.cause : thrown;
  const { name, message, stack = "" } = cause instanceof Error ? cause : new Error();
  const fromAws = cause instanceof Error && "$metadata" in cause;
  const error = new Error(
    thrown instanceof StoredError ? thrown.message : fromAws ? message : "(message withheld)",
  );
  const frames = stack.replace(message, "").match(/^ {4}at .*$/gm) ?? [];
  return Object.assign(error, { name, stack: [`${name}: ${error.message}`, ...frames].join("\n") });
}

declare const BETWIXT_PLUGINS: Plugin[] | undefined;

/** The plugins that `deploy` put into this bundle. */
async function installBundledPlugins(): Promise<void> {
  if (typeof BETWIXT_PLUGINS !== "undefined")
    await (await import("../plugins/install.ts")).installPlugins(BETWIXT_PLUGINS);
}

let pluginsReady: Promise<void> | undefined;

export function lambda<Result>(
  handler: Handler<Result>,
  storeSettings?: S3Settings,
): Lambda<Result> {
  const shared = {
    store: new S3Store(setting("BETWIXT_BUCKET"), { prefix: PREFIX, ...storeSettings }),
    concurrency: Number(setting("BETWIXT_CONCURRENCY")),
    shardSeconds: cloudShardSeconds(Number(setting("BETWIXT_SHARD_SECONDS"))),
    budget: { maxCost: Number(setting("BETWIXT_MAX_COST")), memoryMb: memoryMb() },
  };
  return async (event, invocation) => {
    requestId = invocation.awsRequestId;
    const { run, attempt, round } = Object(event) as Partial<RunMessage>;
    const started = performance.now();
    const fields = (): object => ({
      run,
      attempt,
      round,
      ms: Math.round(performance.now() - started),
    });
    try {
      await (pluginsReady ??= installBundledPlugins());
      const result = await handler(event, {
        ...shared,
        secondsLeft: () => invocation.getRemainingTimeInMillis() / 1000,
      });
      log("INFO", "finished", fields());
      return result;
    } catch (thrown) {
      const error = withoutData(thrown);
      log("ERROR", "threw", { ...fields(), error: error.stack });
      throw error;
    }
  };
}

export function memoryMb(): number {
  return Number(setting("AWS_LAMBDA_FUNCTION_MEMORY_SIZE"));
}
