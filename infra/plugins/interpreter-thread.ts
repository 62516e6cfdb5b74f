// Keeps one R or Python process, passes it requests, and starts another when it has died.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { writeSync } from "node:fs";
import { createInterface } from "node:readline";
import { type MessagePort, workerData } from "node:worker_threads";
import { packageFile } from "../files.ts";
import type { Launch } from "./interpreter.ts";

const { language, plugin, signal, port } = workerData as Launch & { port: MessagePort };

const { variable, usual, script } = {
  R: { variable: "BETWIXT_RSCRIPT", usual: "Rscript", script: "serve.R" },
  Python: {
    variable: "BETWIXT_PYTHON",
    usual: process.platform === "win32" ? "python" : "python3",
    script: "serve.py",
  },
}[language];
const command = process.env[variable] ?? usual;

/** Starts a line of JSON that is for us; any other output is the user's. */
const MARK = "betwixt-answer:";
const INTERRUPTED = ["SIGINT", "SIGTERM", "status 130"];

/**
 * A value is its kind and length, as 32-bit integers, and then its content. R has no JSON, and does
 * not read every decimal number exactly.
 */
function encode(value: unknown): Buffer {
  const withHead = (kind: number, length: number, ...parts: Uint8Array[]): Buffer =>
    Buffer.concat([new Uint8Array(Int32Array.of(kind, length).buffer), ...parts]);
  if (typeof value === "boolean") return withHead(0, Number(value));
  if (typeof value === "number") return withHead(1, 1, encode(Float64Array.of(value)).subarray(8));
  if (typeof value === "string") return withHead(2, Buffer.byteLength(value), Buffer.from(value));
  if (value instanceof Float64Array)
    return withHead(3, value.length, new Uint8Array(value.slice().buffer));
  if (Array.isArray(value)) return withHead(4, value.length, ...value.map(encode));
  const entries = Object.entries(value ?? {}).filter(([, part]) => part !== undefined);
  return withHead(5, entries.length, ...entries.flat().map(encode));
}

type Reply = { error?: string; isInterrupted?: boolean };

function start(): (request: object) => Promise<Reply> {
  const child = spawn(command, [packageFile(`dist/interpreters/${script}`)], {
    stdio: ["pipe", "pipe", "inherit"],
  });
  // That it has died is told by its exit.
  child.stdin.on("error", () => undefined).write(encode(plugin));
  const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
  const ended = once(child, "exit").then(
    ([code, killer]): Reply => {
      const how = (killer as string | null) ?? `status ${code}`;
      const error = `${plugin.file}: ${language} ended with ${how}.`;
      return { error, isInterrupted: INTERRUPTED.includes(how) };
    },
    (): Reply => ({
      error: `${command} could not be started. Install ${language}, or put its path in ${variable}.`,
    }),
  );
  return async (request) => {
    child.stdin.write(encode(request));
    for (let line = await lines.next(); !line.done; line = await lines.next()) {
      const [printed, answer] = line.value.split(MARK);
      if (printed || answer === undefined) writeSync(2, `${printed}\n`);
      if (answer !== undefined) return JSON.parse(answer) as Reply;
    }
    send = undefined;
    return ended;
  };
}

let send: ReturnType<typeof start> | undefined;

async function answer(request: object): Promise<Reply> {
  const reply = await (send ??= start())(request);
  // Ctrl-C reaches the interpreter too, and must not be stored as a failed replicate.
  return reply.isInterrupted ? (send = start())(request) : reply;
}

port.on("message", (request: object) => {
  void answer(request)
    .catch((error: unknown) => ({ error: String(error) }))
    .then((reply) => {
      port.postMessage(reply);
      Atomics.store(signal, 0, 1);
      Atomics.notify(signal, 0);
    });
});
