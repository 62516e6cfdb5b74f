/** The last visit before an event (0 if none) and the first at or after it (Infinity if none), from visits in any order. */
export function bracket(event: number, visits: Iterable<number>): [left: number, right: number] {
  let [left, right] = [0, Infinity];
  for (const visit of visits) {
    if (visit < event) left = Math.max(left, visit);
    else right = Math.min(right, visit);
  }
  return [left, right];
}
