// Lays out what the deployment tool reads: serverless.yml, its variables and the functions' code.
import { cp, mkdtemp, readdir, rm, writeFile } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { build } from "esbuild";
import { refuse } from "../../core/results/errors.ts";
import { FIRST_REGION } from "../aws/clients.ts";
import { packageFile } from "../files.ts";
import { type Plugin, languageOf } from "../plugins/plugin.ts";
import type { Stack } from "./settings-file.ts";

const NO_VALUE = { Ref: "AWS::NoValue" };

/** The `custom` of serverless.yml: the settings, in the forms that its parts take. */
function variablesOf({ stage, settings }: Stack): object {
  const { bucket, prefix = "", kmsKey, subnets, securityGroups, email, tags } = settings;
  const bucketArn = bucket ? `arn:\${AWS::Partition}:s3:::${bucket}` : "${Bucket.Arn}";
  const encryption = kmsKey && { serverSideEncryption: "aws:kms", sseKMSKeyId: kmsKey };
  return {
    ...settings,
    stage,
    region: settings.region ?? FIRST_REGION,
    topic: String(settings.topic || email !== undefined),
    email: email ?? "none",
    ownBucket: bucket ? {} : "${file(infra/aws/bucket.yml)}",
    bucket: bucket ?? { Ref: "Bucket" },
    bucketArn,
    prefix,
    root: `${bucketArn}/${prefix}`,
    address: `s3://${bucket ?? "${Bucket}"}${prefix && `/${prefix.slice(0, -1)}`}`,
    // An account that brings its own bucket may well forbid making another.
    codeBucket: bucket && { name: bucket, ...encryption },
    codePrefix: bucket && `${prefix}code`,
    kmsKey: kmsKey ?? NO_VALUE,
    algorithm: kmsKey ? "aws:kms" : "AES256",
    keyAccess: kmsKey ? "${file(infra/aws/key-access.yml)}" : NO_VALUE,
    vpc: subnets && { subnetIds: subnets, securityGroupIds: securityGroups },
    inVpc: String(subnets !== undefined),
    permissionsBoundary: settings.permissionsBoundary ?? NO_VALUE,
    tagList: Object.entries(tags).map(([Key, Value]) => ({ Key, Value })),
  };
}

/** The built functions with all that they import, and the plugins, since Lambda has no packages. */
export async function bundleFunctions(service: string, plugins: Plugin[]): Promise<void> {
  for (const { file } of plugins.filter(({ file }) => languageOf(file)))
    refuse(
      `${file} needs ${languageOf(file)}, which the functions on AWS lack.`,
      "Run it on this machine or under Slurm.",
    );
  const sent = plugins.map((plugin) => ({ ...plugin, folder: undefined }));
  const built = packageFile("dist/lambda");
  await build({
    entryPoints: (await readdir(built)).map((file) => join(built, file)),
    outdir: join(service, "dist/lambda"),
    outExtension: { ".js": ".mjs" },
    chunkNames: "chunks/[hash]",
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    target: "node24",
    minify: true,
    banner: {
      js: 'import { createRequire as __makeRequire } from "node:module"; const require = __makeRequire(import.meta.url);',
    },
    define: { BETWIXT_PLUGINS: plugins.length > 0 ? JSON.stringify(sent) : "undefined" },
    logLevel: "error",
  });
}

/** Lends a temporary folder that holds the stack's description. */
export async function withService(
  stack: Stack,
  use: (service: string) => Promise<void>,
): Promise<void> {
  const service = await mkdtemp(join(tmpdir(), "betwixt-service-"));
  try {
    for (const path of ["serverless.yml", "infra/aws"])
      await cp(packageFile(path), join(service, path), { recursive: true });
    await writeFile(join(service, "variables.json"), JSON.stringify(variablesOf(stack)));
    await use(service);
  } finally {
    await rm(service, { recursive: true, force: true });
  }
}
