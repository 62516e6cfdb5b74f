import { decompressBlock } from "lz4js";

/** An LZ4 frame. The library's own frame reader misplaces block checksums. */
export function decompressLz4Frame(frame: Uint8Array): Uint8Array {
  const view = new DataView(frame.buffer, frame.byteOffset, frame.length);
  if (view.getUint32(0, true) !== 0x184d2204) throw new Error("an LZ4 frame is damaged");
  const flags = frame[4];
  const [blockChecksum, contentSize, dictionaryId] = [
    flags & 0x10 ? 4 : 0,
    flags & 0x08 ? 8 : 0,
    flags & 0x01 ? 4 : 0,
  ];
  const largestBlock = 1 << (8 + 2 * ((frame[5] >> 4) & 7));

  const blocks: { bytes: Uint8Array; stored: boolean }[] = [];
  for (let at = 7 + contentSize + dictionaryId, word; (word = view.getUint32(at, true)) !== 0;) {
    const length = word & 0x7fffffff;
    blocks.push({ bytes: frame.subarray(at + 4, at + 4 + length), stored: word !== length });
    at += 4 + length + blockChecksum;
  }

  // Linked blocks refer back to earlier ones, so all share one output. A byte expands to 255 at
  // most.
  const output = new Uint8Array(
    blocks.reduce((size, { bytes }) => size + Math.min(largestBlock, 255 * bytes.length), 0),
  );
  let written = 0;
  for (const { bytes, stored } of blocks) {
    if (stored) output.set(bytes, written);
    written = stored
      ? written + bytes.length
      : decompressBlock(bytes, output, 0, bytes.length, written);
  }
  if (written > output.length) throw new Error("an LZ4 frame is damaged");
  return output.slice(0, written);
}
