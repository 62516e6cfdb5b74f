import { listOf } from "../../text.ts";
import type { Input } from "../input.ts";
import { ID, INTERVAL, LEFT, POSITIVE, RIGHT, type Role, STATUS, TIME } from "../roles.ts";
import { bracketColumn } from "./brackets.ts";

export type OutcomeShape = "intervals" | "counts" | "status" | "visits" | "brackets";

const SHAPES: [OutcomeShape, Role[]][] = [
  ["intervals", [LEFT, RIGHT]],
  ["counts", [TIME, POSITIVE]],
  ["status", [TIME, STATUS]],
];

/** How the columns record the event time. A shape that the job maps comes before one that is found by name. */
export function outcomeShape(input: Input): OutcomeShape {
  if (input.isMapped(INTERVAL)) return "brackets";
  const mapped = (roles: Role[]): number => roles.filter((role) => input.isMapped(role)).length;
  const [best, next] = SHAPES.filter(([, roles]) => roles.every((role) => input.has(role))).sort(
    ([, a], [, b]) => mapped(b) - mapped(a),
  );
  if (!best) {
    if (bracketColumn(input) !== undefined) return "brackets";
    input.fail(
      `The event times need the columns left, right; or time, positive, total; or time, status. The data have ${listOf(input.columnNames, 20)}.`,
      "Say which is which, as in columns: { left: last_negative, right: first_positive } or --column left=last_negative.",
    );
  }
  if (next && mapped(best[1]) === mapped(next[1])) {
    const [used, passed] = [best, next].map(([, roles]) => roles.map(({ name }) => name).join(", "));
    input.warn(
      `The event times are read from ${used}, not from ${passed}. Map the roles with \`columns\` to choose.`,
    );
  }
  return best[0] === "status" && isVisitLog(input) ? "visits" : best[0];
}

/** With one row a subject, an id says nothing of what `time, status` mean. */
function isVisitLog(input: Input): boolean {
  if (input.isMapped(ID)) return true;
  return input.reading.censoring !== "right" && input.candidates(ID).some((column) => input.repeats(column));
}
