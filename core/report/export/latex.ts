// A whole document that any TeX engine compiles, with tables to copy into a paper.
import { type Exhibits, printableText } from "./exhibits.ts";
import { columnShares, manuscript } from "./manuscript.ts";

const GREEK =
  "alpha beta gamma delta varepsilon zeta eta theta iota kappa lambda mu nu xi - pi rho varsigma sigma tau upsilon varphi chi psi omega";
const MATHS = {
  "≥": "geq",
  "≤": "leq",
  "≠": "neq",
  "≈": "approx",
  "∞": "infty",
  "×": "times",
  "±": "pm",
  "→": "rightarrow",
  Δ: "Delta",
};

const COMMANDS = new Map<string, string>([
  ...[..."&%$#_{}"].map((sign): [string, string] => [sign, `\\${sign}`]),
  ...[..."[]*`'\""].map((sign): [string, string] => [sign, `{${sign}}`]),
  ...Object.entries({
    "\\": "textbackslash",
    "~": "textasciitilde",
    "^": "textasciicircum",
    "<": "textless",
    ">": "textgreater",
    "|": "textbar",
    "\u2003": "quad",
  }).map(([sign, name]): [string, string] => [sign, `\\${name}{}`]),
  ...[
    ...Object.entries(MATHS),
    ...GREEK.split(" ").map((name, k) => [String.fromCharCode(0x3b1 + k), name]),
  ]
    .filter(([, name]) => name !== "-")
    .map(([sign, name]): [string, string] => [sign, `\\ensuremath{\\${name}}`]),
]);

function escaped(text: string): string {
  return [...printableText(text)]
    .map((sign) => COMMANDS.get(sign) ?? sign)
    .join("")
    .replace(/-(?=-)/g, "-{}");
}

/** pdfTeX stops at a character that its fonts lack; this has it print the code instead. */
function standIns(body: string): string[] {
  return [...new Set(body.match(/[^ -ž\n–—‘’“”…]|[ĦħĸĿŀŉŦŧ]/gu))].map((sign) => {
    const code = sign.codePointAt(0)!.toString(16).toUpperCase().padStart(4, "0");
    return `  \\DeclareUnicodeCharacter{${code}}{[U+${code}]}`;
  });
}

export function toLatex(exhibits: Exhibits): string {
  const row = (cells: string[]): string => `${cells.map(escaped).join(" & ")} \\\\`;
  const body = manuscript(exhibits, {
    title: (text) => `\\section*{${escaped(text)}}`,
    heading: (text) => `\\subsection*{${text}}`,
    paragraph: escaped,
    table(table) {
      const { title, header, numeric, cells, note } = table;
      const columns = columnShares(table).map(
        (share, k) =>
          `>{\\ragged${numeric[k] ? "left" : "right"}\\arraybackslash}p{\\dimexpr${(share - 0.0005).toFixed(4)}\\linewidth-2\\tabcolsep}`,
      );
      const head = ["\\toprule", row(header), "\\midrule"];
      return [
        `{\\small\\begin{longtable}{${columns.join("")}}`,
        `\\caption{${escaped(title)}} \\\\`,
        ...[...head, "\\endfirsthead", ...head, "\\endhead"],
        ...cells.map(row),
        "\\bottomrule",
        ...(note
          ? [
              `\\multicolumn{${header.length}}{p{0.95\\linewidth}}{\\footnotesize ${escaped(note)}} \\\\`,
            ]
          : []),
        "\\end{longtable}}",
      ].join("\n");
    },
  }).join("\n\n");
  return [
    "\\documentclass[a4paper]{article}",
    "\\usepackage[margin=20mm]{geometry}",
    "\\usepackage{array,booktabs,longtable,iftex,parskip}",
    "\\ifPDFTeX",
    "  \\usepackage[T1]{fontenc}",
    ...standIns(body),
    "\\fi",
    "\\setlength{\\LTcapwidth}{\\linewidth}",
    "\\begin{document}",
    body,
    "\\end{document}\n",
  ].join("\n");
}
