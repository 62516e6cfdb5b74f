import { sum } from "../../numeric/vectors.ts";
import { plural } from "../../text.ts";
import type { Input, Source } from "../input.ts";
import { ID, WEIGHT, alsoCalled, headerKey } from "../roles.ts";

/** Weights count only when `columns` names them: a column called "weight" is often kilograms. */
export function readWeights(input: Input): Float64Array {
  if (!input.isMapped(WEIGHT)) {
    for (const column of input.candidates(WEIGHT)) {
      input.warn(
        `The column "${column}" is not used as weights. If it counts identical rows, set columns: { weight: ${column} }.`,
      );
    }
    return new Float64Array(input.length).fill(1);
  }
  const weight = input.nonNegative(WEIGHT, "weight", "Weights count subjects, so are 0 or more.");
  if (!weight.some((value) => value > 0)) input.fail("Every weight is 0.");
  if (input.reading.weights === "frequency") input.key("weights");
  if (input.reading.weights === undefined && looksSampled(input, weight))
    input.doubt(
      `The weights in "${input.columnOf(WEIGHT)}" look like a survey's sampling weights, but count as frequencies: ${plural(weight.length, "row")} stand for ${Math.round(sum(weight))} subjects, and standard errors are those of so many. For a survey, set weights: sampling, and map its design to the roles surveyStratum and psu. If they do count subjects, set weights: frequency.`,
      () => input.record.keys.has("weights"),
    );
  return weight;
}

const SURVEY_WEIGHT =
  /sampl|surv[ey]|svy|design|ipw|iptw|^(p|final|person)(weight|wgt|wt)|^wt(mec|int)/;

/** Counts are whole, and a row that counts many subjects has no id. */
function looksSampled(input: Input, weight: Float64Array): boolean {
  return (
    !weight.every(Number.isInteger) ||
    SURVEY_WEIGHT.test(headerKey(input.columnOf(WEIGHT))) ||
    (sum(weight) > 20 * weight.length &&
      ((weight.length > 100 && !weight.includes(1)) || input.has(alsoCalled(ID, "respondent"))))
  );
}

/** For a method that takes its weights as a survey's. */
export function expectSamplingWeights(input: Input): void {
  if (input.key("weights") === "frequency")
    input.refuse(
      "This method takes weights as a survey's, not as frequencies.",
      "Give each respondent a row.",
    );
}

/**
 * Leaves out the rows of weight 0, so that columns read afterwards line up with the rest. Returns
 * the rows that stay.
 */
export function selectWeighted(input: Input, weight: Float64Array): number[] {
  const kept: number[] = [];
  for (let row = 0; row < weight.length; row++) if (weight[row] > 0) kept.push(row);
  input.select(kept);
  return kept;
}

export function readSubjectCounts(input: Input, source: Source): Float64Array {
  const counts = input.numbers(source);
  input.require(
    source,
    (row) => counts[row] >= 0 && Number.isInteger(counts[row]),
    (cell) => `${cell} is not a count.`,
    "Give numbers of subjects, not shares.",
  );
  return counts;
}
