import { groupBy } from "../collections.ts";
import type { Row } from "../results/rows.ts";
import type { ComparedCell, Verdict } from "./compare.ts";

/**
 * One row a study. Cells of an inferred design are counted apart, and so is agreement on few
 * replicates.
 */
export function talliesOf(cells: ComparedCell[], scales: Record<string, number>): Row[] {
  return groupBy(cells, (cell) => cell.study).map(([study, own]) => {
    const count = (verdict: Verdict, inferred: boolean): number =>
      own.filter((cell) => cell.verdict === verdict && cell.inferred === inferred).length;
    return {
      study,
      scale: scales[study],
      cells: own.length,
      agrees: count("agrees", false),
      differs: count("differs", false),
      "inferred: agrees": count("agrees", true),
      "inferred: differs": count("differs", true),
      "not run": count("not run", false) + count("not run", true),
      "agreements that are rough": own.filter((cell) => cell.rough).length,
    };
  });
}
