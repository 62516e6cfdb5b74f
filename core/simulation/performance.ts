// From tallies to the rows and warnings of a study.
import type { SimulationJob } from "../jobs/job.ts";
import { type Performance, type Row, type SimulationResult, orNull } from "../results/rows.ts";
import { formatNumber, listOf, formatSetting } from "../text.ts";
import { type Measure, measuresOf } from "./measures/measures.ts";
import { type Messages, countMessage, totalCount } from "./measures/messages.ts";
import { describeEstimand, names } from "./measures/named-estimands.ts";
import { type AboutRound, type ScenarioRun, errorRatios } from "./scenario-run.ts";
import type { Quantities } from "./measures/tally.ts";

export function describeScenario(varied: Row): string {
  return Object.entries(varied)
    .map(([name, value]) => `${name} = ${formatSetting(value)}`)
    .join(", ");
}

type Tallied = Omit<ScenarioRun, "scenario"> & AboutRound;

function rowsOf(
  { scenario, replicates }: Tallied,
  method: string,
  quantities: Quantities,
  further?: Map<string, Measure[]>,
): Performance[] {
  return [...quantities].flatMap(([key, { quantity, observed }]) =>
    // A literal with spreads gives each row a layout of its own: five times the memory and the time.
    measuresOf(observed)
      .concat(further?.get(key) ?? [])
      .map(({ measure, value, mcse, replicates: used }) =>
        Object.assign({}, scenario.varied, { method }, quantity, {
          measure,
          value: orNull(value),
          mcse: orNull(mcse),
          replicates: used,
          failed: replicates - used,
        }),
      ),
  );
}

export function performanceRows(run: Tallied): Performance[] {
  return run.labels.flatMap((method, m) => {
    const rows = rowsOf(run, method, run.tallies[m].quantities, run.further?.[m]);
    if (rows.length > 0) return rows;
    // A method with nothing to measure still gets a row, so that it cannot go missing unnoticed.
    const failed = totalCount(run.tallies[m].failures);
    const quantity = { group: null, series: null, term: null, at: null, at2: null };
    const figure = { measure: "failure", value: failed / run.replicates, mcse: null };
    return {
      ...run.scenario.varied,
      method,
      ...quantity,
      ...figure,
      replicates: run.replicates - failed,
      failed,
    };
  });
}

export function differenceRows(run: ScenarioRun): Performance[] {
  return run.labels.flatMap((method, m) => rowsOf(run, method, run.tallies[m].differences));
}

export function resultOf(
  job: SimulationJob,
  runs: ScenarioRun[],
  rows = runs.flatMap(performanceRows),
  differences = runs.flatMap(differenceRows),
): SimulationResult {
  return {
    performance: job.reference === undefined ? rows : [...rows, ...differences],
    warnings: [
      ...describeUnmeasured(job, rows),
      ...describeUnpaired(job, differences),
      ...describeMessages(runs, "failures"),
      ...describeMessages(runs, "warnings"),
    ],
  };
}

function describeUnmeasured({ estimands, methods }: SimulationJob, rows: Performance[]): string[] {
  if (!estimands) return [];
  const remedy = "`betwixt replay` shows the rows that the methods give.";
  const named = rows.filter((row) => estimands.some((each) => names(each, row)));
  const absent = estimands.filter((each) => !named.some((row) => names(each, row)));
  const silent = methods.filter(({ label }) => !named.some(({ method }) => method === label));
  return [
    ...absent.map((each) => `No method reports the estimand ${describeEstimand(each)}. ${remedy}`),
    ...(named.length > 0 ? silent : []).map(
      ({ label }) => `${label} reports none of the \`estimands\`. ${remedy}`,
    ),
  ];
}

function describeUnpaired({ reference, methods }: SimulationJob, pairs: Performance[]): string[] {
  if (reference === undefined) return [];
  if (methods.length === 1) return ["`reference` has no effect: the study has no other method."];
  return methods
    .filter(({ label }) => label !== reference && !pairs.some(({ method }) => method === label))
    .map(
      ({ label }) =>
        `${label} has no paired differences from the \`reference\`, ${reference}: they share no test, and no row with the same term and a truth.`,
    );
}

function placeOf(some: ScenarioRun[], all: ScenarioRun[]): string {
  const names = some.map(({ scenario }) => `(${describeScenario(scenario.varied)})`);
  return some.length < all.length ? `, at ${listOf(names, 3)}` : "";
}

/** One line per method and reason, over all scenarios, with a replicate that shows it. */
export function describeMessages(all: ScenarioRun[], kind: "failures" | "warnings"): string[] {
  return [...new Set(all.flatMap(({ labels }) => labels))].flatMap((label) => {
    const runs = all.filter(({ labels }) => labels.includes(label));
    const messagesOf = (run: ScenarioRun): Messages => run.tallies[run.labels.indexOf(label)][kind];
    const total = runs.reduce((sum, { replicates }) => sum + replicates, 0);
    const merged: Messages = new Map();
    for (const run of runs)
      for (const message of messagesOf(run).values()) countMessage(merged, message);
    return [...merged].map(([key, { text, count, replicate, context = [] }]) => {
      const where = runs.filter((run) => messagesOf(run).has(key));
      const verb = kind === "failures" ? "failed" : "warned";
      const opening = `${label} ${verb} in ${count} of ${total} replicates`;
      if (where.length === 0) return `${opening} for other reasons.`;
      const scenario = describeScenario(where[0].scenario.varied);
      return `${opening}${placeOf(where, runs)}. For example, replicate ${replicate}${scenario && ` of (${scenario})`}: ${[text, ...context].join(" ")}`;
    });
  });
}

export function describeImprecision(
  { precision = {}, maxReplicates }: SimulationJob,
  runs: ScenarioRun[],
): string[] {
  if (Object.keys(precision).length === 0 || runs.length === 0) return [];
  const ratios = runs.map(({ tallies }) => errorRatios(tallies, precision));
  return Object.entries(precision).flatMap(([measure, goal]) => {
    if (!ratios.some((each) => each.has(measure)))
      return `\`precision\` asks for ${measure}, which no method here has; it added no replicates.`;
    const short = runs.filter((_, s) => (ratios[s].get(measure) ?? 0) > 1);
    if (short.length === 0) return [];
    const worst = goal * Math.max(...ratios.map((each) => each.get(measure) ?? 0));
    return `After ${maxReplicates} replicates the Monte Carlo error of ${measure} is still up to ${formatNumber(worst, 2)}, not ${goal}${placeOf(short, runs)}. Raise maxReplicates.`;
  });
}
