// The functions that open runs.
import type { Operator } from "../../functions/shared/operator.ts";
import { cloudOperator } from "./operator.ts";
import { type Lambda, type LambdaContext, lambda, memoryMb } from "./runtime.ts";

/** Parsed, a file takes several times its size. */
const MEMORY_PER_BYTE = 8;

export function launcher(
  handler: (event: unknown, context: LambdaContext, operator: Operator) => Promise<unknown>,
): Lambda<void> {
  return lambda(
    async (event, context) => void (await handler(event, context, cloudOperator(context.store))),
    { mostBytes: (memoryMb() * 1e6) / MEMORY_PER_BYTE },
  );
}
