// Calls R or Python and waits for the answer. Methods are synchronous, so a second thread
// (`interpreter-thread.ts`) talks to the process while this one sleeps.
import { MessageChannel, Worker, receiveMessageOnPort } from "node:worker_threads";
import { InputError } from "../../core/results/errors.ts";
import { packageFile } from "../files.ts";
import type { Language, Plugin } from "./plugin.ts";

export interface Launch {
  language: Language;
  /** The first message to every process. */
  plugin: Pick<Plugin, "file" | "folder" | "code">;
  /** Set to 1 when an answer has been posted. */
  signal: Int32Array;
}

export class Interpreter {
  private readonly channel = new MessageChannel();
  private readonly signal = new Int32Array(new SharedArrayBuffer(4));
  private readonly thread: Worker;

  constructor({ file, folder, code }: Plugin, language: Language) {
    const launch: Launch = { language, plugin: { file, folder, code }, signal: this.signal };
    this.thread = new Worker(packageFile("dist/interpreter.js"), {
      workerData: { ...launch, port: this.channel.port2 },
      transferList: [this.channel.port2],
      execArgv: [],
      resourceLimits: { codeRangeSizeMb: 16 },
    });
    this.thread.unref();
  }

  ask<Answer>(request: object): Answer {
    Atomics.store(this.signal, 0, 0);
    this.channel.port1.postMessage(request);
    // The call that announced the last answer may come late, and wake this wait.
    while (Atomics.load(this.signal, 0) === 0) Atomics.wait(this.signal, 0, 0);
    const answer = receiveMessageOnPort(this.channel.port1)!.message as Answer & { error?: string };
    if (answer.error !== undefined) throw new InputError({ cause: answer.error });
    return answer;
  }

  /** The process ends when its input does. */
  close(): void {
    void this.thread.terminate();
  }
}
