import * as z from "zod";

export const MOST_SUBJECTS = 10_000_000;

export function sampleSize(fallback: number, description = "Subjects."): z.ZodDefault<z.ZodInt> {
  return z.int().min(1).max(MOST_SUBJECTS).default(fallback).describe(description);
}
