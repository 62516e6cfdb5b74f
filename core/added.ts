// Users' own methods and designs, beside the built-in ones.
import type { Design } from "./designs/design.ts";
import type { Method } from "./methods/method.ts";

export const added = { method: new Map<string, Method>(), design: new Map<string, Design>() };

export function isAdded(kind: keyof typeof added, name: string): boolean {
  return added[kind].has(name);
}
