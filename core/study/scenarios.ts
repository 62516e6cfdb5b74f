import type { Design, Parameters } from "../designs/design.ts";
import { InputError } from "../errors.ts";
import { Random } from "../numeric/random.ts";
import { check } from "../schema.ts";
import { canonical } from "./hash.ts";
import { ESTIMATE_COLUMNS, PERFORMANCE_COLUMNS, type Row } from "./results.ts";

export interface Scenario {
  /** Checked, with defaults filled in. */
  parameters: Parameters;
  /** The varied parameters, as result columns. */
  varied: Row;
  /** Names the scenario's random streams. Defaults are left out, so a parameter added to a design changes no numbers. */
  key: string;
}

export const MOST_SCENARIOS = 10_000;

export function scenarioOf(design: Design, given: Parameters, varied: Parameters = {}): Scenario {
  const parameters = check(
    design.parameters,
    { ...given, ...varied },
    { within: `the parameters of ${design.name}` },
  );
  const defaults = design.parameters.safeParse({}).data ?? {};
  const chosen = Object.entries(parameters).filter(
    ([name, value]) => canonical(value) !== canonical(defaults[name]),
  );
  const cells = Object.entries(varied).map(([name, value]) => [
    name,
    typeof value === "object" ? canonical(value) : value,
  ]);
  return {
    parameters,
    varied: Object.fromEntries(cells) as Row,
    key: canonical([design.name, Object.fromEntries(chosen)]),
  };
}

/** Crosses the varied parameters; the last one varies fastest. */
export function scenariosOf(
  design: Design,
  job: { parameters: Parameters; vary: Record<string, unknown[]> },
): Scenario[] {
  const axes = Object.entries(job.vary);
  const count = axes.reduce((product, [, values]) => product * values.length, 1);
  if (count > MOST_SCENARIOS)
    throw new InputError({
      cause: `\`vary\` makes ${count} scenarios; the limit is ${MOST_SCENARIOS}.`,
      remedy: "Split the study.",
    });
  let combinations: Parameters[] = [{}];
  for (const [name, values] of axes) {
    if (name in job.parameters)
      throw new InputError({
        cause: `"${name}" is in both \`parameters\` and \`vary\`.`,
        remedy: "Keep one.",
      });
    if (name in { ...ESTIMATE_COLUMNS, ...PERFORMANCE_COLUMNS })
      throw new InputError({ cause: `"${name}" cannot be varied: a result column has that name.` });
    if (new Set(values.map(canonical)).size < values.length)
      throw new InputError({ cause: `\`vary\` lists a value of "${name}" twice.`, remedy: "Remove one." });
    combinations = combinations.flatMap((combination) =>
      values.map((value) => ({ ...combination, [name]: value })),
    );
  }
  return combinations.map((varied) => scenarioOf(design, job.parameters, varied));
}

/** The root of one replicate's streams. Its data come from the branch "data", whatever the methods are. */
export function replicateStream(seed: number, scenario: Scenario, replicate: number): Random {
  return Random.fromSeed(seed).split(scenario.key).split(replicate);
}
