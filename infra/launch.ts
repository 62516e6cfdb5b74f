#!/usr/bin/env node
// The `betwixt` command, and the script of its worker threads. Compiling the program takes longer than most fits,
// so V8's compiled code is kept beside it, as Python keeps its own. Node has this built in only from version 22.
import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { Script } from "node:vm";
import { isMainThread } from "node:worker_threads";

/** A hash of the program. V8 checks only a cache's version and the length of its source, so the name says the rest. */
declare const BETWIXT_PROGRAM: string;

const folder = new URL("cache/", import.meta.url);
const cache = new URL(
  [BETWIXT_PROGRAM, process.version, process.platform, process.arch].join("-"),
  folder,
);

/** Without the cache, or the right to write it, the command only starts more slowly. */
function ifPossible<Value>(action: () => Value): Value | undefined {
  try {
    return action();
  } catch {
    return undefined;
  }
}

function writeCache(): void {
  const draft = new URL(`${cache.href}.${process.pid}`);
  mkdirSync(folder, { recursive: true });
  writeFileSync(draft, script.createCachedData(), { flush: true });
  renameSync(draft, cache);
}

const cachedData = ifPossible(() => readFileSync(cache));
const source = readFileSync(new URL("program.js", import.meta.url), "latin1");
const script = new Script(source, { filename: "betwixt/dist/program.js", cachedData });
// At the end, so that it holds the functions that were compiled on the way.
if (isMainThread && (!cachedData || script.cachedDataRejected))
  process.once("exit", () => ifPossible(writeCache));

const run = script.runInThisContext() as (require: NodeJS.Require, url: string) => void;
run(createRequire(import.meta.url), import.meta.url);
