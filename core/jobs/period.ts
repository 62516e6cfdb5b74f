import * as z from "zod";

const UNIT_SECONDS: [spelling: RegExp, seconds: number][] = [
  [/^(s|secs?|seconds?)$/, 1],
  [/^(m|mins?|minutes?)$/, 60],
  [/^(h|hours?|hourly)$/, 3600],
  [/^(d|days?|daily)$/, 86_400],
  [/^(w|weeks?|weekly)$/, 7 * 86_400],
  [/^(months?|monthly)$/, 30 * 86_400],
];

/** The length of "6 hours", "15m" or "week" in seconds; NaN if it is no period. */
export function periodSeconds(text: string): number {
  const [, count = "1", unit = ""] = /^([1-9]\d{0,4})? *([a-z]+)$/.exec(text.trim()) ?? [];
  return Number(count) * (UNIT_SECONDS.find(([spelling]) => spelling.test(unit))?.[1] ?? NaN);
}

export const period = z
  .string()
  .refine(
    (text) => periodSeconds(text) > 0,
    "Give a period such as `15 minutes`, `6 hours`, `1 day` or `2 weeks`",
  );
