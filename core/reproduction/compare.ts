// Sets our figure beside the published one, and judges the gap.
import type { Job } from "../jobs/job.ts";
import { square } from "../numeric/math.ts";
import type { AnalysisResult, Row, SimulationResult } from "../results/rows.ts";
import { levelOf } from "../simulation/scenario-run.ts";
import { formatValue, listOf } from "../text.ts";
import { COMBINATIONS } from "./combine.ts";
import type { PlannedCell } from "./plan.ts";
import { type Published, lastDigit } from "./published.ts";
import { type Instruction, TRANSFORMS } from "./rules.ts";

export type Verdict = "agrees" | "differs" | "not run";

export type ComparedCell = Pick<Published, "table" | "scenario" | "n" | "method" | "quantity"> & {
  study: string;
  published: number;
  ours: number | null;
  /** Ours minus the published figure, in joint Monte Carlo errors; null where neither has any. */
  z: number | null;
  verdict: Verdict;
  note: string | null;
  /** The paper does not state the whole design. */
  inferred: boolean;
  /** What it does not state was picked from the published figures, so agreement is no check. */
  fitted: boolean;
  /** It agrees, but so would a figure of 0. */
  easy: boolean;
  /** It agrees, but on so few replicates that only a gross error would have shown. */
  rough: boolean;
};

/** A job's result, or why there is none. */
export type JobResult = AnalysisResult | SimulationResult | { missing: string };

interface Ours {
  value: number;
  mcse: number | null;
  /** What `mcse` rests on. */
  replicates: number | null;
  failed: number;
  /** It sums up several figures, so it is no binomial share. */
  combined?: boolean;
}

const MOST_ERRORS = 3;
const FEWEST_REPLICATES = 20;
const ROUGH = { share: 0.1, replicates: 500 };
const SELECTORS = ["group", "series", "term", "at", "at2", "from", "to"] as const;
const PROPORTIONS = ["coverage", "rejection", "p"];

export function compareCell(
  study: string,
  cell: PlannedCell,
  resultOf: (job: Job) => JobResult,
): ComparedCell {
  const { published, instruction } = cell;
  const { table, scenario, n, method, quantity } = published;
  const found =
    instruction.skip ?? (cell.parts ? combineParts(cell, resultOf) : findOurs(cell, resultOf));
  const {
    notes,
    rough,
    easy = false,
    ...judged
  }: Judgement = typeof found === "string"
    ? { ours: null, z: null, verdict: "not run", rough: false, notes: [found.trim()] }
    : judge(published, instruction, found);
  const note = [...notes, ...cell.notes].join(" ") || null;
  const where = { study, table, scenario, n, method, quantity };
  return {
    ...where,
    published: published.value,
    ...judged,
    note,
    inferred: instruction.inferred || instruction.fitted,
    fitted: instruction.fitted,
    easy,
    rough,
  };
}

function isSame(cell: unknown, wanted: unknown): boolean {
  if (typeof wanted !== "number" || cell == null) return (cell ?? null) === wanted;
  const value = Number(String(cell).replace("Inf", "Infinity"));
  return value === wanted || Math.abs(value - wanted) < 1e-9 * Math.abs(wanted);
}

/** The replicates and failures are those of the part that has the fewest replicates. */
function combineParts(
  { parts, instruction, source }: PlannedCell,
  resultOf: (job: Job) => JobResult,
): Ours | string {
  const found = parts!.map((part) => part.instruction.skip ?? findOurs(part, resultOf));
  const reason = found.find((each) => typeof each === "string");
  if (reason !== undefined) return reason;
  const figures = found as Ours[];
  const level = levelOf(source!.job.methods.find(({ label }) => label === source!.label)!);
  const weakest = figures.reduce((a, b) => (b.replicates! < a.replicates! ? b : a));
  return { ...weakest, ...COMBINATIONS[instruction.combine](figures, 1 - level), combined: true };
}

function findOurs(
  { instruction, source }: PlannedCell,
  resultOf: (job: Job) => JobResult,
): Ours | string {
  const { job, label, varied } = source!;
  const result = resultOf(job);
  if ("missing" in result) return result.missing;
  const measure = instruction.measure!;
  const simulated = "performance" in result;
  const isDiagnostic = ["n", "loglik", "iterations"].includes(measure);
  const rows: Row[] = simulated
    ? result.performance
    : isDiagnostic
      ? result.diagnostics
      : result.estimates;
  const own = rows.filter(
    (row) =>
      row.method === label && Object.entries(varied).every(([name, value]) => row[name] === value),
  );
  const selectors = SELECTORS.filter((key) => instruction[key] !== undefined);
  const column = simulated ? "value" : measure;
  const fitting = own.filter(
    (row) =>
      (simulated ? row.measure === measure : row[measure] != null) &&
      selectors.every((key) => isSame(row[key], instruction[key])),
  );
  if (fitting.length !== 1) {
    const asked = [
      measure,
      ...selectors.map((key) => `${key} ${formatValue(instruction[key])}`),
    ].join(", ");
    const terms = [...new Set(own.map((row) => [row.term, row.measure].filter(Boolean).join(" ")))];
    return `${label} gave ${fitting.length} rows for ${asked}; it gave ${listOf(terms, 8) || "nothing"}.`;
  }
  const [row] = fitting;
  const value = row[column];
  if (typeof value !== "number") return `${label} gave no finite ${measure}.`;
  if (simulated) {
    const { mcse, replicates, failed } = row as Row & Omit<Ours, "value">;
    return { value, mcse, replicates, failed };
  }
  if (
    result.diagnostics.some(
      (fit) => fit.method === label && fit.group === row.group && !fit.converged,
    )
  )
    return `${label} did not converge.`;
  const mcse = measure === "p" ? (row.mcse as number | null) : null;
  const { replicates } = job.methods.find((step) => step.label === label)!;
  return {
    value,
    mcse,
    replicates: mcse !== null && typeof replicates === "number" ? replicates : null,
    failed: 0,
  };
}

/**
 * The paper's error is not printed, so it is taken to be what ours would be with as many
 * replicates.
 */
function jointError(published: Published, instruction: Instruction, ours: Ours): number {
  const { measure, transform, times } = instruction;
  const { of, slope } = TRANSFORMS[transform];
  const [mine, theirs] = [ours.replicates!, published.replicates ?? Infinity];
  // A design's own measure that was 0 in every replicate, or 1, is a share if the published figure
  // can be one.
  const isConstant = ours.mcse === 0 && [0, 1].includes(ours.value);
  const canBeShare = published.value / times >= 0 && published.value / times <= 1;
  const isShare =
    !ours.combined &&
    (PROPORTIONS.includes(measure!) || (isConstant && canBeShare)) &&
    ["none", "complement"].includes(transform);
  if (!isShare)
    return Math.abs(times * slope(ours.value)) * ours.mcse! * Math.sqrt(1 + mine / theirs);

  // Pooled, since a short run may see no miss at all and so claim no error.
  const weight = mine / (mine + theirs);
  const share = weight * of(ours.value) + ((1 - weight) * published.value) / times;
  return Math.abs(times) * Math.sqrt(Math.max(0, share * (1 - share)) * (1 / mine + 1 / theirs));
}

type Judgement = Pick<ComparedCell, "ours" | "z" | "verdict" | "rough"> & {
  notes: string[];
  easy?: boolean;
};

function judge(published: Published, instruction: Instruction, found: Ours): Judgement {
  const { tolerance, transform, times } = instruction;
  const ours = times * TRANSFORMS[transform].of(found.value);
  const gap = ours - published.value;
  const digit = lastDigit(published.decimals);
  const { replicates, failed } = found;
  const notes =
    failed > 0 ? [`${failed} of ${failed + replicates!} replicates gave no figure.`] : [];
  if (replicates !== null && replicates < FEWEST_REPLICATES) {
    notes.unshift(`${replicates} replicates are too few to judge by.`);
    return { ours, z: null, verdict: "not run", rough: false, notes };
  }

  const error = replicates === null ? 0 : jointError(published, instruction, found);
  // Rounding adds a uniform error of one last digit's width.
  // Where no replicate differed from another there is no error to measure the gap by.
  const joint = Math.sqrt(square(error) + square(digit) / 12);
  const z = replicates === null || error === 0 ? null : gap / joint;
  if (replicates !== null && z === null) notes.push("Every replicate gave the same figure.");
  let allowed = z === null ? 0.500001 * digit : MOST_ERRORS * joint;
  if (tolerance !== undefined && (z === null || published.replicates === null)) {
    const stated =
      typeof tolerance === "number"
        ? tolerance
        : (parseFloat(tolerance) / 100) * Math.abs(published.value);
    allowed = Math.max(allowed, stated * (1 + 1e-9) + MOST_ERRORS * error);
    notes.push(`Tolerance ${tolerance}.`);
  }
  const agrees = Math.abs(gap) <= allowed;
  const easy = agrees && Math.abs(published.value) <= allowed;
  const enough = Math.min(ROUGH.replicates, ROUGH.share * (published.replicates ?? 1000));
  const rough = agrees && replicates !== null && replicates < enough;
  if (rough) notes.unshift(`Rough: only ${replicates} replicates.`);
  return { ours, z, verdict: agrees ? "agrees" : "differs", rough, easy, notes };
}
