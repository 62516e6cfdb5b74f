declare module "lz4js" {
  /** Returns where the output now ends. */
  export function decompressBlock(
    source: Uint8Array,
    output: Uint8Array,
    start: number,
    length: number,
    outputStart: number,
  ): number;
}
