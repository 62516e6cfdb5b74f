// Methods and designs by name: the built-in ones, and users' own.
import type { Design } from "./designs/design.ts";
import { InputError, suggest } from "./errors.ts";
import type { Method } from "./methods/method.ts";

interface Kinds {
  method: Method;
  design: Design;
}

export const added: { [Kind in keyof Kinds]: Map<string, Kinds[Kind]> } = {
  method: new Map(),
  design: new Map(),
};

export function isAdded(kind: keyof Kinds, name: string): boolean {
  return added[kind].has(name);
}

/**
 * `builtIn` has each entry under its name in camelCase. The build turns it into an object that sets an entry up when it is
 * first read, so `find` reads no more than it must.
 */
export function registryOf<Kind extends keyof Kinds>(
  kind: Kind,
  builtIn: Record<string, Kinds[Kind]>,
): { all: () => Kinds[Kind][]; find: (name: string) => Kinds[Kind] } {
  const all = (): Kinds[Kind][] => [...Object.values(builtIn), ...added[kind].values()];
  const find = (name: string): Kinds[Kind] => {
    const key = name.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
    const entry =
      Object.hasOwn(builtIn, key) && builtIn[key].name === name ? builtIn[key] : added[kind].get(name);
    if (entry) return entry;
    const names = all().map((each) => each.name);
    throw new InputError({ cause: `There is no ${kind} "${name}".`, remedy: suggest(name, names) });
  };
  return { all, find };
}
