// The tables, figures and prose of a report, read back from its page. So an export shows just what
// the report does, and needs nothing stored for it.
import { parseHTML } from "linkedom";
import type { Table } from "../tables.ts";

/** A drawing without its outer element, in pixels. */
export interface Drawing {
  title: string;
  width: number;
  height: number;
  body: string;
}

export interface Plate {
  title: string;
  caption: string;
  keys: { name: string; swatch: string }[];
  /** The two ends of a heat map's scale, if it has one. */
  ramp?: [string, string];
  /** Each panel at each width that it was drawn at, the widest first. */
  panels: Drawing[][];
}

export interface Exhibits {
  title: string;
  answers: string[];
  warnings: string[];
  methods: string[];
  tables: Table[];
  plates: Plate[];
}

const textOf = (node?: Node | null): string => node?.textContent ?? "";
const all = (parent: ParentNode, selector: string): Element[] => [
  ...parent.querySelectorAll(selector),
];

export function exhibitsOf(report: string): Exhibits {
  const { document } = parseHTML(report);
  const exhibits: Exhibits = {
    title: textOf(document.querySelector("h1")),
    answers: all(document, ".answer p").map(textOf),
    warnings: all(document, ".warnings li").map(textOf),
    methods: all(document, ".methods").map(textOf),
    tables: [],
    plates: [],
  };
  // Out of the page, a table needs its section's heading.
  let heading = "";
  for (const element of all(document, "h2, .table, figure")) {
    if (element.matches("h2")) heading = element.matches(".plain") ? "" : textOf(element);
    else if (element.matches("figure")) exhibits.plates.push(plateOf(element, heading));
    else if (!element.closest(".diagnostics")) exhibits.tables.push(tableIn(element, heading));
  }
  return exhibits;
}

function tableIn(element: Element, heading: string): Table {
  const header = all(element, "th");
  return {
    title: [heading, textOf(element.querySelector("caption"))].filter(Boolean).join(": "),
    header: header.map(textOf),
    numeric: header.map((cell) => cell.matches(".number")),
    cells: all(element, "tbody tr").map((row) => all(row, "td").map(textOf)),
    note: textOf(element.querySelector("p")) || undefined,
  };
}

const ESCAPED = /[&<>"]/g;

export function escapeXml(text: string): string {
  return printableText(text).replace(ESCAPED, (sign) => `&#${sign.charCodeAt(0)};`);
}

/** XML and TeX have no place for control characters. */
export function printableText(text: string): string {
  return text.replace(/[\p{Cc}\p{Cs}\u2028\u2029\ufffe\uffff]/gu, " ");
}

/** The children as XML, which is stricter than HTML. */
function xmlOf(parent: Element): string {
  const write = (node: Node): string => {
    if (node.nodeType === node.TEXT_NODE) return escapeXml(textOf(node));
    const element = node as Element;
    if (element.localName === "style") return "";
    const attributes = [...element.attributes]
      .filter(({ name, value }) => value !== "" && !name.startsWith("aria-"))
      .map(({ name, value }) => ` ${name}="${escapeXml(value)}"`);
    return `<${element.localName}${attributes.join("")}>${xmlOf(element)}</${element.localName}>`;
  };
  return [...parent.childNodes].map(write).join("");
}

function plateOf(figure: Element, heading: string): Plate {
  const drawingOf = (svg: Element, title: string): Drawing => ({
    title,
    width: Number(svg.getAttribute("width")),
    height: Number(svg.getAttribute("height")),
    body: xmlOf(svg),
  });
  const panels = all(figure, "div:not(.narrow) > svg").map((svg) => {
    const holder = svg.parentElement!;
    const isTwice = holder.matches(".wide");
    // The first release had a panel's title in h4.
    const title = textOf((isTwice ? holder.parentElement! : holder).querySelector("b, h4"));
    const narrow = isTwice ? [holder.nextElementSibling!.firstElementChild!] : [];
    return [svg, ...narrow].map((each) => drawingOf(each, title));
  });
  const ramp = figure.querySelector(".ramp");
  // A folded figure has its title on the fold.
  const title = textOf(
    figure.querySelector("h3") ?? figure.closest("details")?.querySelector("summary")?.firstChild,
  ).trim();
  return {
    title,
    caption:
      `${[heading, title].filter(Boolean).join(": ")}. ${textOf(figure.querySelector("figcaption"))}`.replace(
        /^\. /,
        "",
      ),
    keys: all(figure, ".legend svg").map((swatch) => ({
      name: textOf(swatch.parentElement),
      swatch: xmlOf(swatch),
    })),
    ramp: ramp ? (textOf(ramp.parentElement).split(/ {2}(?=\S+$)/) as [string, string]) : undefined,
    panels,
  };
}
