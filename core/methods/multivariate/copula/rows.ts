// The association's limits and tests, from its bootstrap (Wu and Gao 2011, sections 4.1 and 4.3): z
// = alpha / se for independence, and (alpha_2 - alpha_1) / sqrt(se_1^2 + se_2^2) between two
// groups.
import {
  POSITIVE,
  type Range,
  SHARES,
  mapLimits,
  tooFewForTails,
  waldLimits,
} from "../../../inference/limits.ts";
import { normalP } from "../../../inference/p-values.ts";
import { chiSquareRow } from "../../../model/inference/coefficients.ts";
import { square } from "../../../numeric/math.ts";
import { dot, sum } from "../../../numeric/vectors.ts";
import type { Alternative } from "../../../options/common.ts";
import type { Finding } from "../../../results/rows.ts";
import { formatLevel, formatNumber, plural } from "../../../text.ts";
import { ALPHA_RANGE, type Spread } from "./association.ts";
import { kendallTau } from "./clayton.ts";

export interface Association {
  /** The group; null for all rows pooled. */
  series: string | null;
  alpha: number;
  converged: boolean;
  spread?: Spread;
  /** Of the bootstrap. */
  warnings: string[];
}

interface Settings {
  interval: string;
  level: number;
  replicates: number;
  alternative: Alternative;
}

/**
 * Resamples that all end on one edge of the range measure nothing, though rounding gives them a
 * spread.
 */
function standardError({ alpha, spread }: Association): number {
  return spread && spread.se > 1e-9 * alpha ? spread.se : NaN;
}

export function associationRows(
  association: Association,
  { interval, level }: Settings,
): Finding[] {
  const { series, alpha, spread } = association;
  const se = standardError(association);
  const row = (
    term: string,
    of: (alpha: number) => number,
    slope: number,
    range: Range,
  ): Finding => {
    const limits =
      interval === "bootstrap" && se > 0
        ? mapLimits(spread!.percentiles, of)
        : waldLimits(of(alpha), se * slope, level, range);
    return { term, series, estimate: of(alpha), se: se * slope, ...limits };
  };
  const rows = [
    row("association", (same) => same, 1, POSITIVE),
    row("tau", kendallTau, 2 / square(alpha + 2), SHARES),
  ];
  if (!spread) return rows;
  const statistic = alpha === ALPHA_RANGE[0] ? 0 : alpha / se;
  return [
    ...rows,
    { term: "association_robust_se", series, estimate: spread.robustSe },
    { term: "independence", series, statistic, p: normalP(statistic, "greater") },
  ];
}

/**
 * Two groups: the second's alpha less the first's. More: Wald's chi-square about their weighted
 * mean.
 */
export function equalityRow(groups: Association[], { level, alternative }: Settings): Finding {
  const term = "equal_association";
  const alphas = groups.map(({ alpha }) => alpha);
  const variances = groups.map((group) => square(standardError(group)));
  if (groups.length === 2) {
    const [estimate, se] = [alphas[1] - alphas[0], Math.sqrt(sum(variances))];
    const statistic = estimate / se;
    return {
      term,
      estimate,
      se,
      ...waldLimits(estimate, se, level),
      statistic,
      p: normalP(statistic, alternative),
    };
  }
  const precisions = variances.map((variance) => 1 / variance);
  const mean = dot(alphas, precisions) / sum(precisions);
  const deviations = alphas.map((alpha) => square(alpha - mean));
  return chiSquareRow(term, dot(deviations, precisions), groups.length - 1);
}

/** From fewer resamples, a standard error is itself uncertain by more than a tenth. */
const FEWEST_FOR_ERRORS = 50;

export function associationWarnings(
  association: Association,
  { interval, level, replicates }: Settings,
): string[] {
  const { series, alpha, converged, spread } = association;
  const warnings: string[] = [];
  if (!converged) warnings.push("A margin's fit did not converge.");
  if (Number.isNaN(alpha)) warnings.push("The data say nothing of the association.");
  if (alpha === ALPHA_RANGE[0]) {
    warnings.push(
      "The association is at its lower bound. The events are independent or negatively associated, which Clayton's copula cannot show; bivariate-npmle can.",
    );
  }
  if (alpha === ALPHA_RANGE[1]) {
    warnings.push(
      `The likelihood still does not fall at an association of ${alpha}: the data allow the association to be perfect.`,
    );
  }
  warnings.push(...association.warnings);
  if (spread && spread.robustSe > 0 && spread.se > 1.5 * spread.robustSe) {
    warnings.push(
      `A few wild resamples dominate the standard error of the association (${formatNumber(spread.se)}, against ${formatNumber(spread.robustSe)} from the quartiles), so Wald limits are too wide and the tests weak. Percentile limits resist them.`,
    );
  }
  const tooFew =
    interval === "bootstrap"
      ? tooFewForTails(replicates, level)
      : interval === "wald" && replicates < FEWEST_FOR_ERRORS;
  if (series === null && tooFew)
    warnings.push(
      `${plural(replicates, "resample")} are too few for ${formatLevel(level)} limits.`,
    );
  return warnings.map((warning) => (series === null ? warning : `Group "${series}": ${warning}`));
}
