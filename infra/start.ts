// The program that `launch.ts` runs: the command line on the main thread, and shards on the others.
import { isMainThread } from "node:worker_threads";

void (isMainThread
  ? import("./cli/main.ts").then(({ main }) => main(new URL(import.meta.url)))
  : import("./local/worker.ts").then(({ serveShards }) => serveShards()));
