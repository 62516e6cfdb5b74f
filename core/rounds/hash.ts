import { createHash } from "node:crypto";
import { compareText } from "../text.ts";

export function sha256(content: Uint8Array | string): string {
  return createHash("sha256").update(content).digest("hex");
}

/** JSON that does not depend on the order of keys, and keeps infinities apart. */
export function canonical(value: unknown): string {
  return JSON.stringify(value, (_, part: unknown) => {
    if (typeof part === "number" && !Number.isFinite(part)) return String(part);
    if (typeof part !== "object" || part === null || Array.isArray(part)) return part;
    return Object.fromEntries(Object.entries(part).sort(([a], [b]) => compareText(a, b)));
  });
}

export function digest(...parts: unknown[]): string {
  return sha256(canonical(parts)).slice(0, 32);
}
