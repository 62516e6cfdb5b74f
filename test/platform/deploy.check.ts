// `deploy`, `doctor` and `remove` against moto, with the real deployment tool. A gateway fills
// moto's gaps: it hands over a stub of the template, which moto cannot create, answers for Lambda's
// quota, and keeps the bucket's notifications, whose part for EventBridge moto does not give back.
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer, request } from "node:http";
import { join } from "node:path";
import { text } from "node:stream/consumers";
import * as s3 from "@aws-sdk/client-s3";
import { expect, onTestFinished, test, vi } from "vitest";
import { keys } from "../../events/keys.ts";
import { putJson } from "../../functions/shared/store.ts";
import { openStore } from "../../infra/stores/open.ts";
import { s3Client } from "../../infra/stores/s3.ts";
import { strictSettings } from "../support/aws/settings.ts";
import { asFlags } from "../support/aws/tools.ts";
import { betwixtAsync, scratch } from "../support/pipeline.ts";
import { startMoto } from "./servers.ts";

const SETTINGS = strictSettings();
const { bucket: Bucket, prefix } = SETTINGS;
const ADDRESS = `s3://${Bucket}/${prefix}`;
const STUB = JSON.stringify({
  Resources: { Queue: { Type: "AWS::SQS::Queue" } },
  Outputs: { Bucket: { Value: ADDRESS } },
});

async function startAccount() {
  const moto = await startMoto();
  onTestFinished(moto.stop);
  let notifications = "<NotificationConfiguration/>";
  const gateway = createServer(async (incoming, outgoing) => {
    const { url, method, headers } = incoming;
    if (url.includes("/account-settings"))
      return outgoing.end('{ "AccountLimit": { "UnreservedConcurrentExecutions": 1000 } }');
    if (url.includes("?notification") && method === "PUT") notifications = await text(incoming);
    if (url.includes("?notification")) return outgoing.end(notifications);
    const onward = request(moto.url + url, { method, headers }, (answer) =>
      answer.pipe(outgoing.writeHead(answer.statusCode, answer.headers)),
    );
    if (!headers.authorization.includes("/cloudformation/")) return incoming.pipe(onward);
    const form = new URLSearchParams(await text(incoming));
    // Moto gives a stack its outputs on an update, but not through a change set.
    if (form.get("Action") === "ExecuteChangeSet") form.set("Action", "UpdateStack");
    form.set("TemplateBody", STUB);
    form.delete("TemplateURL");
    onward.setHeader("content-length", String(form).length).end(String(form));
  });
  await once(gateway.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => gateway.close().closeAllConnections());
  vi.stubEnv("AWS_ENDPOINT_URL", `http://127.0.0.1:${gateway.address().port}`);
  onTestFinished(() => void vi.unstubAllEnvs());
}

test("a stack is deployed into a bucket that is in use, checked, and removed", async () => {
  await startAccount();
  const folder = scratch();
  const betwixt = (...args) => betwixtAsync(folder, ...args);
  const send = (Command, input = {}) => s3Client().send(new Command({ Bucket, ...input }));
  const deploy = ["deploy", "--stage", "prod", ...asFlags(SETTINGS)];
  expect(await betwixt(...deploy)).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("It must exist"),
  });

  const logs = {
    ID: "logs",
    Status: "Enabled",
    Filter: { Prefix: "logs/" },
    Expiration: { Days: 9 },
  };
  const listener = {
    Id: "theirs",
    QueueArn: "arn:aws:sqs:us-east-1:000000000000:theirs",
    Events: ["s3:ObjectRemoved:*"],
  };
  await send(s3.CreateBucketCommand);
  await send(s3.PutBucketLifecycleConfigurationCommand, {
    LifecycleConfiguration: { Rules: [logs] },
  });
  await send(s3.PutBucketNotificationConfigurationCommand, {
    NotificationConfiguration: { QueueConfigurations: [listener] },
  });

  const deployed = await betwixt(...deploy);
  expect(deployed.stdout, deployed.stderr).toContain(`--bucket ${ADDRESS}`);
  expect(readFileSync(join(folder, "betwixt-stack.yaml"), "utf8")).toContain(`bucket: ${Bucket}`);
  expect((await send(s3.GetBucketLifecycleConfigurationCommand)).Rules).toMatchObject([
    logs,
    {
      Filter: { Prefix: `${prefix}/work/` },
      Expiration: { Days: 30 },
      NoncurrentVersionExpiration: { NoncurrentDays: 1 },
    },
  ]);
  expect(await send(s3.GetBucketNotificationConfigurationCommand)).toMatchObject({
    QueueConfigurations: [listener],
    EventBridgeConfiguration: {},
  });
  const store = await openStore(ADDRESS);
  expect((await store.list("code/")).map(({ key }) => key).join()).toContain("betwixt.zip");

  const healthy = await betwixt("doctor");
  expect(healthy.status, healthy.stdout).toBe(0);
  expect(healthy.stdout).toContain(`${ADDRESS} honours them`);
  await send(s3.DeleteBucketLifecycleCommand);
  expect(await betwixt("doctor")).toMatchObject({
    status: 1,
    stdout: expect.stringContaining(`must expire ${prefix}/work/`),
  });

  const now = new Date().toISOString();
  const run = { format: 1, name: "long.yaml", run: "0123456789abcdef", attempt: 1 };
  const running = { ...run, state: "running", execution: "arn", requestedAt: now, updatedAt: now };
  await putJson(store, keys.status(run), running);
  expect(await betwixt("remove")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("long.yaml"),
  });
  const removed = await betwixt("remove", "--force");
  expect(removed.stdout, removed.stderr).toContain(`${ADDRESS} stays`);
  expect((await store.list("")).map(({ key }) => key)).toEqual([keys.status(run)]);
  expect((await betwixt("remove")).stderr).toContain("There is no stack betwixt-prod");
});
