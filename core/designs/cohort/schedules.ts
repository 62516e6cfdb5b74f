// When a subject is seen, as a job writes it.
import * as z from "zod";
import type { Random } from "../../numeric/probability/random.ts";

const positive = z.number().positive();
const times = z.array(positive).min(1).max(10_000);

export const visitsSchema = z
  .strictObject({
    every: positive.optional(),
    times: times.optional(),
    jitter: z.number().min(0).optional(),
    rate: positive.optional(),
    once: z
      .tuple([z.number().min(0), positive])
      .refine(([start, end]) => start <= end, "Give the lower end first")
      .optional(),
    ends: z.array(z.number().min(0)).min(1).max(10_000).optional(),
    gaps: times.optional(),
    exact: z.number().min(0).max(1).optional(),
  })
  .superRefine(({ every, times, jitter, rate, once, ends, gaps }, context) => {
    if ([every, times, rate, once, ends].filter(Boolean).length > 1)
      context.addIssue("Give only one of `every`, `times`, `rate`, `once` and `ends`");
    if (jitter !== undefined && (rate ?? once ?? ends))
      context.addIssue("`jitter` goes with `every` or `times`");
    if (gaps && !ends) context.addIssue("`gaps` goes with `ends`");
  });

export type Visits = z.output<typeof visitsSchema>;

export interface Schedule {
  /** One subject's visits, in any order. */
  draw(random: Random): number[];
  /** About how many there are. */
  count: number;
  /** The planned times, if they are the same for all. */
  planned?: number[];
}

/** The time of the last visit, where the scheme itself sets one. */
export function lastVisit({ times, once, ends }: Visits): number | undefined {
  const given = times ?? once ?? ends;
  return given && Math.max(...given);
}

export function isSingleVisit({ once, ends, gaps, exact }: Visits): boolean {
  return !exact && (once !== undefined || (ends !== undefined && gaps === undefined));
}

export const MOST_VISITS = 10_000;

export function scheduleOf(visits: Visits, followUp: number): Schedule {
  const { every = followUp / 8, jitter = 0, rate, once, ends, gaps } = visits;
  const anyOf = (values: number[], random: Random): number => values[random.integer(values.length)];
  const renewals = (end: number, gap: () => number): number[] => {
    const seen: number[] = [];
    for (let time = gap(); time < end; time += gap()) seen.push(time);
    return seen;
  };

  if (rate)
    return {
      count: rate * followUp,
      draw: (random) => renewals(followUp, () => random.exponential(rate)),
    };
  if (once) return { count: 1, draw: (random) => [Math.min(followUp, random.uniform(...once))] };
  if (ends) {
    return {
      count: gaps ? (followUp * gaps.length) / gaps.reduce((a, b) => a + b) : 1,
      draw(random) {
        const end = Math.min(followUp, anyOf(ends, random));
        return gaps ? [...renewals(end * (1 - 1e-9), () => anyOf(gaps, random)), end] : [end];
      },
    };
  }
  const count = Math.floor(followUp / every + 1e-9);
  // Rounded, so that the third visit of `every: 0.1` is at 0.3.
  const regular = (_: unknown, k: number): number => Number(((k + 1) * every).toPrecision(12));
  const planned =
    visits.times?.filter((time) => time <= followUp) ??
    Array.from({ length: Math.min(count, MOST_VISITS + 1) }, regular);
  return {
    count: planned.length,
    planned,
    draw(random) {
      if (jitter === 0) return planned;
      const seen: number[] = [];
      for (let k = 0; k < planned.length; k++) {
        const time = planned[k] + random.uniform(-jitter, jitter);
        if (time > 0) seen.push(time);
      }
      return seen;
    },
  };
}
