// The template through cfn-lint, and its roles through iam-simulate.
import { spawnSync } from "node:child_process";
import { posix } from "node:path";
import { afterAll, beforeAll, describe, expect, test } from "vitest";
import { strictSettings } from "../support/aws/settings.ts";
import { ACCOUNT, resolveTemplate, simulationOf } from "../support/aws/template.ts";
import { asFlags, packageStack } from "../support/aws/tools.ts";
import { iamSimulator } from "../tools/index.js";
import { program } from "./install.ts";

const iam = await iamSimulator();
const china = strictSettings("cn-north-1", "aws-cn");

describe.each([
  ["the defaults", "aws", { region: "eu-west-1" }],
  ["a strict account in GovCloud", "aws-us-gov", strictSettings("us-gov-west-1", "aws-us-gov")],
  ["its own bucket under a key in China", "aws-cn", { ...china, bucket: null, email: "a@b.org" }],
])("a stack with %s", (_, partition, settings) => {
  const { region, kmsKey, prefix, permissionsBoundary, tags = {}, subnets } = settings;
  const bucket = settings.bucket ?? "made";
  let stack, resources, definition;
  const ofType = (type) =>
    Object.keys(resources)
      .filter((name) => stack.template.Resources[name].Type === type)
      .map((name) => resources[name]);
  beforeAll(async () => {
    stack = await packageStack(...asFlags(settings));
    ({ resources, definition } = resolveTemplate(stack.template, bucket, region, partition));
  });
  afterAll(() => stack?.remove());

  test("passes cfn-lint", () => {
    const lint = ["-c", "from cfnlint.runner import main; main()", "--format", "json"];
    const args = [...lint, "--regions", region, "--template", stack.templateFile];
    const { stdout, stderr } = spawnSync(program("python"), args, { encoding: "utf8" });
    expect(stderr).toBe("");
    const errors = JSON.parse(stdout).filter(({ Level }) => Level === "Error");
    expect(errors.map(({ Message }) => Message)).toEqual([]);
  });

  test("names no other partition", () => {
    const named = JSON.stringify([resources, definition]).match(/(?<=arn:)[\w-]+/g);
    expect(new Set(named)).toEqual(new Set([partition]));
  });

  test("makes a bucket only if it is given none", () => {
    expect(ofType("AWS::S3::Bucket")).toHaveLength(settings.bucket ? 0 : 2);
    if (settings.bucket) return;
    const [{ ServerSideEncryptionByDefault }] =
      resources.Bucket.BucketEncryption.ServerSideEncryptionConfiguration;
    expect(ServerSideEncryptionByDefault.KMSMasterKeyID).toBe(kmsKey);
  });

  test("puts the boundary, the tags and the VPC on every role and function", () => {
    const [roles, functions] = ["AWS::IAM::Role", "AWS::Lambda::Function"].map(ofType);
    expect(roles).toHaveLength(functions.length + 1);
    for (const role of roles) expect(role.PermissionsBoundary).toBe(permissionsBoundary);
    for (const { Tags = [] } of [...roles, ...functions, resources.StateMachine])
      expect(Object.fromEntries(Tags.map(({ Key, Value }) => [Key, Value]))).toEqual(tags);
    for (const { VpcConfig } of functions) expect(VpcConfig?.SubnetIds).toEqual(subnets);
    expect(roles.filter((role) => role.ManagedPolicyArns)).toHaveLength(
      subnets ? functions.length : 0,
    );
  });

  test("has valid roles, which keep to the prefix, and use the key through S3 alone", async () => {
    const allows = async (role, need, resourcePolicy = undefined) => {
      const outcome = await iam.runSimulation({ ...simulationOf(role, need), resourcePolicy }, {});
      expect(outcome.errors).toBeUndefined();
      return outcome.overallResult === "Allowed";
    };
    const reads = (role, key) =>
      allows(role, { action: "s3:GetObject", resource: `arn:${partition}:s3:::${bucket}/${key}` });
    // A key's default policy, which leaves the decision to the roles.
    const Principal = { AWS: `arn:${partition}:iam::${ACCOUNT}:root` };
    const keyPolicy = {
      Statement: [{ Effect: "Allow", Principal, Action: "kms:*", Resource: "*" }],
    };
    const decrypts = (role, context) =>
      allows(role, { action: "kms:Decrypt", resource: kmsKey, context }, keyPolicy);

    expect(await reads(resources.IngestRole, posix.join(prefix ?? "", "inbox/a.csv"))).toBe(true);
    for (const role of ofType("AWS::IAM::Role")) {
      expect(await reads(role, "payroll/inbox/a.csv")).toBe(false);
      if (!kmsKey) continue;
      expect(await decrypts(role, { "kms:ViaService": `s3.${region}.amazonaws.com` })).toBe(true);
      expect(await decrypts(role, {})).toBe(false);
    }
  });
});
