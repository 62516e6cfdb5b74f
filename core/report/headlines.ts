import { type Job, type SimulationJob, isSimulation } from "../study/job.ts";
import type { Outcome } from "../study/program.ts";
import type { Performance } from "../study/results.ts";
import { type SimulationOutcome, levelOf } from "../study/simulation.ts";
import { formatLevel, formatNumber, formatPercent, formatValue } from "../text.ts";
import { groupBy } from "./grid.ts";
import { scenarioName } from "./study-figures.ts";

export interface Headline {
  label: string;
  text: string;
}

/** The answer of each method, in a sentence. */
export function headlines(job: Job, outcome: Outcome): Headline[] {
  if (outcome.kind === "analysis")
    return outcome.sections.map(({ label, headline }) => ({ label, text: headline }));
  if (!isSimulation(job)) return [];
  return groupBy(outcome.result.performance, (row) => row.method).map(([label, rows]) => ({
    label,
    text: studySentence(job, outcome, rows),
  }));
}

function studySentence(job: SimulationJob, { varied }: SimulationOutcome, rows: Performance[]): string {
  const of = (measure: string): Performance[] =>
    rows.filter((row) => row.measure === measure && row.value !== null).sort((a, b) => a.value! - b.value!);
  const figure = (row: Performance, own: Performance[], format: (value: number | null) => string): string => {
    const term = own.some((other) => other.term !== row.term) && row.term;
    const place = [
      term,
      scenarioName(row, Object.keys(varied)),
      row.at !== null && `at ${formatValue(row.at)}`,
    ]
      .filter(Boolean)
      .join(", ");
    return `${format(row.value)} (${place ? `${place}; ` : ""}Monte Carlo error ${format(row.mcse)})`;
  };
  const range = (own: Performance[], format: (value: number | null) => string): string =>
    own.length === 1
      ? figure(own[0], own, format)
      : `from ${figure(own[0], own, format)} to ${figure(own.at(-1)!, own, format)}`;

  const [coverage, rejection, bias] = [of("coverage"), of("rejection"), of("bias")];
  const sentences: string[] = [];
  if (coverage.length > 0) {
    const level = formatLevel(levelOf(job.methods.find(({ label }) => label === rows[0].method)!));
    const typical = `${formatPercent(coverage[coverage.length >> 1].value)} of the time (the median of ${coverage.length} figures), and at worst `;
    sentences.push(
      `Its ${level} intervals covered the truth ${coverage.length > 1 ? typical : ""}${figure(coverage[0], coverage, formatPercent)}.`,
    );
  }
  if (rejection.length > 0)
    sentences.push(
      `Its rejection rate at the ${formatLevel(job.alpha)} level was ${range(rejection, formatPercent)}.`,
    );
  if (sentences.length === 0 && bias.length > 0)
    sentences.push(`Its bias was ${range(bias, (value) => formatNumber(value, 2))}.`);
  return (
    sentences.join(" ") ||
    (rows[0].measure === "failure"
      ? "It gave nothing to measure."
      : "The design knows no truth for it; the tables give its means.")
  );
}
