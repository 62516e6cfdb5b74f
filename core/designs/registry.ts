import { registryOf } from "../options/registry.ts";
import type { Design } from "./design.ts";
import * as builtIn from "./index.ts";

export const {
  added: addedDesigns,
  all: allDesigns,
  find: findDesign,
} = registryOf<Design>("design", builtIn);
