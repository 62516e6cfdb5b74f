// What the methods for competing causes take and show alike.
import * as z from "zod";
import { oneOrMany } from "../../options/schema.ts";
import type { Figure, Layer } from "../../results/figure.ts";

export const eventFree = z
  .union([z.string(), z.number(), z.boolean()])
  .optional()
  .describe("The `cause` of rows without an event; by default 0, `none`, `censored` and the like.");

export const exact = oneOrMany(z.union([z.string(), z.number()]))
  .optional()
  .describe(
    "Causes, such as death, whose recorded time is that of the event and not of a visit that found it.",
  );

export interface Stack {
  title?: string;
  caption: string;
  at: number[];
  /** Each cause's cumulative incidence at those times. */
  causes: { name: string; incidence: number[] }[];
  step?: boolean;
}

/**
 * Cumulative incidences, each on top of the one before; what is left above them has had no event.
 */
export function stackedFigure({ at, causes, step, ...texts }: Stack): Figure {
  let high = at.map(() => 0);
  const layers = causes.map(({ name, incidence }): Layer => {
    const low = high;
    high = low.map((share, i) => share + incidence[i]);
    return { mark: "band", solid: true, series: name, step, x: at, low, high };
  });
  return {
    ...texts,
    x: { label: "Time" },
    y: { label: "Cumulative incidence", percent: true, include: [0, 1] },
    layers,
  };
}

/** "cause 1" for a number, which alone would read as a value; any other label as it is. */
export function causeName(label: string): string {
  return Number.isFinite(Number(label)) ? `cause ${label}` : label;
}
