import { added } from "../added.ts";
import { InputError, suggest } from "../errors.ts";
import * as builtIn from "./index.ts";
import type { Method } from "./method.ts";

export type BuiltInMethod = (typeof builtIn)[keyof typeof builtIn];

export function allMethods(): Method[] {
  return [...Object.values(builtIn), ...added.method.values()];
}

export function findMethod(name: string): Method {
  const methods = allMethods();
  const method = methods.find((each) => each.name === name);
  if (method) return method;
  throw new InputError({
    cause: `There is no method "${name}".`,
    remedy: suggest(
      name,
      methods.map((each) => each.name),
    ),
  });
}
