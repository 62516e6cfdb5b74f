// Lambda: each packaged function in processes of its own, with the template's environment and role.
import { fork } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { nameIn } from "./template.ts";
import { TOOLS, node24 } from "./tools.ts";

/** An error as Step Functions reports it. */
export function lambdaError(name, cause = name) {
  return Object.assign(new Error(cause), { name });
}

export class Functions {
  logs = "";
  /** By role, the process that is handling an event. */
  busy = new Map();
  #idle = new Map();
  #queues = new Map();
  #node = process.env.BETWIXT_TEST_NODE ?? node24();

  constructor(resources, code, endpoint) {
    Object.assign(this, { resources, code, endpoint });
  }

  /** Calls of one function take turns, which keeps the number of processes small. */
  invoke(arn, event, seconds = undefined) {
    const name = nameIn(arn);
    const result = (this.#queues.get(name) ?? Promise.resolve()).then(() =>
      this.#call(name, event, seconds),
    );
    this.#queues.set(name, result.catch(String));
    return result;
  }

  async #call(name, event, seconds) {
    const { Role, Timeout } = this.resources[name];
    const child = this.#idle.get(name) ?? this.#start(name);
    this.#idle.delete(name);
    this.busy.set(nameIn(Role), child);
    child.send({ event, seconds: seconds ?? Timeout });
    const [answer] = await Promise.race([once(child, "message"), child.exited]);
    this.busy.delete(nameIn(Role));
    if (!child.killed && child.exitCode === null) this.#idle.set(name, child);
    if (answer?.error) throw lambdaError(answer.error.errorType, JSON.stringify(answer.error));
    if (answer?.result === undefined) throw lambdaError("Runtime.ExitError");
    return answer.result;
  }

  #start(name) {
    const { Handler, Role, Environment, MemorySize } = this.resources[name];
    const env = {
      ...Environment.Variables,
      AWS_LAMBDA_FUNCTION_MEMORY_SIZE: MemorySize,
      AWS_ENDPOINT_URL: this.endpoint,
      AWS_EC2_METADATA_DISABLED: "true",
      AWS_REGION: "us-east-1",
      // The gateway tells callers apart by their keys.
      AWS_ACCESS_KEY_ID: nameIn(Role),
      AWS_SECRET_ACCESS_KEY: "test",
    };
    const bundle = join(this.code, Handler.replace(/\.handler$/, ".mjs"));
    const child = fork(join(TOOLS, "lambda-host.js"), [bundle], {
      execPath: this.#node,
      execArgv: [],
      env,
      silent: true,
    });
    for (const stream of [child.stdout, child.stderr])
      stream.on("data", (text) => (this.logs += text));
    return Object.assign(child, { exited: once(child, "exit") });
  }

  stop() {
    for (const child of [...this.#idle.values(), ...this.busy.values()]) child.kill();
  }
}
