import type { Factor, Input } from "../input.ts";
import { GROUP } from "../roles.ts";

/** The groups that a test compares. */
export function readGroups(input: Input): Factor {
  const groups = input.factor(GROUP);
  if (groups.levels.length < 2) {
    input.fail(
      `A test needs two groups or more, but the column "${input.columnOf(GROUP)}" holds only "${groups.levels[0]}".`,
      "Map group to another column.",
    );
  }
  return groups;
}
