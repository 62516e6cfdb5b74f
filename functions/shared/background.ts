// The last good run, which a new run's data are held against.
import type { Background } from "../../core/jobs/extracts/drift.ts";
import { profileSchema } from "../../core/jobs/extracts/profile.ts";
import { isSimulation } from "../../core/jobs/job.ts";
import { PROFILE, keys } from "../../events/keys.ts";
import { type Manifest, latestRecord } from "../../events/records.ts";
import { type Store, Unreadable, getJson } from "./store.ts";

export async function latestRun(store: Store, name: string): Promise<string | undefined> {
  return (await getJson(store, keys.latest(name), latestRecord))?.run;
}

export async function backgroundOf(
  store: Store,
  { name, job, inputs, previous }: Manifest,
  warnings: string[] = [],
): Promise<Background | undefined> {
  if (isSimulation(job)) return undefined;
  const isScheduled = previous !== undefined;
  const background = { warnings, bySubject: isScheduled };
  const run = isScheduled ? previous : await latestRun(store, name);
  if (!run) return background;
  try {
    const earlier = await getJson(store, keys.result({ name, run }, PROFILE), profileSchema);
    // A job in the inbox that now names another file has not drifted.
    return isScheduled || earlier?.file === inputs[0].name
      ? { ...background, earlier }
      : background;
  } catch (error) {
    if (!(error instanceof Unreadable)) throw error;
    const warning = `The data were not compared with those of the last good run. ${error.message}`;
    return { ...background, warnings: [...warnings, warning] };
  }
}
