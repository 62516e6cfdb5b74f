// Grades of an interval method from how often it misses on each side (Doganaksoy and Schmee 1993,
// as in Loh et al. 2017, section 4.1). Over N replicates it is conservative or anticonservative if
// the total differs from alpha by over 2.58 sqrt(alpha (1 - alpha) / N), and asymmetrical if one
// side is over 1.5 times the other.

export interface ErrorRates {
  /** The share of intervals that lie above the truth. */
  left: number;
  /** The share that lie below it. */
  right: number;
  /** One minus the stated level. */
  alpha: number;
  replicates: number;
}

const STANDARD_ERRORS = 2.58;
const LOPSIDED = 1.5;

function band({ alpha, replicates }: ErrorRates): number {
  return STANDARD_ERRORS * Math.sqrt((alpha * (1 - alpha)) / replicates);
}

/** A grade applies where this sum of the two rates, with these weights, is above its threshold. */
interface Criterion {
  weights: [left: number, right: number];
  threshold: number;
}

const GRADES = {
  anticonservative: (rates) => ({ weights: [1, 1], threshold: rates.alpha + band(rates) }),
  conservative: (rates) => ({ weights: [-1, -1], threshold: band(rates) - rates.alpha }),
  asymmetrical: ({ left, right }) => ({
    weights: left > right ? [1, -LOPSIDED] : [-LOPSIDED, 1],
    threshold: 0,
  }),
} satisfies Record<string, (rates: ErrorRates) => Criterion>;

export type Grade = keyof typeof GRADES;

/** Whether a grade applies, and by how many Monte Carlo errors the rates pass its threshold. */
export function judgeGrade(grade: Grade, rates: ErrorRates): { applies: boolean; margin: number } {
  const { left, right, replicates } = rates;
  const { weights, threshold }: Criterion = GRADES[grade](rates);
  const total = weights[0] * left + weights[1] * right;
  const variance =
    (weights[0] * weights[0] * left + weights[1] * weights[1] * right - total * total) / replicates;
  // Rates that are exactly on the threshold must not pass it by rounding.
  const applies = total - threshold > 1e-12;
  const certain = applies ? Infinity : -Infinity;
  return { applies, margin: variance > 0 ? (total - threshold) / Math.sqrt(variance) : certain };
}

export function gradesOf(rates: ErrorRates): Grade[] {
  return (Object.keys(GRADES) as Grade[]).filter((grade) => judgeGrade(grade, rates).applies);
}
