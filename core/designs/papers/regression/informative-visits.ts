// Visits that depend on a marker v, which also drives the event. Zhu, Chen and Lawless (2022, section 3).
import * as z from "zod";
import type { Columns } from "../../../data/table.ts";
import { exp, log, log1p, square } from "../../../numeric/math.ts";
import { normalCdf } from "../../../numeric/probability/distributions.ts";
import { tabulate } from "../../../numeric/vectors.ts";
import { defineDesign } from "../../design.ts";
import { coefficientTruth } from "../../estimands.ts";
import { sampleSize } from "../../parts.ts";

const [STEPS, STEPS_PER_UNIT] = [500, 100];
const END = STEPS / STEPS_PER_UNIT;
const OPTIONS = { visitCovariates: ["a", "v"], pieces: [0.4, 0.75, 1], at: [1, 2, 3, 4] };

type LogRow = [id: number, time: number, status: number | null, a: number, v: number];

function columnsOf(rows: LogRow[]): Columns {
  const [id, time, a, v] = ([0, 1, 3, 4] as const).map((k) =>
    tabulate(rows.length, (i) => rows[i][k]),
  );
  return {
    id,
    time,
    status: rows.map((row) => row[2]),
    end: new Float64Array(rows.length).fill(END),
    a,
    v,
  };
}

function baseHazard(effect: number): number {
  return effect < 0 ? 0.8 : 0.5;
}

export const fixedMarker = defineDesign({
  name: "fixed-marker",
  summary:
    "Additive hazards in an exposure a, with visits over (0, 5) that depend on a marker v of the risk. Columns: id, time, status, end, a, v; each subject has a row at time 0.",
  citation: "Zhu, Chen and Lawless (2022)",
  parameters: z.strictObject({
    n: sampleSize(100),
    effect: z
      .number()
      .min(-0.5)
      .default(0.4)
      .describe("What a adds to the hazard, averaged over v."),
    visitEffect: z.number().default(0.8).describe("The log ratio of visit rates for a unit of v."),
    quadratic: z
      .boolean()
      .default(false)
      .describe("Whether the log visit rate also has 0.5 - 0.05 (v + 2)^2."),
  }),

  generate({ n, effect, visitEffect, quadratic }, random) {
    const rows: LogRow[] = [];
    for (let id = 1; id <= n; id++) {
      const a = Number(random.bernoulli(0.5));
      const v = random.normal(a);
      const event =
        random.exponential() / Math.max(0, baseHazard(effect) + 0.2 * v + (effect - 0.2) * a);
      const chance = exp(
        -4.5 + visitEffect * v + 0.1 * a + (quadratic ? 0.5 - 0.05 * square(v + 2) : 0),
      );
      for (let step = 0; step <= STEPS; step++) {
        const time = step / STEPS_PER_UNIT;
        if (step === 0 || random.uniform() < chance)
          rows.push([id, time, Number(event <= time), a, v]);
      }
    }
    return columnsOf(rows);
  },

  truth({ effect }, { term, series, at }, { estimands: { coefficients }, covariates = "a" }) {
    if (coefficients !== "additive" && coefficients !== "design") return undefined;
    // `effect` is averaged over v. With v in the model, a keeps its direct part only.
    if (String(covariates) !== "a") {
      const both = ["a,v", "v,a"].includes(String(covariates)) && series === null;
      return both ? { a: effect - 0.2, v: 0.2 }[term] : undefined;
    }
    if (term.endsWith("baseline_survival"))
      return exp(-baseHazard(effect) * at! + 0.02 * square(at!));
    return (term === "a" && series === null) || (term === "effect" && series === "a")
      ? effect
      : undefined;
  },

  covariates: () => ["a"],
  options: () => OPTIONS,
});

export const changingMarker = defineDesign({
  name: "changing-marker",
  summary:
    "Proportional hazards in an exposure a, with a marker v that is drawn afresh every 0.01 over (0, 5). Columns: id, time, status, end, a, v.",
  citation: "Zhu, Chen and Lawless (2022)",
  parameters: z.strictObject({
    n: sampleSize(100),
    informative: z.boolean().default(true).describe("Whether visits depend on v."),
    markerRows: z
      .boolean()
      .default(true)
      .describe("Whether v is also recorded between visits, in rows without a status."),
  }),

  generate({ n, informative, markerRows }, random) {
    const rows: LogRow[] = [];
    for (let id = 1; id <= n; id++) {
      const a = Number(random.bernoulli(0.5));
      let [v, status] = [random.normal(-2 * a, 3), 0];
      rows.push([id, 0, status, a, v]);
      for (let step = 1; step <= STEPS; step++) {
        status ||= Number(random.uniform() < normalCdf(-7 + 1.2 * v + 0.5 * a));
        const visited =
          random.uniform() < exp(informative ? -6 + 0.8 * v + 0.5 * a : -3.5 - 0.5 * a);
        v = random.normal(-2 * a, 3);
        if (visited || markerRows)
          rows.push([id, step / STEPS_PER_UNIT, visited ? status : null, a, v]);
      }
    }
    return columnsOf(rows);
  },

  truth(_, ...row) {
    const of = (term: string, scale: string): number | undefined =>
      term === "a" && scale === "ph" ? logHazardRatio() : undefined;
    return coefficientTruth({ scale: "ph", main: "a", of }, ...row);
  },

  covariates: () => ["a"],
  options: () => OPTIONS,
});

/** Averaged over v, the chance of the event in a step is a normal probability again. The result is -1.26. */
function logHazardRatio(): number {
  const hazard = (a: number): number =>
    -log1p(-normalCdf((-7 - 1.9 * a) / Math.sqrt(1 + square(3.6))));
  return log(hazard(1) / hazard(0));
}
