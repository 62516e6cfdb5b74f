// A figure as one SVG at a journal's width: its title, its legend, and its panels in rows.
import { HEAT } from "../plots/plot.ts";
import { type Drawing, type Plate, escapeXml } from "./exhibits.ts";

export interface Sheet {
  svg: string;
  /** In millimetres. */
  width: number;
  height: number;
}

/** Up to this many millimetres a figure is laid out for one column. */
const ONE_COLUMN = 120;
/** In pixels, at which text of 13 is 8.7 points on a sheet of 85 mm or 180 mm. */
const CANVAS = { narrow: 360, wide: 760 };
const LINE = 20;
const LETTER = 7;

function wrapped(text: string, pixels: number): string[] {
  const most = Math.floor(pixels / LETTER);
  return text.match(new RegExp(`\\S.{0,${most - 1}}(?=\\s|$)|\\S{${most}}`, "gsu")) ?? [];
}

function textAt(x: number, y: number, text: string, anchor = "start"): string {
  return `<text x="${x}" y="${y + 14}" text-anchor="${anchor}">${escapeXml(text)}</text>`;
}

export function sheetOf({ title, keys, ramp, panels }: Plate, width: number): Sheet {
  const isNarrow = width <= ONE_COLUMN;
  const drawings = panels.map((sizes) => (isNarrow ? sizes.at(-1)! : sizes[0]));
  const canvas = Math.max(
    isNarrow ? CANVAS.narrow : CANVAS.wide,
    ...drawings.map((each) => each.width),
  );
  const parts: string[] = [];
  let [x, y] = [0, 0];
  /** Sets things side by side, and starts a new row when one is full. */
  let rowHeight = 0;
  const endRow = (): void => void ([x, y, rowHeight] = [0, y + rowHeight, 0]);
  const place = (across: number, down: number, content: string): void => {
    if (x > 0 && x + across > canvas) endRow();
    parts.push(`<g transform="translate(${x},${y})">${content}</g>`);
    [x, rowHeight] = [x + across, Math.max(rowHeight, down)];
  };
  const paragraph = (lines: string[], indent: number): string =>
    lines.map((line, k) => textAt(indent, k * LINE, line)).join("");

  for (const line of wrapped(title, canvas)) place(canvas, LINE, textAt(4, 0, line));
  for (const { name, swatch } of keys) {
    const lines = wrapped(name, canvas - 40);
    place(
      54 + LETTER * name.length,
      LINE * lines.length,
      `<g transform="translate(4,4)">${swatch}</g>${paragraph(lines, 38)}`,
    );
  }
  if (ramp) {
    const start = 4 + LETTER * ramp[0].length;
    const stops = HEAT.map((colour, k) => `<stop offset="${k}" stop-color="${colour}"/>`).join("");
    place(
      canvas,
      LINE,
      `<defs><linearGradient id="ramp">${stops}</linearGradient></defs>${textAt(start - 6, 0, ramp[0], "end")}<rect x="${start}" y="5" width="60" height="10" fill="url(#ramp)"/>${textAt(start + 66, 0, ramp[1])}`,
    );
  }
  endRow();
  const titleLines = ({ title: own, width: across }: Drawing): string[] => wrapped(own, across - 8);
  const above = LINE * Math.max(0, ...drawings.map((each) => titleLines(each).length));
  for (const drawing of drawings)
    place(
      drawing.width,
      above + drawing.height,
      `${paragraph(titleLines(drawing), 4)}<g transform="translate(0,${above})" text-anchor="middle">${drawing.body}</g>`,
    );
  endRow();

  const height = Number(((width * y) / canvas).toFixed(2));
  const svg = `<svg xmlns="http://www.w3.org/2000/svg" width="${width}mm" height="${height}mm" viewBox="0 0 ${canvas} ${y}" font-family="Arial, Helvetica, Arimo, sans-serif" font-size="13" color="#000000" fill="#000000"><rect width="${canvas}" height="${y}" fill="#ffffff"/>${parts.join("")}</svg>\n`;
  return { svg, width, height };
}
