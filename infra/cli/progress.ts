import { printable } from "./print.ts";

const WIDTH = 24;
/** Without a terminal, a line this often. */
const LOG_EVERY_MS = 10_000;

export function formatDuration(seconds: number): string {
  if (seconds < 90) return `${Math.max(1, Math.round(seconds))} s`;
  return seconds < 5400 ? `${Math.round(seconds / 60)} min` : `${(seconds / 3600).toFixed(1)} h`;
}

/** A bar with the time left, on standard error. */
export class ProgressBar {
  private started = { at: Date.now(), share: 0 };
  private round = 0;

  /** `logged` is when the last line counts as written. */
  constructor(
    private readonly name: string,
    private logged = Date.now(),
  ) {}

  update(round: number, share: number): void {
    const now = Date.now();
    if (round !== this.round) [this.round, this.started] = [round, { at: now, share }];
    const gained = share - this.started.share;
    const left =
      gained > 0
        ? `, ${formatDuration((((now - this.started.at) / 1000) * (1 - share)) / gained)} left`
        : "";
    const bar = "#".repeat(Math.round(WIDTH * share)).padEnd(WIDTH, "-");
    const line = `[${bar}] ${Math.floor(100 * share + 1e-6)}%${left}${round > 1 ? `, round ${round}` : ""}  ${printable(this.name)}`;
    if (process.stderr.isTTY) {
      process.stderr.write(`\r${line.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
    } else if (now - this.logged >= LOG_EVERY_MS) {
      this.logged = now;
      console.error(line);
    }
  }

  clear(): void {
    if (process.stderr.isTTY) process.stderr.write("\r\x1b[K");
  }
}

/** Until then a fit shows no progress, and afterwards not more often than this. */
const [QUIET_MS, REDRAW_MS] = [2000, 100];

/** Shows the rounds of a computation in this thread, if it turns out to be long. */
export function withProgress<Value>(
  name: string,
  run: (onBlock: (share: number) => void) => Value,
): Value {
  let bar: ProgressBar | undefined;
  let [round, due] = [1, Date.now() + QUIET_MS];
  try {
    return run((share) => {
      if (Date.now() >= due) {
        (bar ??= new ProgressBar(name, 0)).update(round, share);
        due = Date.now() + REDRAW_MS;
      }
      if (share === 1) round++;
    });
  } finally {
    bar?.clear();
  }
}
