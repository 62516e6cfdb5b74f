// From an entry's fits to what the report says of it.
import type { Problem } from "../results/errors.ts";
import { type GroupFit, type Presentation } from "../results/fit.ts";
import { type Words, groupName } from "../results/words.ts";
import { listOf } from "../text.ts";
import { type Census, censusOf, withNumbersAtRisk } from "./census.ts";
import type { Entry } from "./entries.ts";
import { withWords, wordsOf } from "./labels.ts";
import { verifiedSentence } from "./verify/verify.ts";

/** What the report says of one entry of `methods`. */
export interface Section extends Presentation {
  label: string;
  method: string;
  /** The column that played each role. */
  roles: Record<string, string>;
  /** Words for its columns and levels. What the first release stored has none. */
  words?: Words;
  /** Its subjects by group, where the data are the times of one event. */
  census?: Census;
  /** Subjects by kind of censoring, and the like. */
  counts: Record<string, number>;
}

export const NOT_CONVERGED = "The fit did not converge";

/** A group's fit; or, where there is a gap, why it has no estimates. */
export type Attempt = GroupFit & { warnings: string[]; gap?: Problem };

export function section(entry: Entry, attempts: Attempt[], withCensus: boolean): Section {
  const { method, step, prepared, samples } = entry;
  const records = samples.flatMap((sample) => ("record" in sample ? sample.record : []));
  const counts = Object.fromEntries(
    Object.entries(prepared.counts).filter(([, count]) => count > 0),
  );
  for (const record of records)
    for (const [what, count] of Object.entries(record.counts))
      counts[what] = (counts[what] ?? 0) + count;
  const words = wordsOf(
    entry,
    samples.find((sample) => "record" in sample),
    attempts.flatMap(({ estimates }) => estimates),
  );
  const census = withCensus ? censusOf(entry, words) : undefined;
  const account = {
    label: step.label,
    method: method.name,
    roles: records[0]?.roles ?? {},
    words,
    census,
    counts,
  };
  const fits = attempts
    .filter(({ gap }) => !gap)
    .map((fit) => ({ ...fit, words, group: fit.group && groupName(words, fit.group) }));
  if (fits.length === 0)
    return { ...account, headline: `There is no result. ${attempts[0].gap!.cause}` };

  const { headline, figures, ...rest } = method.present(fits, step);
  const gaps = attempts.flatMap(({ gap, group }) => (gap ? group! : []));
  const sentences = [
    fits.some((fit) => !fit.diagnostics.converged) &&
      `${NOT_CONVERGED}, so this is not a result to rely on.`,
    headline,
    verifiedSentence(
      fits.flatMap(({ estimates }) => estimates),
      step.level as number | undefined,
    ),
    gaps.length > 0 && `There is no result for ${listOf(gaps)}; the warnings say why.`,
  ];
  return {
    ...account,
    headline: sentences.filter(Boolean).join(" "),
    figures:
      figures && withNumbersAtRisk(figures, census).map((figure) => withWords(figure, words)),
    ...rest,
  };
}
