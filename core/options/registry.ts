// What a job chooses by name: the built-in methods or designs, and users' own.
import { InputError, suggest } from "../results/errors.ts";

export interface Registry<Entry> {
  /** Users' own. */
  added: Map<string, Entry>;
  all(): Entry[];
  find(name: string): Entry;
}

/** `builtIn` has each entry under its name in camelCase. */
export function registryOf<Entry extends { name: string }>(
  kind: string,
  builtIn: Record<string, Entry>,
): Registry<Entry> {
  const added = new Map<string, Entry>();
  const all = (): Entry[] => [...Object.values(builtIn), ...added.values()];
  const find = (name: string): Entry => {
    const key = name.replace(/-(.)/g, (_, letter: string) => letter.toUpperCase());
    const entry =
      Object.hasOwn(builtIn, key) && builtIn[key].name === name ? builtIn[key] : added.get(name);
    if (entry) return entry;
    const names = all().map((each) => each.name);
    throw new InputError({ cause: `There is no ${kind} "${name}".`, remedy: suggest(name, names) });
  };
  return { added, all, find };
}
