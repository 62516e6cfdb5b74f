import { InputError } from "../../core/results/errors.ts";

/** Flags of the form `key=value`. */
export function parsePairs(flag: string, pairs: string[] = []): Record<string, string> {
  return Object.fromEntries(
    pairs.map((pair) => {
      const at = pair.indexOf("=");
      if (at < 1)
        throw new InputError({
          cause: `${flag} ${pair} has no name and value.`,
          remedy: `Write ${flag} name=value.`,
        });
      return [pair.slice(0, at), pair.slice(at + 1)];
    }),
  );
}

/** The values of `--set`, read as YAML. */
export async function parseSettings(pairs: string[] = []): Promise<Record<string, unknown>> {
  if (pairs.length === 0) return {};
  const { parseYaml } = await import("../../core/jobs/job-file.ts");
  return Object.fromEntries(
    Object.entries(parsePairs("--set", pairs)).map(([key, text]) => [
      key,
      // A condition has quotes and brackets of its own, which are not YAML's.
      key === "where" && !/^('.*'|"[^"]*"|\[.*\])$/.test(text)
        ? text
        : parseYaml(text, `--set ${key}`, key),
    ]),
  );
}
