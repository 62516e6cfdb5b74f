import { isUtf8 } from "node:buffer";
import { analyse } from "chardet";
import iconv from "iconv-lite";
import { bufferOf } from "./values.ts";

export function startsWith(bytes: Uint8Array, magic: string, offset = 0): boolean {
  return [...magic].every((letter, i) => bytes[offset + i] === letter.charCodeAt(0));
}

/** Names are the web's, where latin1 means Windows-1252. */
const standardName = (name: string): string => new TextDecoder(name).encoding;

export function isEncoding(name: string): boolean {
  try {
    return iconv.encodingExists(standardName(name));
  } catch {
    return false;
  }
}

/** UTF-16 or UTF-32, if the bytes are either. */
function wideEncoding(head: Uint8Array): string | undefined {
  if (isUtf8(head) && !head.includes(0)) return undefined;
  const found = analyse(head).find(
    ({ name, confidence }) => /^UTF-[13]/.test(name) && confidence > 50,
  );
  // Without a mark, UTF-16 shows by the zero bytes beside ASCII characters.
  const unmarked = head.filter((byte) => byte === 0).length > head.length / 4;
  return found?.name ?? (unmarked ? "utf-16" : undefined);
}

/**
 * UTF-8, or else the code page. That is never guessed: on a table's few accents a detector is
 * often wrong, and would change labels silently.
 */
export function decodeNarrow(bytes: Uint8Array, codePage?: string): string {
  const buffer = bufferOf(bytes);
  if (isUtf8(buffer)) return buffer.toString();
  return iconv.decode(buffer, codePage ? standardName(codePage) : "windows-1252");
}

/** Text as any editor or spreadsheet saves it, with plain line feeds. */
export function decodeText(bytes: Uint8Array, codePage?: string): string {
  const wide = wideEncoding(bytes.subarray(0, 1000));
  const text = wide
    ? iconv.decode(bufferOf(bytes), wide)
    : (codePage ?? isUtf8(bytes))
      ? decodeNarrow(bytes, codePage)
      : // Files get pasted together, so some words may be in UTF-8 and others not.
        bufferOf(bytes)
          .toString("latin1")
          .replace(/[\x80-\xff]+/g, (run) => decodeNarrow(Buffer.from(run, "latin1")));
  const plain = text.replaceAll("\ufeff", "").replace(/\r{1,2}\n|\r/g, "\n");
  // DOS tools end a file with Ctrl-Z.
  return plain.endsWith("\x1a") ? plain.slice(0, -1) : plain;
}
