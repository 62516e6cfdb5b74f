// A study's scenarios: every combination of its varied parameters.
import type { Design, Parameters } from "../designs/design.ts";
import { Random } from "../numeric/probability/random.ts";
import { check } from "../options/schema.ts";
import { InputError } from "../results/errors.ts";
import {
  type ColumnTypes,
  ESTIMATE_COLUMNS,
  PERFORMANCE_COLUMNS,
  type Row,
} from "../results/rows.ts";
import { canonical } from "../rounds/hash.ts";

export interface Scenario {
  /** Checked, with defaults filled in. */
  parameters: Parameters;
  /** The varied parameters, as result columns. */
  varied: Row;
  /**
   * Names the scenario's random streams. Defaults are left out, so a parameter added to a design
   * changes no numbers.
   */
  key: string;
}

const MOST_SCENARIOS = 10_000;

/** `shown` names the parameters that become result columns. */
export function scenarioOf(design: Design, given: Parameters, shown: string[] = []): Scenario {
  const parameters = check(design.parameters, given, {
    within: `the parameters of ${design.name}`,
  });
  const defaults = design.parameters.safeParse({}).data ?? {};
  const chosen = Object.entries(parameters).filter(
    ([name, value]) => canonical(value) !== canonical(defaults[name]),
  );
  const cells = shown.map((name) => [
    name,
    asCell(valueAt(given, name) ?? valueAt(parameters, name) ?? null),
  ]);
  return {
    parameters,
    varied: Object.fromEntries(cells) as Row,
    key: canonical([design.name, Object.fromEntries(chosen)]),
  };
}

/** A parameter's value as a result column holds it. */
export function asCell(value: unknown): unknown {
  return typeof value === "object" && value !== null ? canonical(value) : value;
}

function valueAt(parameters: unknown, path: string): unknown {
  return path.split(".").reduce((part, key) => (part as Parameters | undefined)?.[key], parameters);
}

/** A name with dots, such as `visits.every`, reaches inside a parameter. */
export function withChanges(parameters: Parameters, changes: Parameters): Parameters {
  const changed = (part: unknown, [key, ...rest]: string[], value: unknown): unknown => {
    if (key === undefined) return value;
    const inner = changed((part as Parameters | undefined)?.[key], rest, value);
    if (Array.isArray(part)) return Object.assign([...(part as unknown[])], { [key]: inner });
    return { ...(typeof part === "object" && part), [key]: inner };
  };
  return Object.entries(changes).reduce(
    (result, [path, value]) => changed(result, path.split("."), value) as Parameters,
    parameters,
  );
}

export interface Layout {
  parameters: Parameters;
  vary: Record<string, unknown[]>;
  scenarios?: Parameters[];
}

export function variedNames({ vary, scenarios = [] }: Layout): string[] {
  return [...new Set([...scenarios.flatMap(Object.keys), ...Object.keys(vary)])];
}

/**
 * What each scenario changes: the listed ones crossed with the varied parameters, of which the last
 * varies fastest.
 */
export function changesOf({ parameters, vary, scenarios = [{}] }: Layout): Parameters[] {
  const axes = Object.entries(vary);
  const count = axes.reduce((product, [, values]) => product * values.length, scenarios.length);
  if (count > MOST_SCENARIOS)
    throw new InputError({
      cause: `\`vary\` makes ${count} scenarios; the limit is ${MOST_SCENARIOS}.`,
      remedy: "Split the study.",
    });
  return axes.reduce((combinations, [name, values]) => {
    const other =
      name in parameters ? "parameters" : scenarios.some((each) => name in each) && "scenarios";
    if (other)
      throw new InputError({
        cause: `"${name}" is in both \`${other}\` and \`vary\`.`,
        remedy: "Keep one.",
      });
    if (new Set(values.map(canonical)).size < values.length)
      throw new InputError({
        cause: `\`vary\` lists a value of "${name}" twice.`,
        remedy: "Remove one.",
      });
    return combinations.flatMap((combination) =>
      values.map((value) => ({ ...combination, [name]: value })),
    );
  }, scenarios);
}

export function scenariosOf(design: Design, layout: Layout): Scenario[] {
  const names = variedNames(layout);
  const taken = names.find((name) => name in { ...ESTIMATE_COLUMNS, ...PERFORMANCE_COLUMNS });
  if (taken)
    throw new InputError({ cause: `"${taken}" cannot be varied: a result column has that name.` });
  const keys = new Set<string>();
  return changesOf(layout).map((changes) => {
    const scenario = scenarioOf(design, withChanges(layout.parameters, changes), names);
    if (keys.has(scenario.key))
      throw new InputError({
        cause: `The scenario ${canonical(changes)} is the same as an earlier one.`,
        remedy: "Remove one.",
      });
    keys.add(scenario.key);
    return scenario;
  });
}

/** The varied parameters, as result columns. */
export function variedColumns(scenarios: Scenario[]): ColumnTypes {
  return Object.fromEntries(
    Object.keys(scenarios[0].varied).map((name) => [
      name,
      scenarios.every(({ varied }) => typeof (varied[name] ?? 0) === "number") ? "number" : "text",
    ]),
  );
}

/**
 * The root of one replicate's streams. Its data come from the branch "data", whatever the methods
 * are.
 */
export function replicateStream(seed: number, scenario: Scenario, replicate: number): Random {
  return Random.fromSeed(seed).split(scenario.key).split(replicate);
}
