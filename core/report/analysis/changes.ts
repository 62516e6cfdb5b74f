// How a repeated analysis differs from its last run.
import type { AnalysisOutcome } from "../../jobs/analysis.ts";
import type { Section } from "../../jobs/section.ts";
import type { Figure } from "../../results/figure.ts";
import { withLimits } from "../../results/presenting.ts";
import type { Estimate, Row } from "../../results/rows.ts";
import { formatNumber, formatValue, plural } from "../../text.ts";
import { gridOf } from "../grid.ts";
import { type Html, markup } from "../html.ts";
import { drawFigure } from "../plots/plot.ts";
import { drawTable } from "../tables.ts";
import { turnoverSentence } from "../trend.ts";

export interface EarlierRun {
  run: string;
  data: string;
  outcome: AnalysisOutcome;
}

const MOST_FIGURES = 4;

export function changesSection(earlier: EarlierRun, data: string, outcome: AnalysisOutcome): Html {
  const [before, now] = [earlier.outcome.rowCount, outcome.rowCount];
  const difference =
    now === before ? "as many" : `${Math.abs(now - before)} ${now > before ? "more" : "fewer"}`;
  return markup`<section class="changes"><h2>What changed since the last run</h2>
${outcome.drift?.map((warning) => markup`<p><strong>Warning.</strong> ${warning}</p>`)}
<p>${data} has ${plural(now, "row")}: ${difference} ${now === before ? "as" : "than"} the ${formatValue(before)} of ${earlier.data} in run ${earlier.run}.</p>
${outcome.turnover && turnoverSentence(outcome.turnover)}
${outcome.sections.map((section) => methodChanges(section, earlier.outcome, outcome))}
<p class="quiet">The p-values and intervals do not allow for looking at the data again and again.</p>
<h2>This run</h2></section>`;
}

function methodChanges(section: Section, earlier: AnalysisOutcome, outcome: AnalysisOutcome): Html {
  const { label, method } = section;
  const before = earlier.sections.find((each) => each.label === label && each.method === method);
  if (!before) return markup`<p><strong>${label}</strong> is new in this run.</p>`;
  const own = ({ result }: AnalysisOutcome): Estimate[] =>
    result.estimates.filter((row) => row.method === label);
  const rows = sideBySide(own(earlier), own(outcome));
  const figures = (section.figures ?? []).flatMap((figure, index) =>
    withEarlierCurves(figure, before.figures?.[index]),
  );
  return markup`<p><strong>${label}, before.</strong> ${before.headline}</p><p><strong>${label}, now.</strong> ${section.headline}</p>
${figures.slice(0, MOST_FIGURES).map(drawFigure)}${rows.length > 0 && drawTable({ title: `${label}, before and now`, ...gridOf(rows) })}`;
}

/**
 * A curve's points are compared where both runs report them; any other figure is listed even if one
 * run lacks it.
 */
function sideBySide(before: Estimate[], now: Estimate[]): Row[] {
  const keyOf = ({ group, series, term, at, at2, from, to }: Estimate): string =>
    [group, series, term, at, at2, from, to].join("\0");
  const [old, current] = [before, now].map((rows) => new Map(rows.map((row) => [keyOf(row), row])));
  return [...new Map([...current, ...old])].flatMap(
    ([key, { group, series, term, at, at2, from, to }]) => {
      const [was, is] = [old.get(key), current.get(key)];
      if (!(was && is) && (at !== null || from !== null)) return [];
      const change = (is?.estimate ?? NaN) - (was?.estimate ?? NaN);
      return {
        ...{ group, series, term, at, at2, from, to },
        before: shown(was),
        now: shown(is),
        change: Number.isFinite(change) ? Number(change.toPrecision(3)) : null,
        "p before": was?.p == null ? null : formatNumber(was.p),
        "p now": is?.p == null ? null : formatNumber(is.p),
      };
    },
  );
}

function shown(row?: Estimate): string | null {
  return row?.estimate == null ? null : withLimits(row, (value) => formatNumber(value, 4));
}

/** Nothing, unless the earlier figure is the same kind of plot and has curves. */
function withEarlierCurves(figure: Figure, before?: Figure): Figure[] {
  const frame = ({ title, x, y }: Figure): string =>
    JSON.stringify([title, x.label, y.label, y.categories]);
  if (!before || frame(before) !== frame(figure)) return [];
  const curves = before.layers
    .filter(({ mark }) => mark === "line")
    .map((layer) => ({ ...layer, earlier: true }));
  if (curves.length === 0) return [];
  return [
    {
      ...figure,
      caption: `${figure.caption} The last run is in grey.`,
      layers: [...curves, ...figure.layers],
    },
  ];
}
