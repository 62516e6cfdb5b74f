// What a method hands back: its findings in one sample, and how they are presented.
import type { Figure } from "./figure.ts";
import { type Diagnostics, type Estimate, type Finding, orNull } from "./rows.ts";
import type { Words } from "./words.ts";

/** What a method finds in one sample. */
export interface Fit<Detail = unknown> {
  estimates: Finding[];
  /** Subjects, or the total weight. */
  n?: number;
  loglik?: number;
  iterations?: number;
  /** If false, an analysis warns, and a study counts the replicate as failed. */
  converged?: boolean;
  warnings?: string[];
  /** Plain data that `present` needs beyond the estimates. A study never asks for it. */
  detail?: () => Detail;
}

export interface GroupFit<Detail = unknown> {
  group: string | null;
  estimates: Estimate[];
  diagnostics: Diagnostics;
  detail: Detail;
  /** For sentences and plots in the user's own words. */
  words?: Words;
}

export interface Presentation {
  /** The answer, in a sentence or two. */
  headline: string;
  figures?: Figure[];
}

export function diagnosticsOf(
  method: string,
  group: string | null,
  fit: Fit<unknown>,
): Diagnostics {
  const { n, loglik, iterations, converged = true } = fit;
  return {
    method,
    group,
    n: orNull(n),
    loglik: orNull(loglik),
    converged,
    iterations: orNull(iterations),
  };
}
