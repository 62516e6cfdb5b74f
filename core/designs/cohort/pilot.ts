// A cohort's event law and visits, from earlier data.
import type { Input } from "../../data/input.ts";
import type { Intervals } from "../../data/shapes/ends.ts";
import { readIntervals } from "../../data/shapes/intervals.ts";
import { fitVisits, short } from "../../model/visit-pattern.ts";
import { innermostIntervals } from "../../npmle/innermost.ts";
import { solveNpmle } from "../../npmle/solver.ts";
import { stepCdf } from "../../npmle/step-cdf.ts";
import { log1p } from "../../numeric/math.ts";
import { finiteRange, sum } from "../../numeric/vectors.ts";
import type { Parameters } from "../design.ts";
import { piecewiseLaw } from "./event-laws.ts";

const MOST_PIECES = 6;
const EVENTS_PER_PIECE = 8;

export function cohortFromPilot(input: Input): Parameters {
  const intervals = readIntervals(input);
  const [least, last] = finiteRange(intervals.left, intervals.right);
  if (least < 0)
    input.fail("The pilot data have negative times.", "Count time from each subject's entry.");
  const { pieces, rates } = fitHazards(input, intervals);
  const visits = fitVisits(intervals, piecewiseLaw(pieces, rates), last);
  return {
    event: { law: "piecewise", pieces, rates },
    visits,
    followUp: Math.max(...visits.ends),
  };
}

/**
 * Piecewise constant hazards that pass through the NPMLE at a few times, with about as many events
 * between each two.
 */
function fitHazards(input: Input, intervals: Intervals): { pieces: number[]; rates: number[] } {
  const cells = innermostIntervals(intervals);
  const { mass, converged } = solveNpmle(cells, intervals.weight);
  if (!converged)
    input.fail("The estimate of the pilot's event law did not converge.", "Set `event` yourself.");
  const { from, to, cdf } = stepCdf(cells, mass, intervals);
  // The middle of each flat stretch, since just after a jump the estimate is too high.
  const known = to.slice(0, -1).map((end, k) => ({ time: (end + from[k + 1]) / 2, share: cdf[k] }));
  const points = known.filter(({ time }) => time > 0);
  if (points.length === 0)
    input.fail(
      "The pilot data cannot place the event law.",
      "They need subjects with and without the event at some time.",
    );

  const reach = points.at(-1)!.share;
  const count = Math.min(
    MOST_PIECES,
    Math.ceil((reach * sum(intervals.weight)) / EVENTS_PER_PIECE),
  );
  const knots = new Set(
    Array.from({ length: count }, (_, k) =>
      points.find(({ share }) => share >= reach * ((k + 1) / count))!,
    ),
  );
  const path = [{ time: 0, share: 0 }, ...knots];
  const rates = path
    .slice(1)
    .map(({ time, share }, k) =>
      short((log1p(-path[k].share) - log1p(-share)) / (time - path[k].time)),
    );
  return { pieces: path.slice(1, -1).map(({ time }) => time), rates };
}
