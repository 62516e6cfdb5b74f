import { cp } from "node:fs/promises";
import { join } from "node:path";
import { INBOX } from "../../../events/keys.ts";
import { packageFile } from "../../files.ts";

const JOBS = ["hepatitis.yaml", "coverage.yaml", "power.yaml"];
const DATA = ["data/hepatitis-a.parquet"];

/** Writes an example bucket. Files that are there already are left as they are. */
export async function init(folder: string): Promise<void> {
  const inbox = join(folder, INBOX);
  for (const file of [...DATA, ...JOBS])
    await cp(packageFile("examples", file), join(inbox, file), { force: false });
  console.log(`${inbox} now has an analysis of a hepatitis A survey (Keiding 1991) and two simulation studies.
Run one:             npx betwixt run ${join(inbox, JOBS[0])} --bucket ${folder}
Or serve the folder: npx betwixt watch ${folder}`);
}
