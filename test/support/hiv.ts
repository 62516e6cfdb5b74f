import { sharedData } from "./shared.ts";

/** Eight rows, small enough to check by hand. */
export const TINY = {
  left: [0, 1, 2, 2, 4, 5, 3, 6],
  right: [2, 3, 4, 5, 6, Infinity, Infinity, Infinity],
};

/** The Danish HIV cohort, in days since entry. */
export function denmark() {
  const days = (date, entry) => (Date.parse(date) - Date.parse(entry)) / 86_400_000;
  return sharedData("hiv-denmark").map(({ entry, well, ill, us }) => ({
    left: well ? days(well, entry) : 0,
    right: ill ? days(ill, entry) : Infinity,
    us: Number(us),
  }));
}
