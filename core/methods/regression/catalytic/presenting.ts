// The answer of `catalytic` in a sentence, and its plots.
import {
  type CurveDetail,
  NO_MAXIMUM,
  bandedLine,
  effectsHeadline,
  forestFigure,
} from "../../../model/reporting/presenting.ts";
import type { Figure, Layer } from "../../../results/figure.ts";
import type { GroupFit, Presentation } from "../../../results/fit.ts";
import { limitsText, perGroup, rowsOf } from "../../../results/presenting.ts";
import { formatNumber, formatPercent, formatValue } from "../../../text.ts";
import type { Options } from "./options.ts";

const AT_ZERO = "with every covariate at 0 or its reference level";

export function present(fits: GroupFit<CurveDetail>[], options: Options): Presentation {
  const { level, pieces = [], sensitivity, specificity } = options;
  const style = { level, ratio: "hazard_ratio" } as const;
  const hasEffects = fits[0].detail.names.length > 0;
  const correction = (sensitivity ?? specificity) ? ", corrected for the test's errors," : "";
  const headline = perGroup(fits, (fit) => {
    const [all] = rowsOf(fit, "sample_prevalence");
    const first = `The prevalence${correction} is ${formatPercent(all.estimate)}${limitsText(all, level, formatPercent)}.`;
    if (!fit.diagnostics.converged) return `${first} ${NO_MAXIMUM}`;
    const highest = rowsOf(fit, "force_of_infection").reduce((a, b) =>
      b.estimate! > a.estimate! ? b : a,
    );
    const where =
      highest.from === null
        ? "is"
        : `is highest from age ${formatValue(highest.from)}${highest.to === Infinity ? " on" : ` to ${formatValue(highest.to)}`}, at`;
    const force = `The force of infection ${where} ${formatNumber(highest.estimate)}${limitsText(highest, level)}${hasEffects ? `, ${AT_ZERO}` : ""}.`;
    return [
      first,
      force,
      ...(hasEffects ? [effectsHeadline([{ ...fit, group: null }], style)] : []),
    ].join(" ");
  });

  const fitted = fits.filter(({ diagnostics }) => diagnostics.converged);
  const prevalences = fitted.map(({ group, detail }): Figure => ({
    title: group ?? undefined,
    caption: `The fitted prevalence with pointwise limits. The dots are the sample's own shares${correction.slice(0, -1)}.`,
    x: { label: "Time" },
    y: { label: "Prevalence", percent: true, include: [0] },
    layers: detail.curves,
  }));
  const force: Figure = {
    caption: `The force of infection in each piece, with its limits${hasEffects ? `, and ${AT_ZERO}` : ""}.`,
    x: { label: "Time" },
    y: { label: "Force of infection", include: [0] },
    layers: fitted.flatMap(forceLayers),
  };
  return {
    headline,
    figures: [
      ...prevalences,
      ...(pieces.length > 0 && fitted.length > 0 ? [force] : []),
      ...(hasEffects ? [forestFigure(fits, style)] : []),
    ],
  };
}

/** The steps end where the curves of prevalence do. */
function forceLayers(fit: GroupFit<CurveDetail>): Layer[] {
  const rows = rowsOf(fit, "force_of_infection");
  const curve = fit.detail.curves.find((layer) => layer.mark === "line");
  const x = rows.flatMap(({ from, to }) => [
    from!,
    to === Infinity ? (curve?.x.at(-1) ?? from!) : to!,
  ]);
  return bandedLine(
    fit.group ?? undefined,
    x,
    rows.flatMap((row) => [row, row]),
  );
}
