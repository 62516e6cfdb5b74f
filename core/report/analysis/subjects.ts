// The tables that open a paper's results: who was analysed, and which rows were not.
import { KINDS, type Tally } from "../../jobs/census.ts";
import type { Section } from "../../jobs/section.ts";
import { sum } from "../../numeric/vectors.ts";
import { capitalised, formatNumber, formatPercent, formatValue } from "../../text.ts";
import { type Table, tableOf } from "../tables.ts";

const MOST_ACROSS = 5;
const KIND_NAMES = [
  "At a known time",
  "Between two visits",
  "Before the first visit",
  "Right-censored",
  "Never seen",
];
const LOST = /^rows (left out|dropped)/;

/** Groups stand across the page while they fit, and else down it. */
export function subjectsTable({ census, words = {} }: Section): Table | undefined {
  if (!census) return undefined;
  const tallies = [...census.groups, ...(census.total ? [census.total] : [])];
  const events = ({ kinds }: Tally): number => sum(kinds.slice(0, 3));
  const share = (count: number, { kinds }: Tally): string =>
    `${formatValue(count)} (${formatPercent(count / sum(kinds), 0)})`;
  const spread = ([low, median, high]: number[]): string =>
    median === undefined
      ? ""
      : `${formatNumber(median)} (${formatNumber(low)} to ${formatNumber(high)})`;
  const unit = words.unit ? `, ${words.unit}` : "";
  const lines = [
    ["Subjects", ...tallies.map(({ kinds }) => formatValue(sum(kinds)))],
    ["Events", ...tallies.map((tally) => share(events(tally), tally))],
    ...KIND_NAMES.flatMap((name, k) =>
      tallies.some(({ kinds }) => kinds[k] > 0)
        ? [
            [
              k < 3 ? `\u2003${name}` : name,
              ...tallies.map((tally) => share(tally.kinds[k], tally)),
            ],
          ]
        : [],
    ),
    [`Follow-up${unit}`, ...tallies.map(({ followUp }) => spread(followUp))],
    [`Visit spacing${unit}`, ...tallies.map(({ spacing }) => spread(spacing))],
  ].filter((line) => line.slice(1).some(Boolean));
  const grid = [["Group", ...tallies.map(({ name }) => name)], ...lines];
  const [header, ...cells] =
    tallies.length <= MOST_ACROSS
      ? grid
      : grid[0].map((_, k) => grid.map((line) => line[k].trim()));
  const spacing = tallies.some((tally) => tally.spacing.length > 0)
    ? " Visit spacing is the time between the two visits around an event."
    : "";
  return tableOf(
    "Subjects and events",
    header,
    cells,
    1,
    `Counts (% of subjects), or median (quartiles). Follow-up ends at the visit that found the event, or else at the last.${spacing}`,
  );
}

/** The rows lost at each step, and whatever else the reading counted. */
export function flowTable({ counts, census }: Section, rowCount: number): Table | undefined {
  const entries = Object.entries(counts).filter(
    ([what]) => !(census && KINDS.some((kind) => kind === what)),
  );
  if (entries.length === 0) return undefined;
  const line = ([what, count]: [string, number]): string[] => [
    capitalised(what.replace(/^of cause/, "events $&")),
    formatValue(count),
  ];
  const lost = entries.filter(([what]) => LOST.test(what));
  const kept: [string, number][] =
    lost.length > 0
      ? [["rows of the file that remain", rowCount - sum(lost.map(([, count]) => count))]]
      : [];
  const steps: [string, number][] = [
    ["rows in the file", rowCount],
    ...lost,
    ...kept,
    ...entries.filter(([what]) => !LOST.test(what)),
  ];
  return tableOf("From the file to the analysis", ["Step", "Count"], steps.map(line), 1);
}
