import { listOf } from "../../text.ts";
import type { Input } from "../input.ts";
import { LEFT, POSITIVE, RIGHT, STATUS, TIME } from "../roles.ts";

const SHAPES = [
  ["intervals", [LEFT, RIGHT]],
  ["counts", [TIME, POSITIVE]],
  ["status", [TIME, STATUS]],
] as const;

/** How the columns record the event time. A shape that the job maps comes before one that is found by name. */
export function outcomeShape(input: Input): (typeof SHAPES)[number][0] {
  const fitting = SHAPES.filter(([, roles]) => roles.every((role) => input.has(role)));
  const mapped = (shape: (typeof SHAPES)[number]): number =>
    shape[1].filter((role) => input.isMapped(role)).length;
  return (
    fitting.sort((a, b) => mapped(b) - mapped(a))[0]?.[0] ??
    input.fail(
      `The event times need the columns left, right; or time, positive, total; or time, status. The data have ${listOf(input.columnNames, 20)}.`,
      "Say which is which, as in columns: { left: last_negative, right: first_positive } or --column left=last_negative.",
    )
  );
}
