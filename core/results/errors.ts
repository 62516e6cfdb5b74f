import { closest, distance } from "fastest-levenshtein";

/** What went wrong, where, and what to do about it. */
export interface Problem {
  cause: string;
  remedy?: string;
  file?: string;
  /** Counted from 1 at the first row under the header. */
  row?: number;
  /** The line of a text file, or the row number that a spreadsheet shows. */
  line?: number;
  column?: string;
}

/** A fault in the user's data, job or arguments. Trying again cannot help. */
export class InputError extends Error {
  override readonly name = "InputError";
  readonly problem: Problem;

  constructor(problem: Problem) {
    const place = describePlace(problem);
    super(
      `${place ? `${place}: ` : ""}${problem.cause}${problem.remedy ? ` ${problem.remedy}` : ""}`,
    );
    this.problem = problem;
  }
}

/**
 * A fault in what the job asks, as against data that cannot answer it. It stops every method of the
 * job.
 */
export class JobError extends InputError {}

export function refuse(cause: string, remedy: string): never {
  throw new InputError({ cause, remedy });
}

export function describePlace({ file, row, line, column }: Omit<Problem, "cause">): string {
  const lineText = line === undefined ? undefined : `line ${line}`;
  const rowText = row === undefined ? lineText : `row ${row}${lineText ? ` (${lineText})` : ""}`;
  return [file, rowText, column === undefined ? undefined : `column "${column}"`]
    .filter(Boolean)
    .join(", ");
}

/** One for each plugin: it finds the user's file and line in an error's stack. */
export const locators = new Set<(stack: string) => string | undefined>();

export function messageOf(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  const places = error instanceof InputError ? [] : [...locators];
  const place = places.map((locate) => locate(error.stack ?? "")).find(Boolean);
  return place ? `${place}: ${error.message}` : error.message;
}

/** A remedy for an unknown name: the near one if there is one, else the choices. */
export function suggest(name: string, choices: readonly string[]): string {
  if (choices.length === 0) return "There is nothing to choose from.";
  const typed = name.slice(0, 100).toLowerCase();
  const lowered = choices.map((choice) => choice.toLowerCase());
  // Swapped letters are two edits apart, which is far for a short name.
  const letters = (text: string): string => [...text].sort().join("");
  const swapped = lowered.find(
    (each) => distance(typed, each) === 2 && letters(each) === letters(typed),
  );
  const nearest = closest(typed, lowered);
  const near =
    distance(typed, nearest) <= Math.max(1, Math.ceil(nearest.length / 3)) ? nearest : swapped;
  if (near !== undefined) return `Did you mean "${choices[lowered.indexOf(near)]}"?`;
  return `The choices are ${choices.slice(0, 60).join(", ")}${choices.length > 60 ? ", …" : "."}`;
}

/** For a look at something that may be of no concern: undefined if it is bad input. */
export function unlessRefused<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch (error) {
    if (error instanceof InputError) return undefined;
    throw error;
  }
}
