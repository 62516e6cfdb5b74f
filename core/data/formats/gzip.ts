import { createGunzip, gunzipSync } from "node:zlib";
import { requireWithin } from "../limits.ts";
import { startsWith } from "./decode.ts";
import { Guard } from "./guard.ts";
import { textMeter } from "./text/text-size.ts";

/** A first pass only measures, so that a file that is too large is refused without being held. */
export async function gunzip(
  bytes: Uint8Array,
  file: string,
  isBinary: (start: Uint8Array) => boolean,
): Promise<Uint8Array> {
  try {
    let [size, meter] = [0, textMeter(file)];
    for await (const chunk of createGunzip({ chunkSize: 1 << 18 }).end(
      bytes,
    ) as AsyncIterable<Uint8Array>) {
      if (size === 0 && isBinary(chunk)) meter = () => requireWithin("bytes", size, file);
      // R's own files are gzipped; their first bytes are enough to refuse them by.
      if (size === 0 && ["X\n\0", "RDX"].some((magic) => startsWith(chunk, magic))) return chunk;
      size += chunk.length;
      meter(chunk);
    }
    return gunzipSync(bytes);
  } catch (error) {
    throw new Guard(file, "gzip").blame(error);
  }
}
