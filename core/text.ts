/** A number for people to read: `digits` significant digits, whole numbers in full, a dash for none. */
export function formatNumber(value: number | null | undefined, digits = 3): string {
  if (value == null || Number.isNaN(value)) return "–";
  if (!Number.isFinite(value)) return value > 0 ? "Inf" : "-Inf";
  const size = Math.abs(value);
  if (size >= 1e15 || (size > 0 && size < 1e-4)) return value.toExponential(digits - 1);
  const rounded = value.toPrecision(digits);
  return Number.isInteger(value) || rounded.includes("e") ? value.toFixed(0) : rounded;
}

/** A time or a setting: up to six digits, without trailing zeros. */
export function formatValue(value: unknown): string {
  if (typeof value !== "number") return value == null ? "–" : String(value);
  return Number.isFinite(value) && !Number.isInteger(value)
    ? String(Number(value.toPrecision(6)))
    : formatNumber(value);
}

/** A design's parameter. One with parts is stored as JSON, and shown as a job would write it. */
export function formatSetting(value: unknown): string {
  const text =
    typeof value === "object" && value !== null ? JSON.stringify(value) : formatValue(value);
  return /^[[{]/.test(text) ? text.replaceAll('"', "").replace(/[,:]/g, "$& ") : text;
}

/** An estimated time: up to four digits, without trailing zeros. */
export function formatTime(time: number | null): string {
  return formatValue(time === null || Math.abs(time) >= 1e4 ? time : Number(time.toPrecision(4)));
}

export function capitalised(text: string): string {
  return text.charAt(0).toUpperCase() + text.slice(1);
}

export function formatPercent(share: number | null | undefined, decimals = 1): string {
  return share == null || Number.isNaN(share) ? "–" : `${(100 * share).toFixed(decimals)}%`;
}

/** A confidence level or a test's level: "95%", "2.5%". */
export function formatLevel(level: number): string {
  return `${formatValue(100 * level)}%`;
}

export function plural(count: number, noun: string, nouns = `${noun}s`): string {
  return `${formatValue(count)} ${count === 1 ? noun : nouns}`;
}

/** "a, b and c", cut short after `most`. */
export function listOf(items: readonly string[], most = 6): string {
  const shown =
    items.length > most ? [...items.slice(0, most), `${items.length - most} more`] : items;
  return shown.length < 2 ? shown.join("") : `${shown.slice(0, -1).join(", ")} and ${shown.at(-1)}`;
}

/** By code unit, so the same in every locale. */
export function compareText(a: string, b: string): number {
  return a < b ? -1 : a > b ? 1 : 0;
}

/** Splits at a character wherever it stands outside brackets and quotes, and trims the parts. */
export function splitOutsideBrackets(text: string, separator: string): string[] {
  const parts = [""];
  let depth = 0;
  for (const [token] of text.matchAll(/"[^"]*"|`[^`]*`|(?<!\w)'[^']*'|./gs)) {
    if ("([".includes(token)) depth++;
    else if (")]".includes(token)) depth = Math.max(depth - 1, 0);
    if (depth === 0 && token === separator) parts.push("");
    else parts[parts.length - 1] += token;
  }
  return parts.map((part) => part.trim());
}
