// The subjects that a regression predicts for.
import { toNumber } from "../../data/cells.ts";
import type { Input } from "../../data/input.ts";
import { square } from "../../numeric/math.ts";
import { dot, finiteRange, sum, tabulate } from "../../numeric/vectors.ts";
import { suggest } from "../../results/errors.ts";
import { formatValue } from "../../text.ts";
import { type Covariates, type Design, designOf } from "./covariates.ts";
import type { Variable } from "./variables.ts";

const MOST_LEVELS = 6;

/** A row of the design matrix, centred and scaled like the others. */
export interface DesignRow {
  values: Float64Array;
  offset?: number;
}

export interface Profile extends DesignRow {
  /** The `series` of its rows, like `arm=B, age=60`; null in a model without covariates. */
  label: string | null;
  /** What it has in each column. */
  variables: Variable[];
}

/** Someone whose curve a model can give. */
export interface Subject extends DesignRow {
  stratum: number;
  /** Its later rows, each from just after its time. */
  changes?: (DesignRow & { time: number })[];
  /** Its covariates of ever having the event. */
  incidence?: DesignRow;
}

type Given = Record<string, string | number | boolean>;

/**
 * The profiles that the option gives, or else a few that differ in the first covariate. Whatever a profile leaves
 * open is at its mean or its reference level.
 */
export function readProfiles(
  input: Input,
  covariates: Covariates,
  given: Given[] | undefined,
  weight: Float64Array = new Float64Array(input.length).fill(1),
): Profile[] {
  const { variables, names } = covariates;
  const typical = variables.map(({ levels, values }) =>
    levels ? 0 : dot(values, weight) / sum(weight),
  );
  const profile = (label: string | null, settings: Map<number, number>): Profile => {
    const subject = variables.map((variable, k) => ({
      ...variable,
      values: Float64Array.of(settings.get(k) ?? typical[k]),
    }));
    const row = rowOf(designOf(covariates, subject), 0);
    const odd = [...row.values, row.offset ?? 0].findIndex((value) => !Number.isFinite(value));
    if (odd >= 0 && given)
      input.fail(
        `"${names[odd] ?? "offset"}" has no value for the profile ${label}.`,
        "Give values like those of the data.",
      );
    return { label, ...row, variables: subject };
  };

  if (!given) {
    if (names.length === 0) return [profile(null, new Map())];
    const around = contrasting(variables[0], typical[0], weight).map(([label, value]) =>
      profile(label, new Map([[0, value]])),
    );
    // A skewed covariate's mean less its spread may have no logarithm.
    return around.filter(({ values, offset = 0 }) => Number.isFinite(sum(values) + offset));
  }
  const profiles = given.map((entry) => {
    const pairs = Object.entries(entry);
    const label =
      pairs.map(([name, value]) => `${name}=${formatValue(value)}`).join(", ") || "typical";
    return profile(
      label,
      new Map(pairs.map(([name, value]) => setting(input, variables, name, value))),
    );
  });
  if (new Set(profiles.map(({ label }) => label)).size < profiles.length)
    input.fail("Two of the `profiles` are the same.", "Give each once.");
  return profiles;
}

/** The subject with every term and the offset at 0: a factor is at its reference level. */
export function rowAtZero({ centre, scale, offsetCentre }: Covariates): DesignRow {
  return { values: centre.map((value, j) => -value / scale[j]), offset: -offsetCentre };
}

export function rowOf({ columns, offset }: Design, row: number): DesignRow {
  return { values: tabulate(columns.length, (j) => columns[j][row]), offset: offset?.[row] };
}

/** A row's linear predictor. */
export function effectOf(
  { values, offset = 0 }: DesignRow,
  coefficients: ArrayLike<number>,
): number {
  return dot(values, coefficients) + offset;
}

/** The labels hold no estimate, so that they are the same in every replicate of a study. */
function contrasting(
  { name, levels, values }: Variable,
  mean: number,
  weight: Float64Array,
): [string, number][] {
  if (levels) return levels.slice(0, MOST_LEVELS).map((level, code) => [`${name}=${level}`, code]);
  const [low, high] = finiteRange(values);
  if (values.every((value) => value === low || value === high))
    return [low, high].map((value) => [`${name}=${formatValue(value)}`, value]);
  let squares = 0;
  for (let i = 0; i < values.length; i++)
    squares += weight[i] * square((values[i] - mean) / (high - low));
  const spread = (high - low) * Math.sqrt(squares / sum(weight));
  return [
    [`${name}=mean-sd`, mean - spread],
    [`${name}=mean+sd`, mean + spread],
  ];
}

function setting(
  input: Input,
  variables: Variable[],
  name: string,
  given: Given[string],
): [number, number] {
  const names = variables.map((variable) => variable.name);
  const index = names.indexOf(name);
  if (index < 0)
    input.fail(`A profile sets "${name}", which is not a covariate.`, suggest(name, names));
  const { levels, values } = variables[index];
  if (levels) {
    const code = levels.indexOf(String(given));
    if (code < 0) input.fail(`"${name}" has no level "${given}".`, suggest(String(given), levels));
    return [index, code];
  }
  const value = toNumber(given) ?? NaN;
  if (!Number.isFinite(value))
    input.fail(`A profile sets "${name}" to "${given}".`, "Give a number.");
  const [low, high] = finiteRange(values);
  if (value < low || value > high) {
    input.warn(
      `A profile sets "${name}" to ${formatValue(value)}, beyond the data's ${formatValue(low)} to ${formatValue(high)}.`,
    );
  }
  return [index, value];
}
