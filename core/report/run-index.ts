// `results/index.html`. The page is its own record, a line a run, so that one conditional write
// keeps it whole.
import { Html, markup } from "./html.ts";
import { renderPage } from "./page.ts";

export interface ListedRun {
  name: string;
  run: string;
  state: string;
  requestedAt: string;
  /** The answer, or what stands in its way. */
  note: string;
}

const MOST_RUNS = 1000;
const ENTRY = '<li data-run="';

/** The page with this run's entry replaced, or removed if only its id is given. */
export function updateRunIndex(page: string, run: ListedRun | Pick<ListedRun, "run">): string {
  const entries = page
    .split("\n")
    .filter((line) => line.startsWith(ENTRY) && !line.includes(` ${run.run}">`));
  if ("name" in run) entries.push(entryOf(run));
  const newest = entries.sort().reverse().slice(0, MOST_RUNS);
  return renderPage(
    "Runs",
    markup`<p class="quiet">Newest first, up to ${MOST_RUNS}. <code>betwixt status</code> lists them all.</p>
<ul class="runs">\n${new Html(newest.join("\n"))}\n</ul>`,
  );
}

function entryOf({ name, run, state, requestedAt, note }: ListedRun): string {
  const path = [...name.split("/"), run, state === "done" ? "report.html" : "status.json"]
    .map(encodeURIComponent)
    .join("/");
  const time = new Date(requestedAt).toISOString();
  const entry = markup`<li data-run="${time} ${run}"><a href="./${path}">${name}</a> <span class="quiet">${state}, ${time.slice(0, 16).replace("T", " ")} UTC</span><br>${note.slice(0, 400)}</li>`;
  return entry.markup.replace(/[\r\n]/g, " ");
}
