import { parseDocument } from "yaml";
import { InputError, messageOf } from "../errors.ts";
import { type Job, checkJob } from "./job.ts";

/** YAML, of which JSON is a part. */
export function parseYaml(text: string, file?: string): unknown {
  const document = parseDocument(text);
  const [error] = document.errors;
  try {
    if (!error) return document.toJS();
    throw error;
  } catch (failure) {
    const cause = `This is not valid YAML or JSON: ${messageOf(failure).split(/ at line \d|\n/)[0]}.`;
    throw new InputError({
      file,
      line: error?.linePos?.[0].line,
      cause,
      remedy: "Check indentation, brackets and quotes.",
    });
  }
}

export function readJob(bytes: Uint8Array, file: string): Job {
  return checkJob(parseYaml(new TextDecoder().decode(bytes), file), file);
}

/** The `data` of a job file, even if the job is not valid otherwise. */
export function namedData(bytes: Uint8Array): string | undefined {
  try {
    const { data } = parseYaml(new TextDecoder().decode(bytes)) as { data?: unknown };
    return typeof data === "string" ? data : undefined;
  } catch {
    return undefined;
  }
}
