// Waits and covariates as the sweep takes them. While a subject's covariates z stay the same, their
// integral from 0 is linear in time, so a pattern is a value of z with the offset of that line.
// Fixed covariates have no offset. The model is hazard(t | z) = baseline(t) + beta'z(t) (Wang, Sun
// and Tong 2010); the patterns are our own.
import type { Factor } from "../../data/input.ts";
import { pick, sum, tabulate } from "../../numeric/vectors.ts";
import { distinctRows } from "../patterns.ts";
import type { Line } from "./risk-set.ts";
import type { StagedCovariates, VisitStages, Wait } from "./stages.ts";
import type { Stage, Stretch } from "./sweep.ts";

export interface StageModel {
  /** Sets of stages that share their visit coefficients. */
  blocks: Stage[][];
  /** How many patterns there are. */
  patterns: number;
  covariates: Line[];
  /** Minus their integrals: a higher hazard means fewer event-free visits. */
  cumulated: Line[];
  /** The indicators of any strata. */
  strata: Line[];
  weight: Float64Array;
  /** The stages' times are in this unit. */
  unit: number;
}

interface Choice {
  visitEffects: "common" | "separate";
  atRiskFrom: "after-visit" | "visit";
}

export function stageModel(
  { stages, weight, covariates, paths }: VisitStages & StagedCovariates,
  { visitEffects, atRiskFrom }: Choice,
  strata?: Factor,
): StageModel {
  const stops = stages.flat().map(({ stop }) => stop);
  const unit = sum(stops) / stops.length;
  const steps = paths.flatMap((path, subject) =>
    path.map(({ time, row }) => ({ subject, row, time })),
  );
  const rows = steps.map(({ row }) => row);
  const values = covariates.columns.map((column) => pick(column, rows));
  const offsets = values.map((own) => {
    const offset = new Float64Array(steps.length);
    steps.forEach(({ subject, time }, k) => {
      if (steps[k - 1]?.subject === subject)
        offset[k] = offset[k - 1] + ((own[k - 1] - own[k]) * time) / unit;
    });
    return offset;
  });
  const indicators = (strata?.levels ?? []).map((_, code) =>
    tabulate(steps.length, (k) => Number(strata!.codes[steps[k].subject] === code)),
  );
  const { rows: distinct, codes } = distinctRows(
    [...values, ...offsets, ...indicators],
    steps.length,
  );

  const firstStep = [0];
  paths.forEach((path, subject) => firstStep.push(firstStep[subject] + path.length));
  const stretchesOf = ({ subject, start, stop, visited, eventFree }: Wait): Stretch[] => {
    const stretches: Stretch[] = [];
    paths[subject].forEach(({ time }, k, path) => {
      const [from, to] = [Math.max(start, time), Math.min(stop, path[k + 1]?.time ?? Infinity)];
      if (from >= to) return;
      stretches.push({
        subject,
        start: from / unit,
        stop: to / unit,
        visited: visited && to === stop,
        eventFree: eventFree && to === stop,
        pattern: codes[firstStep[subject] + k],
        closed: atRiskFrom === "visit" && from === start,
      });
    });
    return stretches;
  };
  const prepared = stages.map((waits): Stage => {
    const stretches = waits.flatMap(stretchesOf);
    return {
      byStart: stretches.toSorted(
        (a, b) => a.start - b.start || Number(b.closed) - Number(a.closed),
      ),
      byStop: stretches.toSorted((a, b) => a.stop - b.stop),
      weight,
    };
  });

  const [size, patterns] = [values.length, distinct.length];
  const column = (j: number, sign = 1): Float64Array =>
    tabulate(patterns, (g) => sign * distinct[g][j]);
  const trend = new Float64Array(patterns);
  return {
    blocks: visitEffects === "separate" ? prepared.map((stage) => [stage]) : [prepared],
    patterns,
    covariates: values.map((_, j) => ({ level: column(j), trend })),
    cumulated: values.map((_, j) => ({ level: column(size + j, -1), trend: column(j, -1) })),
    strata: indicators.map((_, k) => ({ level: column(2 * size + k), trend })),
    weight,
    unit,
  };
}
