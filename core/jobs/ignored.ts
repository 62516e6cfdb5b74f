// A role or a key that is silently ignored gives an answer to another question than the one asked.
import type { Input } from "../data/input.ts";
import { CAUSE, DEATH, ENTRY, GROUP, STATUS, TRUNCATION, isRoleName } from "../data/roles.ts";
import type { Method } from "../methods/method.ts";
import { suggest } from "../results/errors.ts";

/** The keys that only some methods act on, and what each needs. */
const NEEDS = {
  entry: "a method that allows for delayed entry, such as npmle, cox or parametric",
  deaths: "a method for the intervals of one event, such as npmle or cox",
  resolution: "a method for intervals, such as npmle or doubly-interval",
  varying:
    "a regression on the hazard: cox, piecewise-exponential, or parametric with model: ph. In additive-hazards, set timeVarying: true",
  weights:
    "the role `weight`; and sampling weights need a method for surveys, such as npmle, cox or parametric",
};

export function ignoredKey({ reading, record }: Input): keyof typeof NEEDS | undefined {
  return (Object.keys(NEEDS) as (keyof typeof NEEDS)[]).find(
    // Every method starts at the origin unless it is told otherwise.
    (key) =>
      reading[key] !== undefined &&
      reading[key] !== "origin" &&
      !record.keys.has(key) &&
      !reading.optional?.includes(key),
  );
}

export function refuseIgnored(input: Input, { name }: Method): void {
  const { reading, record } = input;
  const key = ignoredKey(input);
  if (key) input.refuse(`${name} would ignore \`${key}\`.`, `It needs ${NEEDS[key]}.`);
  if (!record.dated && (reading.origin ?? reading.unit) !== undefined) {
    input.refuse(
      "`origin` and `unit` turn dates into times, but the times are numbers already.",
      "Remove them. To shift or rescale the numbers, use `derive`.",
    );
  }
  for (const [role, column] of Object.entries(reading.columns ?? {})) {
    // A job may pair a test with curves, so `group` is checked over all its methods.
    if (role in record.roles || role === GROUP.name) continue;
    if (reading.optional?.includes(role)) {
      if (role === ENTRY.name || role === TRUNCATION.name)
        input.warn(`${name} takes no account of the column "${column}".`);
      continue;
    }
    input.refuse(
      `${name} would ignore the role "${role}", which is mapped to the column "${column}".`,
      remedyFor(input, role),
    );
  }
  for (const role of [ENTRY, CAUSE, DEATH]) {
    if (role.name in record.roles || (input.table.generated && role === DEATH)) continue;
    const remedy =
      role === DEATH ? " If it is the time of death, say what that means with `deaths`." : "";
    for (const column of input.candidates(role).filter((each) => !record.columns.has(each)))
      input.warn(`${name} takes no account of the column "${column}".${remedy}`);
  }
}

function remedyFor({ reading, record }: Input, role: string): string {
  if (role === DEATH.name)
    return "Say what a death means, with deaths: event or deaths: censor, in a method for one event.";
  if (role === ENTRY.name) return `It needs ${NEEDS.entry}; without it, the risk is understated.`;
  if (role === STATUS.name && reading.eventCodes)
    return "`eventCodes` are for the columns time and status, but the event times are read from others.";
  // A role that the method looked for may be one that it refuses too, so only a misspelling gets a
  // suggestion.
  if (!isRoleName(role))
    return suggest(
      role,
      [...record.sought].filter((name) => name !== role),
    );
  return "Map it only in the entry of a method that uses it; `betwixt methods <name>` says what a method reads. Without it, the answer makes no allowance for that column.";
}
