import { groupBy } from "../collections.ts";
import { square } from "../numeric/math.ts";
import { chiSquareUpperTail } from "../numeric/probability/distributions.ts";
import { sum } from "../numeric/vectors.ts";
import type { Row } from "../results/rows.ts";
import type { ComparedCell, Verdict } from "./compare.ts";

type Design = "stated" | "inferred" | "fitted";

function designOf({ fitted, inferred }: ComparedCell): Design {
  return fitted ? "fitted" : inferred ? "inferred" : "stated";
}

/**
 * One row a study. Cells of an inferred or a fitted design are counted apart, and so are agreements
 * that say little.
 */
export function talliesOf(cells: ComparedCell[], scales: Record<string, number>): Row[] {
  return groupBy(cells, (cell) => cell.study).map(([study, own]) => {
    const count = (verdict: Verdict, design: Design): number =>
      own.filter((cell) => cell.verdict === verdict && designOf(cell) === design).length;
    return {
      study,
      scale: scales[study],
      cells: own.length,
      agrees: count("agrees", "stated"),
      differs: count("differs", "stated"),
      "inferred: agrees": count("agrees", "inferred"),
      "inferred: differs": count("differs", "inferred"),
      "fitted: agrees": count("agrees", "fitted"),
      "fitted: differs": count("differs", "fitted"),
      "not run": own.filter((cell) => cell.verdict === "not run").length,
      "agreements that are rough": own.filter((cell) => cell.rough).length,
      "agreements that 0 would pass": own.filter((cell) => cell.easy).length,
    };
  });
}

/**
 * One row for each table that has two or more cells with a z. The sum of z^2 finds gaps of either
 * sign, and the sum of z a common shift. Both take the cells to be independent.
 */
export function pooledTests(cells: ComparedCell[]): Row[] {
  const measured = cells.filter(({ z }) => z !== null);
  return groupBy(measured, ({ study, table }) => `${study}\0${table}`)
    .filter(([, own]) => own.length > 1)
    .map(([, own]) => {
      const [{ study, table }, count] = [own[0], own.length];
      const scores = own.map(({ z }) => z!);
      const [total, squares] = [sum(scores), sum(scores.map(square))];
      return {
        study,
        table,
        cells: count,
        "root mean square z": Math.sqrt(squares / count),
        p: chiSquareUpperTail(squares, count),
        "mean z": total / count,
        "p of a shift": chiSquareUpperTail(square(total) / count, 1),
      };
    });
}

/** A cell's verdict, with whatever weakens it. */
export function verdictOf(cell: ComparedCell): string {
  const design = designOf(cell);
  const flags = [design !== "stated" && design, cell.rough && "rough", cell.easy && "easy"];
  return [cell.verdict, ...flags].filter(Boolean).join(", ");
}
