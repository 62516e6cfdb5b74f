// Published figures that sum up several of ours: a mean over scenarios, or a count of the intervals
// that earn a grade.
import { square } from "../numeric/math.ts";
import { normalCdf } from "../numeric/probability/distributions.ts";
import { sum } from "../numeric/vectors.ts";
import { type Grade, judgeGrade } from "../simulation/measures/grades.ts";

interface Part {
  value: number;
  mcse: number | null;
  replicates: number | null;
}

/** The parts are taken to be independent. `alpha` is one minus the method's level. */
type Combination = (parts: Part[], alpha: number) => { value: number; mcse: number };

const mean: Combination = (parts) => ({
  value: sum(parts.map(({ value }) => value)) / parts.length,
  mcse: Math.sqrt(sum(parts.map(({ mcse }) => square(mcse ?? 0)))) / parts.length,
});

/**
 * The parts come in pairs, a left and a right error rate. The count's error is from grades that
 * another run would reverse.
 */
function countOf(grade: Grade): Combination {
  return (parts, alpha) => {
    let [count, variance] = [0, 0];
    for (let k = 0; k + 1 < parts.length; k += 2) {
      const rates = {
        left: parts[k].value,
        right: parts[k + 1].value,
        alpha,
        replicates: parts[k].replicates!,
      };
      const { applies, margin } = judgeGrade(grade, rates);
      count += Number(applies);
      variance += normalCdf(margin) * normalCdf(-margin);
    }
    return { value: count, mcse: Math.sqrt(variance) };
  };
}

export const COMBINATIONS = {
  mean,
  anticonservative: countOf("anticonservative"),
  conservative: countOf("conservative"),
  asymmetrical: countOf("asymmetrical"),
};
