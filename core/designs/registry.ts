import { added } from "../added.ts";
import { InputError, suggest } from "../errors.ts";
import type { Design } from "./design.ts";
import * as builtIn from "./index.ts";

export function allDesigns(): Design[] {
  return [...Object.values(builtIn), ...added.design.values()];
}

export function findDesign(name: string): Design {
  const designs = allDesigns();
  const design = designs.find((each) => each.name === name);
  if (design) return design;
  throw new InputError({
    cause: `There is no design "${name}".`,
    remedy: suggest(
      name,
      designs.map((each) => each.name),
    ),
  });
}
