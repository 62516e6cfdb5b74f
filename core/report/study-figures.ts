import { clamp } from "../numeric/math.ts";
import type { SimulationJob } from "../study/job.ts";
import type { Performance } from "../study/results.ts";
import { type SimulationOutcome, describeScenario, levelOf } from "../study/simulation.ts";
import { formatValue } from "../text.ts";
import type { Figure, Layer } from "./figure.ts";
import { groupBy } from "./grid.ts";

const BANDS = "Bands are 95% Monte Carlo intervals.";
const ALONG_TIME = { coverage: "Coverage", bias: "Bias", width: "Mean width of the interval" };

export function scenarioName(row: Performance, names: string[]): string {
  return describeScenario(Object.fromEntries(names.map((name) => [name, row[name]])));
}

export function seriesName({ method, group, series }: Performance): string {
  return [method, group, series].filter((part) => part !== null).join(", ");
}

function limits({ measure, value, mcse }: Performance): [number, number] {
  const ends = [-1.96, 1.96].map((z) => (value ?? NaN) + z * (mcse ?? 0));
  return (measure === "coverage" || measure === "rejection" ? ends.map((end) => clamp(end, 0, 1)) : ends) as [
    number,
    number,
  ];
}

function lineWithBand(series: string, rows: Performance[], along: string): Layer[] {
  const sorted = rows.toSorted((a, b) => Number(a[along]) - Number(b[along]));
  const [x, y] = [sorted.map((row) => Number(row[along])), sorted.map((row) => row.value ?? NaN)];
  return [
    {
      mark: "band",
      series,
      x,
      low: sorted.map((row) => limits(row)[0]),
      high: sorted.map((row) => limits(row)[1]),
    },
    { mark: "line", series, x, y },
    ...(x.length <= 12 ? [{ mark: "dots" as const, series, x, y }] : []),
  ];
}

/** The numeric parameter that a power curve runs along: the one with the most values. */
export function powerAxis({ varied, result }: SimulationOutcome): string | undefined {
  const count = (name: string): number => new Set(result.performance.map((row) => row[name])).size;
  const numeric = Object.keys(varied).filter((name) => varied[name] === "number" && count(name) > 1);
  return numeric.sort((a, b) => count(a) - count(b)).at(-1);
}

export function studyFigures(job: SimulationJob, outcome: SimulationOutcome): Figure[] {
  return [...rejectionFigures(job, outcome), ...timeFigures(job, outcome)];
}

function rejectionFigures(job: SimulationJob, outcome: SimulationOutcome): Figure[] {
  const along = powerAxis(outcome);
  const others = Object.keys(outcome.varied).filter((name) => name !== along);
  const rows = outcome.result.performance.filter((row) => row.measure === "rejection" && row.at === null);
  const axis = { label: "Rejection rate", percent: true, include: [0] };
  const level = `The dotted line is the level, ${formatValue(job.alpha)}.`;
  const several = new Set(rows.map((row) => row.term)).size > 1;

  return groupBy(rows, (row) =>
    [several && row.term, along && scenarioName(row, others)].filter(Boolean).join(", "),
  ).map(([title, own]): Figure => {
    if (along) {
      const layers = groupBy(own, seriesName).flatMap(([series, points]) =>
        lineWithBand(series, points, along),
      );
      return {
        title,
        caption: `How often each test rejects. ${BANDS} ${level}`,
        x: { label: along },
        y: axis,
        layers: [...layers, { mark: "rule", y: job.alpha }],
      };
    }
    const y = [...own.keys()];
    const layers: Layer[] = [
      {
        mark: "segments",
        x: own.map((row) => limits(row)[0]),
        x2: own.map((row) => limits(row)[1]),
        y,
        y2: y,
      },
      { mark: "dots", x: own.map((row) => row.value ?? NaN), y },
      { mark: "rule", x: job.alpha },
    ];
    const categories = own.map((row) =>
      [seriesName(row), ...others.map((name) => formatValue(row[name]))].join(", "),
    );
    return {
      title,
      caption: `How often each test rejects, with 95% Monte Carlo intervals. ${level}`,
      x: axis,
      y: { label: "", categories },
      layers,
    };
  });
}

function timeFigures(job: SimulationJob, { result, varied }: SimulationOutcome): Figure[] {
  const levels = [...new Set(job.methods.map(levelOf))];
  return Object.entries(ALONG_TIME).flatMap(([measure, label]) => {
    const rows = result.performance.filter(
      (row) =>
        row.measure === measure &&
        row.at !== null &&
        row.at2 === null &&
        !["quantile", "bandwidth"].includes(row.term!),
    );
    return groupBy(rows, (row) =>
      [`${label}: ${row.term}`, scenarioName(row, Object.keys(varied))].filter(Boolean).join(", "),
    ).map(([title, own]): Figure => {
      const rules = measure === "coverage" ? levels : measure === "bias" ? [0] : [];
      return {
        title,
        caption: `${label} at each time. ${BANDS}${measure === "coverage" ? " The dotted line is the stated level." : ""}`,
        x: { label: "Time" },
        y: { label, percent: measure === "coverage", include: measure === "coverage" ? [0.85, 1] : [0] },
        layers: [
          ...groupBy(own, seriesName).flatMap(([series, points]) => lineWithBand(series, points, "at")),
          ...rules.map((y): Layer => ({ mark: "rule", y })),
        ],
      };
    });
  });
}
