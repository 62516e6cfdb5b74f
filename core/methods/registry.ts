import { registryOf } from "../registry.ts";
import * as builtIn from "./index.ts";

export type BuiltInMethod = (typeof builtIn)[keyof typeof builtIn];

export const { all: allMethods, find: findMethod } = registryOf("method", builtIn);
