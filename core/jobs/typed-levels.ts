// A job file keeps a level such as 1.10 or TRUE as it was typed. Unless its column has just that
// label, it means the number or the truth that YAML would have made of it.
import { isMissing } from "../data/cells.ts";
import { toFactor } from "../data/factor.ts";
import type { Input } from "../data/input.ts";
import { CAUSE } from "../data/roles.ts";
import { unlessRefused } from "../results/errors.ts";
import type { Step } from "./job.ts";

const NOT_TEXT = /^([+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?|true|false)$/i;

export function withLevelsOfData(step: Step, input: Input): Step {
  const settle = (typed: unknown, labels: () => (string | null)[]): unknown =>
    typeof typed !== "string" || !NOT_TEXT.test(typed) || unlessRefused(labels)?.includes(typed)
      ? typed
      : typed.toLowerCase() === "true" || (typed.toLowerCase() !== "false" && Number(typed));
  const byColumn = (levels: unknown): unknown =>
    levels instanceof Object
      ? Object.fromEntries(
          Object.entries(levels).map(([column, typed]) => [
            column,
            settle(
              typed,
              () =>
                toFactor(
                  input.cells(column).filter((cell) => !isMissing(cell)),
                  column,
                  false,
                ).levels,
            ),
          ]),
        )
      : levels;
  const { reference, profiles, eventFree } = step;
  return {
    ...step,
    ...(reference !== undefined && { reference: byColumn(reference) }),
    ...(Array.isArray(profiles) && { profiles: profiles.map(byColumn) }),
    ...(eventFree !== undefined && { eventFree: settle(eventFree, () => input.labels(CAUSE)) }),
  };
}
