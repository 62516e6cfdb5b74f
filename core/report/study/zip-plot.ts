// The zip plot of Morris, White and Crowther (2019): why intervals miss, and on which side.
import type { Layer, Panels } from "../../results/figure.ts";
import { describeScenario } from "../../simulation/performance.ts";
import type { SimulationOutcome } from "../../simulation/simulation.ts";
import { formatValue } from "../../text.ts";
import { termName } from "../terms.ts";

const MOST_PANELS = 6;

type Sample = SimulationOutcome["samples"][number];
type Interval = Sample["intervals"][number];

function misses([lower, , upper]: Interval, truth: number): boolean {
  return truth < lower || truth > upper;
}

/** The distance from the truth, as a share of the interval's reach on that side. */
function strain([lower, estimate, upper]: Interval, truth: number): number {
  return (
    Math.abs(estimate - truth) /
      Math.max(0, estimate > truth ? estimate - lower : upper - estimate) || 0
  );
}

function panelOf({
  method,
  scenario,
  quantity,
  truth,
  intervals,
}: Sample): Panels["panels"][number] {
  const ranked = intervals
    .map((interval) => ({
      interval,
      missed: misses(interval, truth),
      strain: strain(interval, truth),
    }))
    .sort((a, b) => Number(a.missed) - Number(b.missed) || a.strain - b.strain || 0)
    .map((entry, rank) => ({ ...entry, height: (rank + 1) / intervals.length }));
  const segments = (series: string, missed: boolean): Layer => {
    const own = ranked.filter((entry) => entry.missed === missed);
    const [x, x2] = [0, 2].map((end) => own.map(({ interval }) => interval[end]));
    const y = own.map(({ height }) => height);
    return { mark: "segments", series, x, x2, y, y2: y };
  };
  const { group, series, term, at } = quantity;
  return {
    title: [method, group, series, describeScenario(scenario)].filter(Boolean).join(", "),
    x: { label: at === null ? termName(term!) : `${termName(term!)} at ${formatValue(at)}` },
    y: { label: "Rank", percent: true, include: [0, 1] },
    layers: [segments("covers", false), segments("misses", true), { mark: "rule", x: truth }],
  };
}

export function zipPlots({ samples }: SimulationOutcome): Panels[] {
  const missed = ({ intervals, truth }: Sample): number =>
    intervals.filter((interval) => misses(interval, truth)).length / intervals.length;
  const all = samples.filter(({ quantity }) => !quantity.term!.endsWith("_ratio"));
  if (all.length === 0) return [];
  const worst = new Set(all.toSorted((a, b) => missed(b) - missed(a)).slice(0, MOST_PANELS));
  const which =
    all.length > worst.size
      ? ` These are the ${worst.size} of ${all.length} that missed most often.`
      : "";
  return [
    {
      title: "The intervals themselves",
      caption: `Each line is one of the first replicates' intervals, ranked by how nearly it misses the truth (dotted). Misses on one side mean bias; on both, intervals that are too narrow.${which}`,
      panels: all.filter((sample) => worst.has(sample)).map(panelOf),
    },
  ];
}
