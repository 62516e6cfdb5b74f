export const STYLE = `
* { box-sizing: border-box; }
body { margin: 0; color: #1c2127; background: #fff; font: 16px/1.55 system-ui, -apple-system, "Segoe UI", Roboto, sans-serif; }
main { max-width: 808px; margin: 0 auto; padding: 32px 24px 64px; overflow-wrap: anywhere; }
h1 { font-size: 1.7rem; line-height: 1.2; margin: 0 0 4px; }
h2 { font-size: 1.2rem; margin: 40px 0 8px; padding-bottom: 4px; border-bottom: 1px solid #d9dee4; }
h3 { font-size: 1rem; margin: 0 0 4px; }
p { margin: 8px 0; }
.quiet, figcaption { color: #59636e; font-size: 0.875rem; font-weight: 400; }
.answer, .warnings { margin: 20px 0; padding: 8px 16px; border-left: 4px solid #0072b2; background: #f1f7fb; }
.answer { font-size: 1.075rem; }
.warnings { border-color: #e69f00; background: #fdf7ea; font-size: 0.925rem; }
.warnings h2 { margin: 4px 0; padding: 0; border: 0; font-size: 1rem; }
.warnings ul { margin: 4px 0; padding-left: 20px; }
figure { margin: 20px 0 28px; break-inside: avoid; }
figure div > svg { width: 100%; height: auto; }
svg text { white-space: pre; }
.panels { display: grid; grid-template-columns: repeat(3, 1fr); gap: 8px 5px; align-items: end; }
.panels.of-2 { grid-template-columns: repeat(2, 1fr); }
figure b { display: block; margin: 4px 0 0; font-size: 0.8125rem; line-height: 1.3; }
.narrow { display: none; }
.legend { display: flex; flex-wrap: wrap; gap: 2px 18px; margin: 0 0 4px; padding: 0; list-style: none; font-size: 0.875rem; }
.legend svg { margin-right: 6px; }
.ramp { display: inline-block; width: 90px; height: 10px; border: 1px solid #d9dee4; }
details { margin: 12px 0; }
summary { cursor: pointer; font-weight: 600; }
.scroll { position: relative; overflow-x: auto; }
.table { margin: 20px 0; }
details > .table { margin-top: 4px; }
caption { padding-bottom: 4px; text-align: left; font-size: 1rem; font-weight: 600; }
details:not(.diagnostics > *, .measures > *) > .table caption { position: absolute; clip-path: inset(50%); width: 1px; height: 1px; overflow: hidden; }
table { width: 100%; border-collapse: collapse; border-block: 1px solid #59636e; font-size: 0.875rem; line-height: 1.35; font-variant-numeric: tabular-nums; }
th, td { padding: 5px 14px 5px 0; text-align: left; vertical-align: top; overflow-wrap: break-word; border-bottom: 1px solid #e8ebef; }
th { vertical-align: bottom; border-bottom-color: #8a939d; }
th:last-child, td:last-child { padding-right: 0; }
tr:last-child td { border-bottom: 0; }
.number { text-align: right; }
dt { margin-top: 8px; font-weight: 600; }
dd { margin: 0; }
.runs { padding: 0; list-style: none; }
.runs li { padding: 10px 0; border-bottom: 1px solid #e8ebef; }
a { color: #0064a0; }
pre { padding: 12px; background: #f5f6f8; font-size: 0.8125rem; white-space: pre-wrap; }
@media screen and (max-width: 560px) {
  main { padding: 20px 14px 40px; }
  h1 { font-size: 1.4rem; }
  .panels, .panels.of-2 { grid-template-columns: 1fr; }
  table { font-size: 0.8125rem; }
  th, td { padding-right: 8px; }
  .wide { display: none; }
  .narrow { display: block; }
}
@page { size: A4; margin: 18mm; }
@media print {
  main { max-width: none; padding: 0; print-color-adjust: exact; }
  h2, h2 + .quiet, h3, summary { break-after: avoid; }
  .scroll { overflow: visible; }
  .table, tr { break-inside: avoid; }
  table { font-size: 0.75rem; }
  th, td { padding-right: 8px; }
  .warnings details::details-content { content-visibility: visible; }
}
`;
