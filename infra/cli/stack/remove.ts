import { refuse } from "../../../core/results/errors.ts";
import { listOf } from "../../../core/text.ts";
import { listStatuses } from "../../../functions/shared/status.ts";
import { findDeployed } from "../../deploy/deployed.ts";
import { withService } from "../../deploy/service.ts";
import { type StackFlags, openStack, regionOf } from "../../deploy/settings-file.ts";
import { runTool } from "../../deploy/tool.ts";
import { openStore } from "../../stores/open.ts";

export interface RemoveFlags extends StackFlags {
  force?: boolean;
}

export async function remove(flags: RemoveFlags): Promise<void> {
  const stack = await openStack(flags);
  const { bucket } =
    (await findDeployed(stack)) ??
    refuse(`There is no stack ${stack.name} in ${regionOf(stack)}.`, "Check --stage and --region.");
  if (bucket && !flags.force) {
    const statuses = await listStatuses(await openStore(bucket, regionOf(stack)));
    const running = statuses.filter(({ state, execution }) => state === "running" && execution);
    if (running.length > 0)
      refuse(
        `The stack is still at work on ${listOf(running.map(({ name }) => name))}.`,
        "Wait, use `betwixt cancel`, or add --force.",
      );
  }
  await withService(stack, (service) => runTool(service, "remove"));
  console.log(`${stack.name} is removed.`);
  if (bucket)
    console.log(`${bucket} stays, with its data and results. To use it again, set \`bucket\`.`);
}
