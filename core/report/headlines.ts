import { groupBy } from "../collections.ts";
import { type Job, type SimulationJob, isSimulation } from "../jobs/job.ts";
import type { Solve } from "../jobs/study-keys.ts";
import type { Outcome } from "../program.ts";
import type { Performance } from "../results/rows.ts";
import type { NominalCheck } from "../simulation/flags.ts";
import { TRIAL } from "../simulation/looks.ts";
import { levelOf } from "../simulation/scenario-run.ts";
import type { SimulationOutcome } from "../simulation/simulation.ts";
import { targetOf } from "../simulation/solve.ts";
import { formatLevel, formatNumber, formatPercent, formatValue, plural } from "../text.ts";
import { scenarioName } from "./study/figures.ts";

export interface Headline {
  label: string;
  text: string;
}

const MOST_SOLUTIONS = 40;
const TRIAL_SIZES = { subjects: "number of subjects", duration: "duration" };

/** The answer of each method, in a sentence. */
export function headlines(job: Job, outcome: Outcome): Headline[] {
  if (outcome.kind === "analysis")
    return outcome.sections.map(({ label, headline }) => ({ label, text: headline }));
  if (!isSimulation(job)) return [];
  const { solve } = job;
  if (solve)
    return outcome.solutions
      .slice(0, MOST_SOLUTIONS)
      .map((each) => solutionHeadline(solve, outcome, each));
  return groupBy(outcome.result.performance, (row) => row.method).map(([label, rows]) => ({
    label,
    text: studySentence(job, outcome, rows) + missSentence(outcome, label),
  }));
}

function solutionHeadline(
  solve: Solve,
  { varied }: SimulationOutcome,
  { figure, answer, level }: SimulationOutcome["solutions"][number],
): Headline {
  const { measure, target, format } = targetOf(solve);
  const scenario = scenarioName(
    figure,
    Object.keys(varied).filter((name) => name !== solve.for),
  );
  const label = figure.method + (scenario && `, ${scenario}`);
  const goal =
    measure === "width" ? `a mean width of ${formatValue(target)}` : `${formatLevel(target)} power`;
  if (!answer)
    return {
      label,
      text: `No ${solve.for} from ${solve.between.join(" to ")} was found that just gives ${goal}.`,
    };
  const { value, lower, upper } = answer;
  const error = level
    ? ` Its type I error there was ${format(level.value)} (Monte Carlo error ${format(level.mcse)}).`
    : "";
  const failed =
    figure.failed > 0 ? `; ${figure.failed} more gave no figure and are not counted` : "";
  return {
    label,
    text: `${solve.for} = ${value} gives ${goal} (95% Monte Carlo interval ${lower} to ${upper}). On ${plural(figure.replicates, "fresh replicate")} it gave ${format(figure.value)} (Monte Carlo error ${format(figure.mcse)})${failed}.${error}`,
  };
}

/** The worst first. */
export function missesOf(checks: NominalCheck[]): NominalCheck[] {
  const size = ({ row, nominal }: NominalCheck): number => Math.abs(row.value! - nominal);
  return checks.filter(({ missed }) => missed).sort((a, b) => size(b) - size(a));
}

/** Where in a study a figure is. `term` may be left out. */
export function placeOf(row: Performance, varied: object, term: string | null): string {
  const time = row.at !== null && `at ${formatValue(row.at)}`;
  return [term, scenarioName(row, Object.keys(varied)), time].filter(Boolean).join(", ");
}

function missSentence({ checks, varied }: SimulationOutcome, label: string): string {
  const own = checks.filter(({ row }) => row.method === label);
  return groupBy(missesOf(own), ({ row }) => row.measure)
    .map(([measure, misses]) => {
      const [{ row, nominal }] = misses;
      const count = own.filter((check) => check.row.measure === measure).length;
      const subject = measure === "coverage" ? "Its coverage" : "Under the null its rejection rate";
      const often = count > 1 ? ` in ${misses.length} of ${count} figures, at worst` : ":";
      return ` ${subject} misses ${formatLevel(nominal)} by more than chance${often} ${formatPercent(row.value)} (${placeOf(row, varied, row.term)}).`;
    })
    .join("");
}

function studySentence(
  job: SimulationJob,
  { varied }: SimulationOutcome,
  rows: Performance[],
): string {
  const of = (measure: string): Performance[] =>
    rows
      .filter((row) => row.measure === measure && row.value !== null)
      .sort((a, b) => a.value! - b.value!);
  const figure = (
    row: Performance,
    own: Performance[],
    format: (value: number | null) => string,
  ): string => {
    const place = placeOf(row, varied, own.some(({ term }) => term !== row.term) ? row.term : null);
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
  for (const [term, name] of Object.entries(TRIAL_SIZES)) {
    const own = of("mean").filter((row) => row.series === TRIAL && row.term === term);
    if (own.length > 0) sentences.push(`The trial's mean ${name} was ${range(own, formatNumber)}.`);
  }
  if (sentences.length === 0 && bias.length > 0)
    sentences.push(`Its bias was ${range(bias, (value) => formatNumber(value, 2))}.`);
  return (
    sentences.join(" ") ||
    (rows[0].measure === "failure"
      ? "It gave nothing to measure."
      : "The design knows no truth for it; the tables give its means.")
  );
}
