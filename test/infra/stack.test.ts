import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { join } from "node:path";
import { afterEach, describe, expect, onTestFinished, test, vi } from "vitest";
import { findRegion } from "../../infra/aws/clients.ts";
import { openStack, regionOf } from "../../infra/deploy/settings-file.ts";
import { betwixtAsync, scratch } from "../support/pipeline.ts";

afterEach(() => vi.unstubAllEnvs());

const fileWith = (text) => join(scratch({ "stack.yaml": text }), "stack.yaml");

test("the region is found in the AWS CLI's order", async () => {
  const config = "[default]\nregion = eu-west-1\n[profile trials]\nregion = eu-north-1\n";
  vi.stubEnv("AWS_CONFIG_FILE", join(scratch({ config }), "config"));
  vi.stubEnv("AWS_REGION", undefined);
  expect(await findRegion()).toBe("eu-west-1");
  for (const [name, value, region] of [
    ["AWS_PROFILE", "trials", "eu-north-1"],
    ["AWS_DEFAULT_REGION", "ap-south-1", "ap-south-1"],
    ["AWS_REGION", "ca-central-1", "ca-central-1"],
  ]) {
    vi.stubEnv(name, value);
    expect(await findRegion()).toBe(region);
  }
});

describe("a stack's settings", () => {
  test("are remembered with the region, beside the file's comments, until null forgets them", async () => {
    const settings = fileWith("prod:\n  maxCost: 50 # agreed\n  email: a@example.org\n");
    const plugin = join(settings, "../methods/own.ts");
    const changes = { concurrency: "200", email: null, plugins: plugin };
    await (await openStack({ settings, region: "eu-west-1" }, changes)).remember();
    expect(readFileSync(settings, "utf8")).toMatch(/# agreed.*- methods\/own\.ts/s);
    const stack = await openStack({ settings });
    expect(stack).toMatchObject({
      name: "betwixt-prod",
      settings: { region: "eu-west-1", maxCost: 50, concurrency: 200, plugins: [plugin] },
    });
    expect(stack.settings.email).toBeUndefined();
  });

  test("belong to one stage, which stays in its region", async () => {
    const settings = fileWith("prod: { region: eu-west-1, bucket: trials }");
    const trial = await openStack({ settings, stage: "trial" });
    expect(trial.settings.bucket).toBeUndefined();
    await trial.remember();
    await expect(openStack({ settings })).rejects.toThrow("--stage");
    await expect(openStack({ settings, stage: "prod", region: "us-east-2" })).rejects.toThrow(
      "cannot move",
    );
  });

  test("are read from a file that Windows wrote, and from no file that is misnamed", async () => {
    const settings = fileWith(Buffer.from("\ufeffprod:\r\n  maxCost: 5\r\n", "utf16le"));
    expect((await openStack({ settings })).settings.maxCost).toBe(5);
    await expect(openStack({ settings: `${settings}x` })).rejects.toThrow("no such file");
  });

  test("have no region unless one is set", async () => {
    vi.stubEnv("AWS_REGION", undefined);
    const stack = await openStack({ settings: fileWith("") });
    expect(() => regionOf(stack)).toThrow("--region");
  });

  test.each([
    [{ concurency: 4 }, 'Did you mean "concurrency"'],
    [{ concurrency: 20_000 }, "concurrency"],
    [{ maxCost: "lots" }, "maxCost"],
    [{ maxCost: true }, "maxCost"],
    [{ prefix: "a/*" }, "prefix"],
    [{ bucket: "s3://trials/folder" }, "`prefix`"],
    [{ kmsKey: "alias/trials" }, "ARN of the key"],
    [{ subnets: "subnet-0a1b" }, "securityGroups"],
    [{ tags: { owner: "${env:USER}" } }, "tags"],
  ])("refuse %j", (changes, words) =>
    expect(openStack({ settings: fileWith("") }, changes)).rejects.toThrow(words),
  );
});

/** A new account, whose S3 takes conditions and ignores them. */
async function startCarelessAccount() {
  const answers = {
    sts: "<R><GetCallerIdentityResult><Arn>arn:aws:iam::1:user/a</Arn></GetCallerIdentityResult></R>",
    lambda: '{ "AccountLimit": { "UnreservedConcurrentExecutions": 10 } }',
    cloudformation:
      "<R><Error><Code>ValidationError</Code><Message>It does not exist</Message></Error></R>",
  };
  const written = [];
  const server = createServer(({ method, url, headers }, outgoing) => {
    const [, service] = /(\w+)\/aws4_request/.exec(headers.authorization);
    if (method === "PUT") written.push(url);
    outgoing.writeHead(service === "cloudformation" ? 400 : 200, { etag: '"1"' });
    outgoing.end(answers[service]);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close().closeAllConnections());
  vi.stubEnv("AWS_ENDPOINT_URL", `http://127.0.0.1:${server.address().port}`);
  return written;
}

test("`doctor` finds a quota that is too low and a store that ignores conditions, with remedies", async () => {
  await startCarelessAccount();
  const folder = scratch({ "betwixt-stack.yaml": "dev: { concurrency: 50, bucket: trials }" });
  const { status, stdout } = await betwixtAsync(folder, "doctor", "--json");
  expect(JSON.parse(stdout).checks).toMatchObject([
    { check: "region", ok: true, found: "us-east-1" },
    { check: "credentials", ok: true, found: "arn:aws:iam::1:user/a" },
    { check: "Lambda quota", ok: false, remedy: expect.stringContaining("`concurrency` to 8") },
    { check: "stack", ok: true },
    { check: "conditional puts", ok: false, remedy: expect.stringContaining("SeaweedFS") },
  ]);
  expect(status).toBe(1);
});

test("such a store is refused before a run writes to it", async () => {
  const written = await startCarelessAccount();
  const folder = scratch({ "a.csv": "left,right\n0,2\n1,3\n" });
  expect(await betwixtAsync(folder, "run", "a.csv", "--bucket", "s3://trials")).toMatchObject({
    status: 2,
    stderr: expect.stringContaining("conditional puts"),
  });
  expect(written.filter((url) => !url.includes("/work/probes/"))).toEqual([]);
});
