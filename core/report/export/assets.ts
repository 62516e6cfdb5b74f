// The font and the rasteriser, which the build packs into the code: Lambda has no packages, and
// figures should not depend on a machine's fonts.
import { gunzipSync } from "fflate";
import * as packed from "./assets.generated.ts";

const unpacked = (text: string): Uint8Array<ArrayBuffer> =>
  new Uint8Array(gunzipSync(Buffer.from(text, "base64")));

/** Arimo, which has Arial's measures. */
export const font = (): Uint8Array<ArrayBuffer> => unpacked(packed.font);
export const rasteriser = (): Uint8Array<ArrayBuffer> => unpacked(packed.rasteriser);
