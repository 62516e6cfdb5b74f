// Failures and warnings, counted over replicates.

export interface Message {
  text: string;
  count: number;
  /** The first replicate that gave it. */
  replicate?: number;
  /** What else that replicate said, which may explain it. */
  context?: string[];
}

/**
 * Messages that differ only in their numbers, or in the rows that they list, count as one; the
 * first stands for them.
 */
export type Messages = Map<string, Message>;

const MOST_MESSAGES = 20;

export function patternOf(text: string): string {
  return text
    .replace(/ Likewise .* rows in all\./, "")
    .replace(/-?\d[\d.e+-]*/g, "#")
    .replace(/#(, #)*( and #( more)?)?/g, "#")
    .replace(/(# \w+)s\b/g, "$1");
}

export function countMessage(messages: Messages, message: Message): void {
  const full = !messages.has(patternOf(message.text)) && messages.size >= MOST_MESSAGES;
  const text = full ? "(other messages)" : message.text;
  const known = messages.get(patternOf(text));
  if (known) known.count += message.count;
  else messages.set(patternOf(text), { ...message, text });
}

export function totalCount(messages: Messages): number {
  return [...messages.values()].reduce((total, { count }) => total + count, 0);
}
