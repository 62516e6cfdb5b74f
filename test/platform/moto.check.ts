// The state machine as packaged, `ItemReader` included, run by moto over the packaged functions.
// The settings are a strict account's, and each request of a function is held against its role.
import { once } from "node:events";
import { createServer, request } from "node:http";
import { json } from "node:stream/consumers";
import { CreateBucketCommand, HeadObjectCommand } from "@aws-sdk/client-s3";
import {
  CreateStateMachineCommand,
  DescribeExecutionCommand,
  SFNClient,
  StartExecutionCommand,
} from "@aws-sdk/client-sfn";
import { expect, onTestFinished, test, vi } from "vitest";
import { keys } from "../../events/keys.ts";
import { listStatuses } from "../../functions/shared/status.ts";
import { clientSettings } from "../../infra/aws/clients.ts";
import { openStore } from "../../infra/stores/open.ts";
import { s3Client } from "../../infra/stores/s3.ts";
import { sample } from "../support/aws/cloud.ts";
import { Functions } from "../support/aws/functions.ts";
import { startGateway } from "../support/aws/gateway.ts";
import { strictSettings } from "../support/aws/settings.ts";
import { ACCOUNT, mayDo, nameIn, resolveTemplate } from "../support/aws/template.ts";
import { asFlags, packageStack } from "../support/aws/tools.ts";
import { betwixt, scratch } from "../support/pipeline.ts";
import { startMoto } from "./servers.ts";

const SETTINGS = { ...strictSettings(), shardSeconds: 0.003, concurrency: 2 };
const { bucket, prefix, kmsKey } = SETTINGS;
const STUDY =
  "design: two-arm-visits\nvary: { hazardRatio: [1, 2] }\nreplicates: 200\nmethods: [logrank]";

/** Moto, with Lambda's API answered by the packaged functions. */
async function startCloud() {
  const stack = await packageStack(...asFlags(SETTINGS));
  onTestFinished(stack.remove);
  const { resources, definition } = resolveTemplate(stack.template, bucket);
  const [invoked, denied] = [[], []];

  const services = createServer(async (incoming, outgoing) => {
    const { url, method, headers } = incoming;
    const [, arn] =
      /^\/2015-03-31\/functions\/(.+)\/invocations/.exec(decodeURIComponent(url)) ?? [];
    if (!arn)
      return incoming.pipe(
        request(moto.url + url, { method, headers }, (answer) =>
          answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers)),
        ),
      );
    invoked.push(nameIn(arn));
    await functions.invoke(arn, await json(incoming)).then(
      (result) => outgoing.end(JSON.stringify(result)),
      (error) =>
        outgoing.writeHead(200, { "x-amz-function-error": "Unhandled" }).end(error.message),
    );
  });
  await once(services.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => services.close().closeAllConnections());
  const moto = await startMoto(services.address().port);
  onTestFinished(moto.stop);
  vi.stubEnv("AWS_ENDPOINT_URL", moto.url);
  onTestFinished(() => void vi.unstubAllEnvs());

  const machines = new SFNClient(clientSettings());
  const gateway = await startGateway(moto.url, {
    allows: (caller, need) => mayDo(resources[caller], need) || void denied.push(need),
    faultFor() {},
    onSuccess() {},
    "states:StartExecution": async (input) =>
      void (await machines.send(new StartExecutionCommand(input))),
  });
  onTestFinished(gateway.stop);
  const functions = new Functions(resources, stack.code, gateway.url);
  onTestFinished(() => functions.stop());

  await s3Client().send(new CreateBucketCommand({ Bucket: bucket }));
  await machines.send(
    new CreateStateMachineCommand({
      name: resources.StateMachine.StateMachineName,
      definition: JSON.stringify(definition),
      roleArn: `arn:aws:iam::${ACCOUNT}:role/machine`,
    }),
  );
  const store = await openStore(`s3://${bucket}/${prefix}`);

  /** Moto runs one execution in its life. */
  async function run(name, job) {
    await store.put(`inbox/${name}`, job);
    const event = sample("object-created");
    event.detail.object.key = `${prefix}/inbox/${name}`;
    await functions.invoke("IngestLambdaFunction", event);
    const [{ execution: executionArn }] = await listStatuses(store, name);
    const ending = await vi.waitUntil(
      async () => {
        const { status } = await machines.send(new DescribeExecutionCommand({ executionArn }));
        return status !== "RUNNING" && status;
      },
      { timeout: 90_000, interval: 250 },
    );
    expect(denied).toEqual([]);
    return { ending, status: (await listStatuses(store, name))[0] };
  }
  return { store, invoked, run };
}

test("a study fans out, to the bytes of `betwixt run`, under the prefix and the key", async () => {
  const { store, invoked, run } = await startCloud();
  const { ending, status } = await run("study.yaml", STUDY);
  expect([ending, status.error ?? status.state]).toEqual(["SUCCEEDED", "done"]);
  expect(invoked.filter((name) => name === "ShardLambdaFunction").length).toBeGreaterThan(1);

  const cwd = scratch({ "study.yaml": STUDY });
  betwixt(cwd, "run", "study.yaml");
  const local = await openStore(`${cwd}/bucket`);
  for (const file of ["summary.json", "summary.parquet", "report.html"]) {
    const key = keys.result(status, file);
    expect(Buffer.from((await store.get(key)).bytes)).toEqual((await local.get(key)).bytes);
  }

  for (const { key } of await (await openStore(`s3://${bucket}`)).list("")) {
    expect(key.startsWith(`${prefix}/`), key).toBe(true);
    if (key.includes("/inbox/")) continue;
    const head = await s3Client().send(new HeadObjectCommand({ Bucket: bucket, Key: key }));
    expect(head.SSEKMSKeyId, key).toBe(kmsKey);
  }
});

test("a run that is refused is caught, and its status says why", async () => {
  const { run } = await startCloud();
  const costly = `${STUDY.replace("200", "100000000")}\nmaxCost: 0.01`;
  const { ending, status } = await run("costly.yaml", costly);
  expect([ending, status.state]).toEqual(["FAILED", "failed"]);
  expect(status.error.message).toContain("maxCost");
});
