import { registryOf } from "../options/registry.ts";
import * as builtIn from "./index.ts";
import type { Method } from "./method.ts";

export type BuiltInMethod = (typeof builtIn)[keyof typeof builtIn];

export const {
  added: addedMethods,
  all: allMethods,
  find: findMethod,
} = registryOf<Method>("method", builtIn);
