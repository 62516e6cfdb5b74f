import { InputError, messageOf } from "../core/results/errors.ts";
import type { Failure } from "./messages.ts";

/** The attempt was cancelled, has failed, or was replaced by a later one. */
export class Stopped extends Error {
  override readonly name = "Stopped";
}

/** An error as plain data, to be stored or to cross between threads. */
export function toFailure(error: unknown): Failure {
  const message = messageOf(error);
  return error instanceof InputError
    ? { kind: "input", message, ...error.problem }
    : { kind: "internal", message, cause: message };
}

export function fromFailure({ kind, message, ...problem }: Failure): Error {
  return kind === "input" ? new InputError(problem) : new Error(message);
}
