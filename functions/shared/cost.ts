// What work costs on AWS.

/** List prices in US dollars, without the free tier. */
export const PRICES = {
  region: "us-east-1",
  date: "2026-12-21",
  /** Lambda on arm64. */
  gbSecond: 0.0000133334,
  invocation: 0.0000002,
  /** Step Functions, Standard. */
  transition: 0.000025,
  /** S3: a put, copy or list; a get. */
  write: 0.000005,
  read: 0.0000004,
};

/** One function call. A span is a run of blocks stored together. */
export function callCost(seconds: number, spans: number, memoryMb: number): number {
  const call = PRICES.invocation + 2 * PRICES.transition + PRICES.write + 3 * PRICES.read;
  const span = 3 * PRICES.write + PRICES.read;
  return call + spans * span + seconds * (memoryMb / 1024) * PRICES.gbSecond;
}

export function shardsCost(
  shards: readonly { seconds: number; tasks: unknown[] }[],
  memoryMb: number,
): number {
  return shards.reduce(
    (total, { seconds, tasks }) => total + callCost(seconds, tasks.length, memoryMb),
    0,
  );
}

export function formatDollars(dollars: number): string {
  return `$${dollars >= 0.1 || dollars === 0 ? dollars.toFixed(2) : Number(dollars.toPrecision(2))}`;
}
