import { registryOf } from "../registry.ts";
import * as builtIn from "./index.ts";

export const { all: allDesigns, find: findDesign } = registryOf("design", builtIn);
