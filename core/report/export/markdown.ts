import { type Exhibits, printableText } from "./exhibits.ts";
import { manuscript } from "./manuscript.ts";

/** Whatever CommonMark, GitHub or Pandoc would take for markup, a link or a list. */
function escaped(text: string): string {
  return printableText(text)
    .replace(/[\\`*_[\]<>|~$&#^@{}]|:(?=\/\/)|(?<=www)\./g, "\\$&")
    .replace(/^ +/, "");
}

const line = (cells: string[]): string => `| ${cells.join(" | ")} |`;
const paragraph = (text: string): string => escaped(text).replace(/^(\d*)([-+=.):])/, "$1\\$2");

export function toMarkdown(exhibits: Exhibits): string {
  const parts = manuscript(exhibits, {
    title: (text) => `# ${escaped(text)}`,
    heading: (text) => `## ${text}`,
    paragraph,
    table: ({ title, header, numeric, cells, note }, number) =>
      [
        `**Table ${number}.** ${escaped(title)}\n`,
        line(header.map(escaped)),
        line(numeric.map((right) => (right ? "--:" : "---"))),
        ...cells.map((row) => line(row.map(escaped))),
        ...(note ? [`\n${paragraph(note)}`] : []),
      ].join("\n"),
  });
  return `${parts.join("\n\n")}\n`;
}
