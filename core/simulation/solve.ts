// The sample size, or other parameter, at which a method reaches a given power or width of
// interval.
import { type Parameters, type Quantity, holdsNull } from "../designs/design.ts";
import type { Solve } from "../jobs/study-keys.ts";
import { clamp, log, square } from "../numeric/math.ts";
import {
  criticalValue,
  normalDensity,
  normalQuantile,
} from "../numeric/probability/distributions.ts";
import { InputError } from "../results/errors.ts";
import type { Performance } from "../results/rows.ts";
import { type Rounds, all } from "../rounds/rounds.ts";
import { formatNumber, formatPercent, formatValue, listOf } from "../text.ts";
import { testedBy } from "./looks.ts";
import { describeScenario, performanceRows } from "./performance.ts";
import {
  type ScenarioRun,
  type Setting,
  runReplicates,
  runScenario,
  wholeBlocks,
} from "./scenario-run.ts";
import { type Scenario, scenarioOf, withChanges } from "./scenarios.ts";
import { keyOf } from "./measures/scoring.ts";
import { AXES, type Point, findCrossing, tidy } from "./search.ts";
import { entrantsOf } from "./trial.ts";

export interface Solution {
  /** Every point that was tried; the confirming run stands for its point. */
  runs: ScenarioRun[];
  confirmation?: ScenarioRun;
  /**
   * The target's measure at the answer, on fresh replicates; without an answer, where it came
   * nearest.
   */
  figure: Performance;
  answer?: { value: number; mcse: number; lower: number; upper: number };
  /** The rejection rate at the answer where the null hypothesis holds. */
  level?: Performance;
  warnings: string[];
}

type Figure = { value: number; mcse: number; replicates: number };

/**
 * Power is nearly straight as a probit in the root of n; width as a logarithm in the logarithm of
 * n.
 */
const TARGETS = {
  rejection: {
    axis: AXES.root,
    reach: 0.25,
    /** The side of the target on which it is met. */
    side: 1,
    format: formatPercent,
    gap({ value, replicates }: Figure, target: number): Omit<Point, "x"> {
      const share = clamp(value, 0.5 / replicates, 1 - 0.5 / replicates);
      const probit = normalQuantile(share);
      const error = Math.sqrt((share * (1 - share)) / replicates) / normalDensity(probit);
      return { gap: probit - normalQuantile(target), error };
    },
  },
  width: {
    axis: AXES.log,
    reach: 0.05,
    side: -1,
    format: formatNumber,
    gap: ({ value, mcse }: Figure, target: number): Omit<Point, "x"> => ({
      gap: log(value / target),
      error: Math.max(mcse / value, 1e-6),
    }),
  },
};

const FEWEST_REPLICATES = 50;

export function targetOf(solve: Solve): {
  measure: keyof typeof TARGETS;
  target: number;
  format(value: number | null): string;
} {
  const measure = solve.rejection === undefined ? "width" : "rejection";
  return { measure, target: solve[measure]!, format: (value) => TARGETS[measure].format(value) };
}

/** The one row of a run that the target is about; none if every replicate failed. */
function targetRow(run: ScenarioRun, solve: Solve): Performance | undefined {
  const { measure } = targetOf(solve);
  const rows = performanceRows(run);
  const offered = rows.filter((row) => row.measure === measure);
  const fitting = offered.filter((row) =>
    (["group", "series", "term", "at"] as const).every((key) =>
      [undefined, row[key]].includes(solve[key]),
    ),
  );
  if (fitting.length === 1 || rows[0].replicates === 0) return fitting[0];
  const names = offered.map(({ group, series, term, at }) => {
    const keys = Object.entries({ group, series, term, at }).filter(([, value]) => value !== null);
    return `(${describeScenario(Object.fromEntries(keys))})`;
  });
  throw new InputError({
    cause: `\`solve\` needs one figure of ${measure} from ${run.labels[0]}, and finds ${fitting.length}.`,
    remedy:
      names.length > 0
        ? `Pick one with \`term\`, \`at\`, \`series\` or \`group\` in \`solve\`: there are ${listOf(names)}.`
        : `Use a method that gives ${measure === "width" ? "intervals" : "p-values"}, or name one with \`method\` in \`solve\`.`,
  });
}

/** `setting` has one method. `parameters` are all but the one sought. */
export function* solveFor(setting: Setting, parameters: Parameters): Rounds<Solution> {
  const { job, design, varied } = setting;
  const solve = job.solve!;
  const { between } = solve;
  const { measure, target, format } = targetOf(solve);
  const { axis, reach, side, gap } = TARGETS[measure];
  const at = (x: number): Parameters => withChanges(parameters, { [solve.for]: x });
  const scenarioAt = (x: number): Scenario => scenarioOf(design, at(x), Object.keys(varied));
  const whole = !design.parameters.safeParse(at(between[0] + (between[1] - between[0]) / Math.PI))
    .success;

  const runs = new Map<number, ScenarioRun>();
  const ordered = (): [number, ScenarioRun][] => [...runs].sort(([a], [b]) => a - b);
  const readingOf = (x: number, run: ScenarioRun): (Point & { row: Performance })[] => {
    const row = targetRow(run, solve);
    const reading = row && row.replicates > 1 && { x, row, ...gap(row as Figure, target) };
    return reading && Number.isFinite(reading.gap + reading.error) ? [reading] : [];
  };
  function* read(points: number[], effort: number): Rounds<Point[]> {
    const replicates = wholeBlocks(Math.max(FEWEST_REPLICATES, effort * job.replicates));
    const short = points.filter((x) => (runs.get(x)?.replicates ?? 0) < replicates);
    const tallies = yield* all(
      short.map((x) => {
        const { replicates: first = 0, tallies: earlier } = runs.get(x) ?? {};
        const run = (): ReturnType<typeof runReplicates> =>
          runReplicates(setting, scenarioAt(x), { first, count: replicates - first, earlier });
        return { key: String(x), run };
      }),
    );
    const labels = [job.methods[0].label];
    short.forEach((x, i) =>
      runs.set(x, { scenario: scenarioAt(x), labels, tallies: tallies[i], replicates }),
    );
    return ordered().flatMap(([x, run]) => readingOf(x, run));
  }

  const scale = between[0] <= 0 ? AXES.plain : whole ? axis : AXES.log;
  const { crossing, several } = yield* findCrossing({ between, whole, axis: scale, reach, read });
  const others = Object.entries(scenarioAt(between[0]).varied).filter(
    ([name]) => name !== solve.for,
  );
  const name =
    job.methods[0].label +
    (others.length > 0 ? ` (${describeScenario(Object.fromEntries(others))})` : "");
  const warnings = several
    ? [
        `${name}: ${measure} crosses its target more than once. Narrow \`between\` to the side that you want.`,
      ]
    : [];
  const tried = (): ScenarioRun[] => ordered().map(([, run]) => run);

  if (!crossing) {
    const readings = ordered().flatMap(([x, run]) => readingOf(x, run));
    const nearest = readings.toSorted((a, b) => Math.abs(a.gap) - Math.abs(b.gap))[0];
    const ends = [...new Set([readings[0], readings.at(-1)])].flatMap((end) =>
      end ? `${format(end.row.value)} at ${formatValue(end.x)}` : [],
    );
    warnings.push(
      `${name}: no ${solve.for} from ${between[0]} to ${between[1]} was found at which ${measure} crosses ${format(target)}; it is ${listOf(ends) || "never measured"}. Change \`between\`, or raise \`replicates\`.`,
    );
    return { runs: tried(), figure: nearest?.row ?? performanceRows(tried()[0])[0], warnings };
  }

  // A whole number is rounded to the side on which the target is met.
  const round = side * crossing.slope > 0 ? Math.ceil : Math.floor;
  const margin = criticalValue(0.95) * crossing.error;
  const [value, lower, upper] = [0, -margin, margin].map((shift) =>
    tidy(
      crossing.x + shift,
      { between: shift === 0 ? between : [between[0] - margin, between[1] + margin], whole },
      round,
    ),
  );
  const confirmation = yield* runScenario(setting, scenarioAt(value), runs.get(value)?.replicates);
  runs.set(value, confirmation);
  const [check] = readingOf(value, confirmation);
  const surprise = check && check.gap - crossing.slope * (value - crossing.x);
  if (
    !check ||
    square(surprise) > 9 * (square(check.error) + square(crossing.slope * crossing.error))
  )
    warnings.push(
      `${name}: fresh replicates do not bear the answer out. Do not rely on it; raise \`replicates\`.`,
    );
  const figure = check?.row ?? performanceRows(confirmation)[0];
  const level =
    check && measure === "rejection"
      ? yield* levelAt(setting, confirmation.scenario, figure)
      : undefined;
  return {
    runs: tried(),
    confirmation,
    level,
    figure,
    answer: { value, mcse: crossing.error, lower, upper },
    warnings,
  };
}

/** The type I error of a row's test, if the design can make its null hypothesis true. */
function* levelAt(
  setting: Setting,
  answer: Scenario,
  figure: Performance,
): Rounds<Performance | undefined> {
  const { job, design } = setting;
  const [{ estimator }] = entrantsOf(job, design, answer);
  const tested = testedBy(figure as Quantity, job);
  const changed = design.underNull?.(answer.parameters, tested, estimator);
  const scenario = changed && { ...scenarioOf(design, changed), varied: answer.varied };
  if (!scenario || !holdsNull(design, scenario.parameters, tested, estimator)) return undefined;
  const { replicates } = job;
  // Its rows would pass for those of the answer, which has the same varied parameters.
  const tallies = yield* runReplicates(setting, scenario, { count: replicates, isRecorded: false });
  const row = performanceRows({ scenario, labels: [figure.method], tallies, replicates }).find(
    (each) => each.measure === "rejection" && keyOf(each) === keyOf(figure),
  );
  return row && { ...row, measure: "type_1_error" };
}

/** The answer and its 95% Monte Carlo limits, as rows of the results. */
export function solutionRows({ figure, answer, level }: Solution, solve: Solve): Performance[] {
  const row = { ...figure, [solve.for]: answer?.value ?? null, mcse: null };
  return [
    { ...row, measure: "solution", value: answer?.value ?? null, mcse: answer?.mcse ?? null },
    { ...row, measure: "solution_lower", value: answer?.lower ?? null },
    { ...row, measure: "solution_upper", value: answer?.upper ?? null },
    ...(level ? [level] : []),
  ];
}
