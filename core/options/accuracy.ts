// How often the test that gave each status is right.
import * as z from "zod";
import { refuse } from "../results/errors.ts";

const validation = z
  .strictObject({ correct: z.int().min(1), of: z.int().min(1) })
  .refine(({ correct, of }) => correct <= of, "`correct` cannot exceed `of`");

const share = z
  .union(
    [z.number().gt(0).max(1), validation],
    "Give a share such as 0.9, or counts such as { correct: 90, of: 100 }",
  )
  .optional();

export const accuracyOptions = {
  sensitivity: share.describe(
    "The chance that a test after the event is positive: a share, or validation counts as in `{ correct: 90, of: 100 }`, whose own error widens the limits.",
  ),
  specificity: share.describe(
    "The chance that a test before the event is negative, given in the same way.",
  ),
};

export type AccuracyOptions = z.output<z.ZodObject<typeof accuracyOptions>>;
export type Accuracy = Record<keyof AccuracyOptions, number>;

export const ACCURACIES = ["sensitivity", "specificity"] as const;

/** Undefined for a test that is known never to err. */
export function accuracyOf(options: AccuracyOptions): Accuracy | undefined {
  if (ACCURACIES.every((key) => (options[key] ?? 1) === 1)) return undefined;
  const [sensitivity, specificity] = ACCURACIES.map((key) => {
    const given = options[key] ?? 1;
    return typeof given === "number" ? given : given.correct / given.of;
  });
  if (sensitivity + specificity <= 1)
    refuse(
      "A test whose sensitivity and specificity add up to 1 or less says nothing of the event.",
      "Give both as shares of right results.",
    );
  return { sensitivity, specificity };
}
