// The answer of a study of several methods: each against the reference, on the same data sets.
import { groupBy } from "../../collections.ts";
import type { SimulationJob } from "../../jobs/job.ts";
import type { Performance } from "../../results/rows.ts";
import { referenceOf } from "../../simulation/scenario-run.ts";
import type { SimulationOutcome } from "../../simulation/simulation.ts";
import { type Headline, placeOf } from "../headlines.ts";
import { measureName, termName } from "../terms.ts";
import { isRate, roundedToError } from "./tables.ts";

/** The most telling first. */
const MEASURES = ["coverage", "rejection", "mise", "mse", "bias"].map(
  (name) => `${name}_difference`,
);
const MOST_SPOKEN = 2;

export function comparisons(
  job: SimulationJob,
  { differences, varied }: SimulationOutcome,
): Headline[] {
  const measured = differences.filter(
    ({ value, term }) => value !== null && !term?.endsWith("_ratio"),
  );
  return groupBy(measured, (row) => row.method)
    .map(([method, rows]) => {
      const sentences = MEASURES.map((measure) => rows.filter((row) => row.measure === measure))
        .filter((own) => own.length > 0)
        .slice(0, MOST_SPOKEN)
        .map((own) =>
          sentenceOf(
            own.sort((a, b) => a.value! - b.value!),
            varied,
          ),
        );
      return { label: `${method} minus ${referenceOf(job)}`, text: sentences.join(" ") };
    })
    .filter(({ text }) => text);
}

function sentenceOf(sorted: Performance[], varied: object): string {
  const [least, greatest] = [sorted[0], sorted.at(-1)!];
  const figure = (row: Performance): string => {
    const [value, mcse] = roundedToError(row);
    const place = placeOf(
      row,
      varied,
      sorted.some(({ term }) => term !== row.term) ? termName(row.term!) : null,
    );
    const asides = [place, mcse && `Monte Carlo error ${mcse}`].filter(Boolean).join("; ");
    return `${value}${isRate(row.measure) ? " points" : ""}${asides && ` (${asides})`}`;
  };
  const subject = `The ${measureName(least.measure).toLowerCase()}`;
  if (sorted.length === 1) return `${subject} was ${figure(least)}.`;
  if (least.value === 0 && greatest.value === 0) return `${subject} was 0 throughout.`;
  return `${subject} ran from ${figure(least)} to ${figure(greatest)}.`;
}
