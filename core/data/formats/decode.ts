import { isUtf8 } from "node:buffer";

export function startsWith(bytes: Uint8Array, magic: string, offset = 0): boolean {
  return [...magic].every((letter, i) => bytes[offset + i] === letter.charCodeAt(0));
}

/** Undefined if the bytes are not Unicode. */
function unicodeOf(bytes: Uint8Array): string | undefined {
  if (startsWith(bytes, "\xff\xfe\0\0")) return "utf-32le";
  if (startsWith(bytes, "\0\0\xfe\xff")) return "utf-32be";
  if (startsWith(bytes, "\xff\xfe")) return "utf-16le";
  if (startsWith(bytes, "\xfe\xff")) return "utf-16be";
  // Without a mark, UTF-16 shows by the zero bytes beside ASCII characters.
  const head = bytes.subarray(0, 1000);
  const zeros = (parity: number): number =>
    head.filter((byte, i) => byte === 0 && i % 2 === parity).length;
  if (zeros(1) > head.length / 4) return "utf-16le";
  if (zeros(0) > head.length / 4) return "utf-16be";
  return isUtf8(bytes) ? "utf-8" : undefined;
}

function decodeUtf32(bytes: Uint8Array, littleEndian: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return Array.from({ length: bytes.length >> 2 }, (_, i) =>
    String.fromCodePoint(Math.min(view.getUint32(4 * i, littleEndian), 0x10ffff)),
  ).join("");
}

function decodeAs(encoding: string, bytes: Uint8Array): string {
  if (encoding.startsWith("utf-32")) return decodeUtf32(bytes, encoding.endsWith("le"));
  // Unless it is streaming, Node 20 takes Windows-1252 for Latin-1.
  const decoder = new TextDecoder(encoding);
  return decoder.decode(bytes, { stream: true }) + decoder.decode();
}

/** Windows-1252, but for runs that are valid UTF-8: files get pasted together. */
function decodeWestern(bytes: Uint8Array): string {
  const known = new Map<string, string>();
  const latin1 = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("latin1");
  return latin1.replace(/[\x80-\xff]+/g, (run) => {
    const own = Buffer.from(run, "latin1");
    if (!known.has(run)) known.set(run, decodeAs(isUtf8(own) ? "utf-8" : "windows-1252", own));
    return known.get(run)!;
  });
}

export function isEncoding(name: string): boolean {
  try {
    return Boolean(new TextDecoder(name));
  } catch {
    return false;
  }
}

/** Text as any editor or spreadsheet saves it, with plain line feeds. `legacy` is the encoding of what is not Unicode. */
export function decodeText(bytes: Uint8Array, legacy?: string): string {
  const encoding = unicodeOf(bytes) ?? legacy;
  const text = encoding === undefined ? decodeWestern(bytes) : decodeAs(encoding, bytes);
  const plain = text.replaceAll("\ufeff", "").replace(/\r{1,2}\n|\r/g, "\n");
  // DOS tools end a file with Ctrl-Z.
  return plain.endsWith("\x1a") ? plain.slice(0, -1) : plain;
}
