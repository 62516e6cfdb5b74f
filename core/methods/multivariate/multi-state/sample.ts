// What `multi-state` reads: histories, each transition's covariates, and whom it predicts for.
import type { Input } from "../../../data/input.ts";
import { readSurveyDesign } from "../../../data/shapes/survey.ts";
import { checkCombination } from "../../../model/combinations.ts";
import { ratioSeries } from "../../../model/inference/coefficients.ts";
import type { Subjects } from "../../../model/inference/spread.ts";
import { readGroupings } from "../../../model/sample.ts";
import { readContrast } from "../../../model/terms/contrasts.ts";
import { type Covariates, designOf, readCovariates } from "../../../model/terms/covariates.ts";
import { readStretches } from "../../../model/terms/paths.ts";
import { type DesignRow, readProfiles, rowOf } from "../../../model/terms/profiles.ts";
import { finiteRange } from "../../../numeric/vectors.ts";
import { suggest } from "../../../results/errors.ts";
import { formatValue } from "../../../text.ts";
import type { Graph } from "./graph.ts";
import { type Histories, readHistories } from "./histories.ts";
import type { Options } from "./options.ts";

/** Its `covariates` are those of all the transitions, one after another. */
export interface Sample extends Histories, Subjects {
  /**
   * Of each transition, with a row for each subject, or with `paths` for each stretch of its time.
   */
  designs: Covariates[];
  /** Each has a row for each transition. */
  targets: { label: string | null; rows: DesignRow[] }[];
  /** The first and last time of any step. */
  span: [number, number];
}

export function readSample(input: Input, options: Options): Sample {
  const histories = readHistories(input, options);
  const { graph, steps, entry, end } = histories;
  const span = finiteRange(
    steps.map(({ from }) => from),
    steps.map(({ to }) => to),
  );
  checkTimes(input, histories, span, options);

  const labels = graph.transitions.map((each) => graph.label(each));
  const lists = listsOf(input, labels, options.covariates);
  const all = { covariates: [...new Set(lists.flat())], reference: options.reference };
  const { clusters } = readGroupings(input, all, { clusters: options.variance !== "information" });
  const survey = readSurveyDesign(input, histories.weight, clusters);
  const weight = survey?.weight ?? histories.weight;
  const varying = input.key("varying");
  checkCombination(input, { ...options, ...all }, { clusters, survey, varying });

  const stretches = varying && readStretches(input, varying, { weight, entry }, end);
  const [rows, rowWeight] = stretches ? [stretches.rows, stretches.weight] : [input, weight];
  const settings = { weight: rowWeight, offsets: true };
  const isShared = Array.isArray(options.covariates);
  const whole = readCovariates(rows, all, { ...settings, mayBeCollinear: !isShared });
  const designs = lists.map((covariates) =>
    isShared ? whole : readCovariates(rows, { ...all, covariates }, settings),
  );
  const targets = readProfiles(rows, whole, options.profiles, rowWeight).map(
    ({ label, variables }) => ({
      label,
      rows: designs.map((design) => {
        const own = design.variables.map(({ name }) =>
          variables.find((each) => each.name === name)!,
        );
        return rowOf(designOf(design, own), 0);
      }),
    }),
  );

  const names = designs.flatMap((design) => design.names);
  const series = designs.flatMap((design, j) => design.names.map(() => labels[j]));
  const fullNames = names.map((term, k) => ratioSeries({ term, series: series[k] }));
  const covariates = {
    names,
    series,
    columns: designs.flatMap(({ columns }) => columns),
    variables: whole.variables,
    owners: designs.flatMap(({ owners }) => owners),
    scale: Float64Array.from(designs.flatMap(({ scale }) => [...scale])),
    contrasts: (options.contrasts ?? []).map((given) => readContrast(input, fullNames, given)),
  };
  const paths = stretches?.paths;
  return { ...histories, weight, clusters, survey, covariates, designs, paths, targets, span };
}

function listsOf(input: Input, labels: string[], given: Options["covariates"]): string[][] {
  if (Array.isArray(given)) return labels.map(() => given);
  const stray = Object.keys(given).find((label) => !labels.includes(label));
  if (stray !== undefined)
    input.refuse(
      `\`covariates\` names "${stray}", which is not a transition.`,
      suggest(stray, labels),
    );
  return labels.map((label) => given[label] ?? []);
}

function checkTimes(
  input: Input,
  { graph, steps }: Histories,
  [first, last]: Sample["span"],
  { family, pieces = [], given, at = [] }: Options,
): void {
  if (family === "weibull" && pieces.length > 0)
    input.refuse("`pieces` are for constant intensities.", "Leave out `pieces` or `family`.");
  if (family === "weibull" && hasThreeMoves(graph))
    input.refuse(
      "Weibull intensities need a graph like illness-death, in which no path has more than two moves.",
      "Use `pieces`, which work with any graph.",
    );
  if (first === last || (family === "weibull" && steps.some(({ to }) => to === 0)))
    input.fail(
      `A subject changes state at time ${formatValue(first)}, before any time has passed.`,
      "Give that row a later time.",
    );
  const idle = pieces.find((cut) => cut <= first || cut >= last);
  if (idle !== undefined)
    input.fail(
      `\`pieces\` has a cut at ${formatValue(idle)}, but the data run from ${formatValue(first)} to ${formatValue(last)}.`,
      "Cut between those times.",
    );
  const start = given ?? 0;
  if (start < 0 || at.some((time) => time < start))
    input.refuse("`at` cannot lie before `given`, nor either before 0.", "Give later times.");
  if (at.length === 0 && start >= last)
    input.fail(`The data end at ${formatValue(last)}, before \`given\`.`, "Lower it, or set `at`.");
  if (first - start > 0.1 * (last - first))
    input.warn(
      `Probabilities start at time ${formatValue(start)}, but nobody was followed before ${formatValue(first)}. Set \`given\` to a time at which subjects were seen.`,
    );
}

function hasThreeMoves({ transitions }: Graph): boolean {
  return transitions.some(
    ({ from, to }) =>
      transitions.some((before) => before.to === from) &&
      transitions.some((after) => after.from === to),
  );
}
