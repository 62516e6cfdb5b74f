// What a user may choose about a stack.
import * as z from "zod";

/** `--param` gives every value as text. */
const number = (rule: z.ZodType<number>): z.ZodType<number> =>
  z.preprocess((value) => (typeof value === "string" && +value > 0 ? +value : value), rule);
const listOf = (item: z.ZodString): z.ZodType<string[]> =>
  z.union([item.transform((one) => [one]), z.array(item).min(1)]);
const arn = (kind: RegExp, remedy: string): z.ZodString =>
  z.string().regex(new RegExp(`^arn:aws[a-z-]*:${kind.source}$`), remedy);
const tagText = z
  .string()
  .max(256)
  .regex(/^[\p{L}\p{N} _.:/=+@-]*$/u, "A tag has letters, digits, spaces and _ . : / = + @ -");

export const settingsSchema = z
  .strictObject({
    region: z
      .string()
      .regex(/^[a-z]+(-[a-z]+)+-\d+$/, "Give a region, such as eu-west-1")
      .optional(),
    concurrency: number(z.int().min(1).max(10_000)).default(8),
    maxCost: number(z.number().positive()).default(10),
    // Below 1769 MB Lambda gives less than one core, so a run is slower and no cheaper.
    memory: number(z.int().min(1024).max(10_240)).default(1769),
    // Well inside Lambda's 900 seconds, since it rests on an estimate.
    shardSeconds: number(z.number().positive().max(300)).default(60),
    logDays: number(
      z.literal([1, 3, 5, 7, 14, 30, 60, 90, 120, 150, 180, 365, 400, 545, 731, 1827, 3653]),
    ).default(30),
    // Longer than an execution may last.
    workDays: number(z.int().min(8)).default(30),
    topic: z.union([z.boolean(), z.stringbool()]).default(false),
    email: z.email().optional(),
    bucket: z
      .string()
      .regex(
        /^(s3:\/\/)?[a-z0-9][a-z0-9.-]{1,61}[a-z0-9]\/?$/,
        "Give a bucket's name, and a folder within it as `prefix`",
      )
      .transform((name) => name.replace(/^s3:\/\/|\/$/g, ""))
      .optional(),
    // It becomes part of the roles' patterns, so it may hold no wildcard.
    prefix: z
      .string()
      .regex(/^\w[\w.=-]*(\/\w[\w.=-]*)*\/?$/, "Give a folder of letters, digits and _ . = -")
      .transform((folder) => folder.replace(/\/?$/, "/"))
      .optional(),
    kmsKey: arn(
      /kms:[a-z0-9-]+:\d{12}:key\/[\w-]+/,
      "Give the ARN of the key itself: a role cannot name it by an alias",
    ).optional(),
    subnets: listOf(z.string().regex(/^subnet-[0-9a-f]+$/, "Give a subnet's id")).optional(),
    securityGroups: listOf(z.string().regex(/^sg-[0-9a-f]+$/, "Give a group's id")).optional(),
    permissionsBoundary: arn(
      /iam::(\d{12}|aws):policy\/[\w+=,.@/-]+/,
      "Give the ARN of a policy",
    ).optional(),
    tags: z
      .record(tagText.min(1).max(128), z.union([tagText, z.number().transform(String)]))
      .default({}),
    plugins: listOf(z.string()).optional(),
  })
  .refine(
    ({ subnets, securityGroups }) => !subnets === !securityGroups,
    "A VPC needs both `subnets` and `securityGroups`",
  );

export type Settings = z.output<typeof settingsSchema>;

export const DEFAULTS: Settings = settingsSchema.parse({});
