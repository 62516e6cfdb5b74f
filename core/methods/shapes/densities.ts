// What the estimates of a convex and of a log-concave density report.
import * as z from "zod";
import { grid } from "../../numeric/vectors.ts";
import type { Finding } from "../../results/rows.ts";
import { curveRows } from "./presenting.ts";

export const curve = z
  .enum(["density", "cdf"])
  .default("density")
  .describe("Report the density or the distribution function.");

export function densityRows(
  curves: Record<"density" | "cdf", (x: number) => number>,
  knots: number[],
  end: number,
  { curve, at }: { curve: "density" | "cdf"; at?: number[] },
): Finding[] {
  const rows = curveRows(curve, at ?? grid(knots[0], end, 100), curves[curve]);
  return at ? rows : [...rows, ...curveRows("knot", knots, curves.density)];
}
