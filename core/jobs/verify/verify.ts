// `verify`: how a method fares on data like the user's. Data sets are drawn from a smooth fit to
// those data, the method runs on each with the same options, and its rows are held against that fit.
import { Input } from "../../data/input.ts";
import type { Prepared } from "../../data/prepare/prepare.ts";
import type { Method } from "../../methods/method.ts";
import { square } from "../../numeric/math.ts";
import type { Random } from "../../numeric/probability/random.ts";
import { unlessRefused } from "../../results/errors.ts";
import { spreadIndices } from "../../results/presenting.ts";
import type { Estimate, Finding } from "../../results/rows.ts";
import { drive } from "../../rounds/drive.ts";
import { sums } from "../../rounds/folds.ts";
import { type Rounds, once, replicates } from "../../rounds/rounds.ts";
import { CURVES } from "../../simulation/measures/scoring.ts";
import { formatLevel, formatPercent, formatValue, listOf } from "../../text.ts";
import type { Step } from "../job.ts";
import { type GroupSample, readSamples } from "../samples.ts";
import { drawer } from "./draw.ts";
import { readSubjects } from "./subjects.ts";
import { fitTruth } from "./truth.ts";

/** Of a curve whose times the job does not name. */
const MOST_TIMES = 9;
const ALPHA = 0.05;

/** What is summed of each checked row. */
const TOTALS = [
  "limited",
  "covered",
  "tested",
  "rejected",
  "estimated",
  "error",
  "squared",
] as const;

/** A row of the result, with its truth, or whether its test's null hypothesis is true. */
interface Checked extends Pick<Finding, "term" | "series" | "at"> {
  truth?: number;
  isNull: boolean;
}

const keyOf = ({ term, series, at }: Pick<Finding, "term" | "series" | "at">): string =>
  JSON.stringify([term, series ?? null, at ?? null]);

/** Reads now, so that data that cannot be verified cost nothing. It then needs the method's own rows. */
export function verifier(
  prepared: Prepared,
  method: Method,
  step: Step,
  read: GroupSample,
  count: number,
): (found: Finding[]) => Rounds<{ estimates: Finding[]; warnings: string[] }> {
  const subjects = readSubjects(
    new Input(prepared.table, prepared.reading, read.rows),
    method,
    step,
    read,
  );
  return function* (found) {
    const times = [
      ...new Set(found.filter(({ term }) => CURVES.has(term)).flatMap(({ at }) => at ?? [])),
    ].sort((a, b) => a - b);
    const at = step.at
      ? times
      : spreadIndices(times.length, MOST_TIMES + 2)
          .slice(1, -1)
          .map((k) => times[k]);
    const truth = yield* once(() => fitTruth(subjects, at) ?? null);
    if (!truth)
      return {
        estimates: [],
        warnings: ["No smooth model fits these data, so `verify` has nothing to draw from."],
      };
    const checked = checkedRows(found, truth.rows, method, step);
    const own = {
      ...step,
      by: undefined,
      ...(at.length > 0 && "at" in method.options.shape && { at }),
    };
    const draw = drawer(subjects, truth, prepared);

    const trial = (random: Random): Float64Array => {
      const totals = new Float64Array(1 + TOTALS.length * checked.length);
      const [sample] = readSamples(draw(random.split("data")), method, own);
      const fit =
        "error" in sample
          ? undefined
          : unlessRefused(() => drive(method.analyse(sample.sample, own), random.split("method")));
      if (!fit || fit.converged === false) return totals.fill(1, 0, 1);
      const rows = new Map(fit.estimates.map((row) => [keyOf(row), row]));
      checked.forEach((each, k) =>
        totals.set(scored(each, rows.get(keyOf(each))), 1 + TOTALS.length * k),
      );
      return totals;
    };
    const [failed, ...totals] = yield* replicates(
      count,
      trial,
      sums((all) => [...all]),
      { blockSize: 10 },
    );
    const estimates = checked.flatMap((each, k) =>
      measuresOf(each, totals.slice(TOTALS.length * k)),
    );
    const level = (step.level as number | undefined) ?? 0.95;
    const warnings = [
      failed > 0 &&
        `\`verify\`: ${failed} of ${count} data sets gave no result, and its figures leave them out.`,
      checked.length === 0 && "`verify` knows the truth of none of these rows.",
      ...shortfalls(estimates, level),
    ];
    return { estimates, warnings: warnings.filter((warning) => typeof warning === "string") };
  };
}

/** Groups are alike in the truth, and so are covariates that do not act on it. */
function checkedRows(found: Finding[], truths: Finding[], method: Method, step: Step): Checked[] {
  const values = new Map(truths.map((row) => [keyOf(row), row.estimate!]));
  const { nullHypothesis, margin, coefficients } = method.estimands?.(step) ?? {};
  const comparesGroups =
    nullHypothesis === "equal-groups" && margin === undefined && step.margin === undefined;
  const covariates = (step.covariates as string[] | undefined) ?? [];
  const isIdle = covariates.length > 0 && !["ph", "po", "aft"].includes(coefficients!);
  return found.flatMap(({ term, series, at, from, p }) => {
    if (from != null && at == null) return [];
    const isCoefficient =
      p != null && (series ?? at) == null && covariates.some((name) => term.startsWith(name));
    const isZero = (isIdle && isCoefficient) || (comparesGroups && term.endsWith("_difference"));
    const pooled = comparesGroups ? values.get(keyOf({ term, at })) : undefined;
    const truth = isZero ? 0 : (values.get(keyOf({ term, series, at })) ?? pooled);
    const isNull = p != null && (isZero || comparesGroups || term === "proportionality");
    return Number.isFinite(truth) || isNull
      ? { term, series, at, truth: Number.isFinite(truth) ? truth : undefined, isNull }
      : [];
  });
}

function scored({ truth, isNull }: Checked, row?: Finding): number[] {
  const limited =
    truth !== undefined &&
    row?.lower != null &&
    row.upper != null &&
    !Number.isNaN(row.upper - row.lower);
  const tested = isNull && Number.isFinite(row?.p);
  const error = (row?.estimate ?? NaN) - (truth ?? NaN);
  const estimated = Number.isFinite(error);
  const covered = limited && row.lower! <= truth && truth <= row.upper!;
  return [
    limited,
    covered,
    tested,
    tested && row!.p! < ALPHA,
    estimated,
    estimated && error,
    estimated && error * error,
  ].map(Number);
}

/** The Monte Carlo error is in `se`, and in `mcse` too. */
function measuresOf(
  { term, series, at }: Checked,
  [limited, covered, tested, rejected, estimated, error, squared]: number[],
): Finding[] {
  const row = (measure: string, count: number, mean: number, variance: number): Finding[] => {
    const se = Math.sqrt(Math.max(variance, 0) / count);
    return count > 0
      ? [
          {
            term: `verified_${measure}`,
            series: series == null ? term : `${term}, ${series}`,
            at,
            estimate: mean,
            se,
            mcse: se,
          },
        ]
      : [];
  };
  const share = (measure: string, count: number, hits: number): Finding[] =>
    row(measure, count, hits / count, (hits / count) * (1 - hits / count));
  return [
    ...share("coverage", limited, covered),
    ...share("level", tested, rejected),
    ...row("bias", estimated, error / estimated, squared / estimated - square(error / estimated)),
  ];
}

const nameOf = ({ series, at }: Pick<Finding, "series" | "at">): string =>
  at == null ? series! : `${series} at ${formatValue(at)}`;

/** Only what Monte Carlo error cannot explain. */
function shortfalls(rows: Finding[], level: number): (string | false)[] {
  const named = (term: string, isBad: (estimate: number, se: number) => boolean): string[] =>
    rows
      .filter((row) => row.term === term && isBad(row.estimate!, row.se!))
      .map((row) => `${nameOf(row)} (${formatPercent(row.estimate, 0)})`);
  const low = named("verified_coverage", (estimate, se) => estimate + 2.5 * se < level - 0.02);
  const high = named("verified_level", (estimate, se) => estimate - 2.5 * se > ALPHA + 0.015);
  return [
    low.length > 0 &&
      `On data like these, the ${formatLevel(level)} limits cover too seldom for ${listOf(low, 5)}.`,
    high.length > 0 &&
      `On data like these, a true null hypothesis is rejected at 5% too often by ${listOf(high, 5)}.`,
  ];
}

/** For the report; empty if nothing was verified. */
export function verifiedSentence(rows: Estimate[], level = 0.95): string {
  const range = (term: string): string | undefined => {
    const shares = rows.filter((row) => row.term === term).map(({ estimate }) => estimate!);
    const ends = [Math.min(...shares), Math.max(...shares)].map((share) => formatPercent(share, 0));
    return shares.length > 0 ? [...new Set(ends)].join(" to ") : undefined;
  };
  const [covered, rejected] = [range("verified_coverage"), range("verified_level")];
  const findings = [
    covered && `these ${formatLevel(level)} limits covered ${covered}`,
    rejected && `a 5% test rejected ${rejected} of true null hypotheses`,
  ].filter(Boolean);
  if (findings.length === 0) return "";
  return `On data like yours, ${findings.join(", and ")}. That check takes subjects as independent, and visits as unrelated to the event: it cannot see either fail.`;
}
