// The flags that several commands share, and the checks of their values.
import { availableParallelism } from "node:os";
import { InvalidArgumentError, Option } from "commander";

export const DEFAULT_BUCKET = "bucket";

export function wholeNumber(least: number, most: number): (text: string) => number {
  return (text) => {
    if (/^-?\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
    throw new InvalidArgumentError(`Give a whole number from ${least} to ${most}.`);
  };
}

export function positiveNumber(text: string): number {
  if (Number(text) > 0 && Number.isFinite(Number(text))) return Number(text);
  throw new InvalidArgumentError("Give a number above 0.");
}

export const repeatable = (flags: string, description: string): Option =>
  new Option(flags, description).argParser((value, others: string[] = []) => [...others, value]);
export const json = (): Option =>
  new Option("--json", "print the result as JSON, and nothing else");
export const seed = (): Option =>
  new Option("--seed <n>", "the seed (default: 1)").argParser(
    wholeNumber(Number.MIN_SAFE_INTEGER, Number.MAX_SAFE_INTEGER),
  );
export const bucket = (): Option =>
  new Option("--bucket <bucket>", "a folder, or s3://name").default(DEFAULT_BUCKET);
export const workers = (): Option =>
  new Option("--workers <n>", "worker threads")
    .argParser(wholeNumber(1, 1024))
    .default(availableParallelism(), "one a core");
