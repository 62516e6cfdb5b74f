// The packaged stack at work: its bundles on Node 24, its state machine in a third-party interpreter, its bucket on a
// third-party server. Only the wiring between them is ours, and it is read from the template.
import { readFileSync } from "node:fs";
import { CreateBucketCommand, S3Client } from "@aws-sdk/client-s3";
import { CreateTopicCommand, SNSClient } from "@aws-sdk/client-sns";
import { S3Store } from "../../../infra/stores/s3.ts";
import { interpreter } from "../../tools/index.js";
import { Functions, lambdaError } from "./functions.ts";
import { startGateway } from "./gateway.ts";
import { matches, mayDo, nameIn, resolveTemplate } from "./template.ts";

export const BUCKET = "betwixt-bucket";
export const sample = (name) =>
  JSON.parse(
    readFileSync(new URL(`../../../events/samples/aws/${name}.json`, import.meta.url), "utf8"),
  );

export class Cloud {
  /** Every permission that a function has used, and each that it lacked. */
  used = [];
  denied = [];
  notices = [];
  deadLetters = [];
  executions = new Map();
  /** The calls that the state machine made, and the size of the largest message. */
  calls = [];
  largestMessage = 0;
  /** A test may set these to disturb the stack. */
  faults = {};
  #pending = new Set();
  #clock = Date.parse("2026-01-05T09:30:00Z");

  static async start({ template, code }, s3) {
    const cloud = Object.assign(
      new Cloud(),
      resolveTemplate(template, BUCKET),
      await interpreter(),
    );
    cloud.gateway = await startGateway(s3.url, cloud);
    cloud.functions = new Functions(cloud.resources, code, cloud.gateway.url);
    process.env.AWS_ENDPOINT_URL = cloud.gateway.url;
    cloud.store = new S3Store(BUCKET);
    await new S3Client({ endpoint: s3.url, forcePathStyle: true }).send(
      new CreateBucketCommand({ Bucket: BUCKET }),
    );
    await new SNSClient({ endpoint: s3.url }).send(new CreateTopicCommand({ Name: "runs" }));
    return cloud;
  }

  stop() {
    this.functions.stop();
    this.gateway.stop();
  }

  /** Resolves when no event and no execution is left. */
  async idle() {
    while (this.#pending.size > 0) await Promise.all(this.#pending);
  }

  /** The time of the next event: a second after the last, or as much later as asked. */
  nextTime(seconds = 1) {
    return new Date((this.#clock += 1000 * seconds)).toISOString().replace(".000", "");
  }

  /** Sends an event to the targets of the rules that match it. */
  emit(event) {
    for (const { EventPattern, ScheduleExpression, Targets } of Object.values(
      this.resources,
    ).filter((each) => each?.Targets)) {
      if (ScheduleExpression ? event.source !== "aws.events" : !matches(EventPattern, event))
        continue;
      for (let copy = 0; copy < (this.faults.copies ?? 1); copy++)
        this.deliver(Targets[0].Arn, event);
    }
  }

  /** Lambda tries an event three times. A throttled call does not count. */
  deliver(arn, event) {
    const attempt = (left) =>
      this.#invoke(arn, event).catch((error) => {
        if (error.name.includes("TooManyRequests")) return attempt(left);
        return left > 1 ? attempt(left - 1) : this.deadLetters.push(event);
      });
    this.#track(attempt(3));
  }

  allows(caller, need) {
    if (caller === "test") return true;
    const allowed = mayDo(this.resources[caller], need);
    (allowed ? this.used : this.denied).push({ caller, ...need });
    return allowed;
  }

  faultFor(caller, action) {
    const fault = caller === "test" ? undefined : this.faults.request?.(caller, action);
    if (fault === "kill") this.functions.busy.get(caller)?.kill("SIGKILL");
    return fault;
  }

  onSuccess(action, resource, body) {
    if (action === "sns:Publish")
      this.notices.push(JSON.parse(new URLSearchParams(`${body}`).get("Message")));
    if (action !== "s3:PutObject" || this.faults.silent) return;
    const event = sample("object-created");
    event.detail.object.key = resource.slice(resource.indexOf("/") + 1);
    this.emit({ ...event, time: this.nextTime() });
  }

  ["states:StartExecution"]({ stateMachineArn, name, input }) {
    const executionArn = `${stateMachineArn.replace(":stateMachine:", ":execution:")}:${name}`;
    const known = this.executions.get(executionArn);
    if (known) return known.status || known.input !== input ? "ExecutionAlreadyExists" : undefined;
    if (!/^[\w-]{1,80}$/.test(name)) return "InvalidName";

    const execution = { input, ...this.#run(JSON.parse(input)) };
    this.executions.set(executionArn, execution);
    const end = (status, error = null) => {
      Object.assign(execution, { status, error });
      if (this.faults.loseEnds) return;
      const detail = { executionArn, stateMachineArn, name, status, input, error, cause: null };
      this.emit({ ...sample("execution-ended"), detail });
    };
    this.#track(
      execution.result.then(
        () => end("SUCCEEDED"),
        (error) =>
          error.name === "ExecutionAbortedError"
            ? end("ABORTED")
            : end("FAILED", error.cause?.name),
      ),
    );
  }

  ["states:DescribeExecution"]({ executionArn }) {
    if (!this.executions.has(executionArn)) return "ExecutionDoesNotExist";
    const { status = "RUNNING", error } = this.executions.get(executionArn);
    return { status, error };
  }

  ["states:StopExecution"]({ executionArn }) {
    if (!this.executions.has(executionArn)) return "ExecutionDoesNotExist";
    this.executions.get(executionArn).abort();
  }

  #run(input) {
    // The interpreter has no ItemReader, so its list is read here and given by ItemsPath. Nothing else is changed.
    const { ItemReader, ...map } = this.definition.States.Shards;
    const States = { ...this.definition.States, Shards: { ...map, ItemsPath: "$.items" } };
    const tasks = Object.entries({ ...States, ...map.ItemProcessor.States }).filter(
      ([, state]) => state.Retry,
    );
    const call = async (state, arn, input) => {
      const event = { ...input, items: undefined };
      this.calls.push({ state, ...event });
      if (!this.allows("StateMachineRole", { action: "lambda:InvokeFunction", resource: arn }))
        throw lambdaError("Lambda.AWSLambdaException");
      const output = await this.#invoke(arn, event);
      return state === "Plan"
        ? { ...output, items: await this.#readItems(ItemReader, output) }
        : output;
    };
    const overrides = {
      taskResourceLocalHandlers: Object.fromEntries(
        tasks.map(([state, { Resource }]) => [
          state,
          (event) => this.#track(call(state, Resource, event)),
        ]),
      ),
      retryIntervalOverrides: Object.fromEntries(tasks.map(([state]) => [state, 1])),
    };
    const machine = new this.StateMachine(
      { ...this.definition, States },
      { validationOptions: { noValidate: true } },
    );
    return machine.run(input, { overrides });
  }

  async #readItems({ Parameters }, state) {
    const key = state[/\$\.(\w+)/.exec(Parameters["Key.$"])[1]];
    this.allows("StateMachineRole", {
      action: "s3:GetObject",
      resource: `arn:aws:s3:::${Parameters.Bucket}/${key}`,
    });
    return JSON.parse(new TextDecoder().decode((await this.store.get(key)).bytes));
  }

  async #invoke(arn, event) {
    const name = nameIn(arn).replace("LambdaFunction", "");
    const { seconds } = (await this.faults.invocation?.(name, event)) ?? {};
    const output = await this.functions.invoke(arn, event, seconds);
    this.largestMessage = Math.max(
      this.largestMessage,
      ...[event, output].map((each) => JSON.stringify(each).length),
    );
    return output;
  }

  #track(promise) {
    const settled = promise.catch(String).finally(() => this.#pending.delete(settled));
    this.#pending.add(settled);
    return promise;
  }
}
