import { requireWithin } from "../../limits.ts";
import { decodeText } from "../decode.ts";

const [LINE_FEED, RETURN] = [10, 13];
const SEPARATORS = new Uint8Array(256);
for (const separator of ",;\t|[{") SEPARATORS[separator.charCodeAt(0)] = 1;

/** After a comment or a fence too, so that the error is about JSON. */
export function isJson(bytes: Uint8Array): boolean {
  return /^(\s*(\/\/|```).*\n)?\s*(\[\s*(\{|\[|\]\s*$)|\{\s*["}])/.test(
    decodeText(bytes.subarray(0, 1000)),
  );
}

/** Holds text against the limits a chunk at a time, without keeping it. */
export function textMeter(file: string): (chunk: Uint8Array) => void {
  const seen = { bytes: 0, feeds: 0, returns: 0, lineStart: 0 };
  const separators = new Float64Array(256);
  let json: boolean | undefined;
  return (chunk) => {
    json ??= isJson(chunk);
    requireWithin("bytes of text", seen.bytes + chunk.length, file);
    let longest = 0;
    for (let i = 0; i < chunk.length; i++) {
      const byte = chunk[i];
      if (SEPARATORS[byte]) separators[byte]++;
      if (byte !== LINE_FEED && byte !== RETURN) continue;
      if (byte === LINE_FEED) seen.feeds++;
      else seen.returns++;
      longest = Math.max(longest, seen.bytes + i - seen.lineStart);
      seen.lineStart = seen.bytes + i;
    }
    seen.bytes += chunk.length;
    // JSON may be all on one line, or have a line for each value.
    if (json) return requireWithin("cells", Math.max(...separators), file);
    const lines = Math.max(seen.feeds, seen.returns);
    requireWithin("rows", lines - 1, file);
    requireWithin("cells", lines + Math.max(...separators), file);
    requireWithin(
      "bytes in one line",
      Math.max(longest, seen.bytes - seen.lineStart),
      file,
      "Check that it is a table with one row a line.",
    );
  };
}
