// Plays a tutorial as its reader would: saves its files, runs its commands, and puts what they print
// into the page. `npm run docs -- --tutorials` stores the pages and their pictures, and the tests
// compare.
import { spawnSync } from "node:child_process";
import { copyFileSync, mkdtempSync, readFileSync, readdirSync, rmSync } from "node:fs";
import { symlinkSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

const ROOT = fileURLToPath(new URL("..", import.meta.url));
const PAGES = join(ROOT, "docs/tutorials");

export const TUTORIALS = readdirSync(PAGES).filter((file) => file.endsWith(".md"));

export function play(tutorial: string, keepPictures = false): string {
  const folder = mkdtempSync(join(tmpdir(), "betwixt-"));
  symlinkSync(join(ROOT, "examples"), join(folder, "examples"), "junction");
  let lastRun = "";
  const print = (line: string): string => {
    const words = line.match(/'[^']*'|\S+/g)!.slice(2);
    const args = words.map((word) => (word === "RUN" ? lastRun : word.replaceAll("'", "")));
    const command = [join(ROOT, "dist/cli.cjs"), ...args];
    const ended = spawnSync(process.execPath, command, { cwd: folder, encoding: "utf8" });
    if (ended.status !== 0 && ended.status !== 2) throw new Error(`${line}\n${ended.stderr}`);
    lastRun = /^Report: (.*)\/report\.html$/m.exec(ended.stdout)?.[1] ?? lastRun;
    const said = ended.stderr.split("\n").filter((each) => /^(Warning|Error): /.test(each));
    const lines = [line, ...ended.stdout.trimEnd().split("\n"), ...said].filter(Boolean);
    return `${lines.join("\n").replace(/\/[\da-f]{16}\//g, "/…/")}\n`;
  };
  try {
    const page = readFileSync(join(PAGES, tutorial), "utf8").replace(
      /^```(console|\w+ file=(\S+))\n([^]*?)^```/gm,
      (whole: string, _: string, file: string | undefined, text: string) => {
        if (file) writeFileSync(join(folder, file), text);
        return file
          ? whole
          : `\`\`\`console\n${text
              .match(/^\$ .*/gm)!
              .map(print)
              .join("")}\`\`\``;
      },
    );
    for (const [, picture] of keepPictures ? page.matchAll(/\]\(([\w-]+\.svg)\)/g) : [])
      copyFileSync(join(folder, picture), join(PAGES, picture));
    return page;
  } finally {
    rmSync(folder, { recursive: true });
  }
}
