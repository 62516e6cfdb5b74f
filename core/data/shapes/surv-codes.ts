// The three columns of R's Surv(time, time2, event, type = "interval"). The code is 0 for
// right-censored, 1 for exact, 2 for left-censored and 3 for an interval; only then does the second
// time mean anything.
import { tabulate } from "../../numeric/vectors.ts";
import { unlessRefused } from "../../results/errors.ts";
import type { Input } from "../input.ts";
import { type Role, STATUS } from "../roles.ts";
import { type Ends, originOf, withOpenStart } from "./ends.ts";

/**
 * Whether the whole columns are as Surv has them, so that the codes say what the ends alone do not.
 */
export function holdsSurvCodes(input: Input, roles: Role[]): boolean {
  const columns = roles.map((role) => input.columnsFor(role));
  if (columns.some((each) => each.length !== 1)) return false;
  const code = unlessRefused(() => input.parsed(columns[2][0]).values);
  if (!code?.some((each) => each > 1) || code.some((each) => each && ![1, 2, 3].includes(each)))
    return false;
  const [first, second] = columns.map(([name]) => unlessRefused(() => input.parsed(name).values));
  if (!first || !second) return false;
  // R itself writes 1 for a second time that means nothing.
  const unused = (row: number): boolean =>
    !Number.isFinite(second[row]) || second[row] === first[row] || second[row] === 1;
  const fits = code.every(
    (each, row) =>
      Number.isNaN(each) ||
      (each === 3 ? second[row] >= first[row] : unused(row) && (each !== 2 || first[row] > 0)),
  );
  // Others number right-censored and interval-censored rows 1 and 3, or an open end and an event 1
  // and 2.
  const isSettled = code.includes(0) || (code.includes(2) && code.includes(3));
  return fits && (isSettled || input.isMapped(STATUS));
}

export function readSurvCodes(input: Input, [firstRole, secondRole, codeRole]: Role[]): Ends {
  const code = input.numbers(codeRole);
  const [first, second] = [
    input.numbers(firstRole, -Infinity),
    input.numbers(secondRole, Infinity),
  ];
  input.requirePresent(firstRole, (i) => first[i] > -Infinity);
  return withOpenStart({
    left: tabulate(code.length, (i) => (code[i] === 2 ? -Infinity : first[i])),
    right: tabulate(code.length, (i) => [Infinity, first[i], first[i], second[i]][code[i]]),
    origin: originOf(input, firstRole),
  });
}
