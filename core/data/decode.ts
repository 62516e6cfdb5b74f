import { isUtf8 } from "node:buffer";

export function startsWith(bytes: Uint8Array, magic: string, offset = 0): boolean {
  return [...magic].every((letter, i) => bytes[offset + i] === letter.charCodeAt(0));
}

function encodingOf(bytes: Uint8Array): string {
  if (startsWith(bytes, "\xff\xfe\0\0")) return "utf-32le";
  if (startsWith(bytes, "\0\0\xfe\xff")) return "utf-32be";
  if (startsWith(bytes, "\xff\xfe")) return "utf-16le";
  if (startsWith(bytes, "\xfe\xff")) return "utf-16be";
  // Without a mark, UTF-16 shows by the zero bytes beside ASCII characters.
  const head = bytes.subarray(0, 1000);
  const zeros = (parity: number): number => head.filter((byte, i) => byte === 0 && i % 2 === parity).length;
  if (zeros(1) > head.length / 4) return "utf-16le";
  if (zeros(0) > head.length / 4) return "utf-16be";
  return isUtf8(bytes) ? "utf-8" : "windows-1252";
}

function decodeUtf32(bytes: Uint8Array, littleEndian: boolean): string {
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  return Array.from({ length: bytes.length >> 2 }, (_, i) =>
    String.fromCodePoint(Math.min(view.getUint32(4 * i, littleEndian), 0x10ffff)),
  ).join("");
}

/** Text as any editor or spreadsheet saves it, with plain line feeds and no byte-order marks. */
export function decodeText(bytes: Uint8Array): string {
  const encoding = encodingOf(bytes);
  const decoder = encoding.startsWith("utf-32") ? undefined : new TextDecoder(encoding);
  // Unless it is streaming, Node 20 takes Windows-1252 for Latin-1.
  const body = encoding === "windows-1252" && startsWith(bytes, "\xef\xbb\xbf") ? bytes.subarray(3) : bytes;
  const text = decoder
    ? decoder.decode(body, { stream: true }) + decoder.decode()
    : decodeUtf32(bytes, encoding.endsWith("le"));
  const plain = text.replaceAll("\ufeff", "").replace(/\r{1,2}\n|\r/g, "\n");
  // DOS tools end a file with Ctrl-Z.
  return plain.endsWith("\x1a") ? plain.slice(0, -1) : plain;
}
