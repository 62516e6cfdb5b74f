// The file that remembers each stage's settings, and the flags that change them.
import { existsSync } from "node:fs";
import { writeFile } from "node:fs/promises";
import { dirname, relative, resolve, sep } from "node:path";
import { parseDocument } from "yaml";
import * as z from "zod";
import { decodeText } from "../../core/data/formats/decode.ts";
import { parseYaml } from "../../core/jobs/job-file.ts";
import { check } from "../../core/options/schema.ts";
import { InputError, refuse } from "../../core/results/errors.ts";
import { listOf } from "../../core/text.ts";
import { findRegion } from "../aws/clients.ts";
import { readUserFile } from "../files.ts";
import { type Settings, settingsSchema } from "./settings.ts";

const DEFAULT_FILE = "betwixt-stack.yaml";
const DEFAULT_STAGE = "dev";

/** It is part of the names of functions and rules, which AWS keeps to 64 characters. */
const stageName = z.string().regex(/^[a-z0-9-]{1,40}$/i, "Give up to 40 letters, digits and -");
const fileSchema = z.record(
  stageName,
  z.record(z.string(), z.unknown(), "Put the settings under the name of a stage").nullable(),
);

export interface StackFlags {
  settings?: string;
  stage?: string;
  region?: string;
}

export interface Stack {
  stage: string;
  /** In CloudFormation. */
  name: string;
  /** With the region found, if there is one, and the plugins' paths made absolute. */
  settings: Settings;
  file: string;
  /** Writes the changes and the region to the file, and keeps its comments. */
  remember(): Promise<void>;
}

/**
 * `given` are a deploy's changes: null forgets a setting, and plugins are named from the present
 * folder. Only a deploy may name a file that is not there, or a slip would stand for the stage dev.
 */
export async function openStack(
  flags: StackFlags,
  given?: Record<string, unknown>,
): Promise<Stack> {
  const file = flags.settings ?? DEFAULT_FILE;
  const mayBeNew = given !== undefined || flags.settings === undefined;
  const text = mayBeNew && !existsSync(file) ? "" : decodeText(await readUserFile(file));
  const stages = check(fileSchema, parseYaml(text, file) ?? {}, { file });
  const stage = check(stageName, flags.stage ?? onlyStage(stages, file), { within: "--stage" });
  const known = stages[stage] ?? {};

  const region = flags.region ?? given?.region ?? known.region ?? (await findRegion());
  if (known.region && region !== known.region)
    throw new InputError({
      file,
      cause: `The stage ${stage} is in ${known.region}, and a stack cannot move.`,
      remedy: "Give another --stage or --settings.",
    });
  const fromFile = (path: unknown): string =>
    relative(dirname(file), String(path)).replaceAll(sep, "/");
  const changes = {
    ...given,
    region,
    ...(given?.plugins != null && { plugins: [given.plugins].flat().map(fromFile) }),
  };
  const chosen = Object.entries({ ...known, ...changes }).filter(([, value]) => value != null);
  const settings = check(settingsSchema, Object.fromEntries(chosen), {
    within: `the settings of ${stage}`,
  });
  return {
    stage,
    name: `betwixt-${stage}`,
    settings: { ...settings, plugins: settings.plugins?.map((own) => resolve(dirname(file), own)) },
    file,
    remember() {
      const document = parseDocument(text);
      if (!stages[stage]) document.set(stage, document.createNode({}));
      for (const [key, value] of Object.entries(changes))
        if (value == null) document.deleteIn([stage, key]);
        else document.setIn([stage, key], value);
      return writeFile(file, String(document));
    },
  };
}

function onlyStage(stages: object, file: string): string {
  const names = Object.keys(stages);
  if (names.length < 2) return names[0] ?? DEFAULT_STAGE;
  throw new InputError({
    file,
    cause: `There are the stages ${listOf(names)}.`,
    remedy: "Choose one with --stage.",
  });
}

export function regionOf({ settings }: Stack): string {
  return (
    settings.region ??
    refuse("No region is set.", "Give --region, set AWS_REGION, or run `aws configure`.")
  );
}
