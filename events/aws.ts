// The parts of AWS's own events that we read.
import * as z from "zod";
import { type Arrival, type Failure, failMessage, runMessage } from "./messages.ts";

const object = z.object({ key: z.string() });

/** S3 through EventBridge, as the stack has it. */
const objectCreated = z.object({
  "detail-type": z.literal("Object Created"),
  time: z.iso.datetime(),
  detail: z.object({ object }),
});

/** S3's own notification, for a bucket that calls the function directly. */
const notification = z.object({
  Records: z.array(
    z.object({ eventName: z.string(), eventTime: z.iso.datetime(), s3: z.object({ object }) }),
  ),
});

const testEvent = z.object({ Event: z.literal("s3:TestEvent") });

function decodeKey(key: string): string {
  try {
    return decodeURIComponent(key.replaceAll("+", " "));
  } catch {
    return key;
  }
}

/**
 * A notification's key is URL-encoded. Whether EventBridge's is, sources disagree, so both readings are given:
 * ingest passes over a key that does not exist, and a second look at one that does is harmless.
 */
function objectsOf(event: unknown): Arrival[] {
  const parsed = z.union([objectCreated, notification, testEvent]).parse(event);
  if ("Event" in parsed) return [];
  if ("Records" in parsed) {
    return parsed.Records.filter(({ eventName }) => eventName.includes("ObjectCreated")).map(
      ({ eventTime, s3 }) => ({
        key: decodeKey(s3.object.key),
        time: eventTime,
      }),
    );
  }
  const { key } = parsed.detail.object;
  return [...new Set([key, decodeKey(key)])].map((each) => ({ key: each, time: parsed.time }));
}

/** The new objects under `prefix`, named from there. */
export function arrivalsOf(event: unknown, prefix = ""): Arrival[] {
  return objectsOf(event)
    .filter(({ key }) => key.startsWith(prefix))
    .map(({ key, time }) => ({ key: key.slice(prefix.length), time }));
}

/** What `Catch` adds to a state's input. */
export const caughtMessage = failMessage.omit({ error: true }).extend({
  caught: z.object({ Error: z.string().nullish(), Cause: z.string().nullish() }),
});

export const executionEnded = z.object({
  detail: z.object({
    status: z.enum(["SUCCEEDED", "FAILED", "TIMED_OUT", "ABORTED"]),
    input: z
      .string()
      .transform((text): unknown => JSON.parse(text))
      .pipe(runMessage),
    error: z.string().nullish(),
    cause: z.string().nullish(),
  }),
});

/** How an execution ended, as its event says, and `DescribeExecution` too. */
export interface Ending {
  status: string;
  error?: string | null;
  cause?: string | null;
}

const AGAIN = "Drop the file again: finished blocks are kept.";

const EXPLANATIONS: [name: RegExp, cause: string, remedy: string][] = [
  [/^ABORTED$/, "The execution was stopped.", AGAIN],
  [
    /^TIMED_OUT$/,
    "The execution passed the state machine's time limit.",
    `Deploy with more \`concurrency\`. ${AGAIN}`,
  ],
  [
    /Timedout|Timeout/,
    "One step that cannot be split took longer than Lambda's 15 minutes.",
    "Use `betwixt run`, which has no time limit.",
  ],
  [
    /OutOfMemory|ExitError/,
    "A function crashed again and again, most likely for lack of memory.",
    `Deploy with more \`memory\`. ${AGAIN}`,
  ],
  [
    /TooManyRequests/,
    "Lambda kept refusing calls: the account's concurrency is used up.",
    `Deploy with less \`concurrency\`, or raise the quota. ${AGAIN}`,
  ],
];

/** Says in words why AWS ended something, from the name and the cause that it gives. */
export function explain(name: string, detail?: string | null): Failure {
  const [, cause, remedy] = EXPLANATIONS.find(([pattern]) => pattern.test(name)) ?? [
    undefined,
    `AWS reported ${name}${detail ? `: ${detail.slice(0, 500)}` : ""}.`,
    AGAIN,
  ];
  return { kind: "internal", message: `${cause} ${remedy}`, cause, remedy };
}
