// Which files `submit` uploads, and under which names.
import { dirname, isAbsolute, relative, resolve, sep } from "node:path";
import { readJob } from "../../../core/jobs/job-file.ts";
import { isSimulation } from "../../../core/jobs/job.ts";
import { otherFiles } from "../../../core/jobs/other-files.ts";
import { InputError } from "../../../core/results/errors.ts";
import { sha256 } from "../../../core/rounds/hash.ts";
import { INBOX, SCHEDULED, isClutter, isJobFile } from "../../../events/keys.ts";
import { dataOf, isFolderJob } from "../../../functions/shared/inbox.ts";
import { isPattern } from "../../../functions/shared/schedules/extracts.ts";
import { readUserData, readUserFile } from "../../files.ts";
import { holdsJob } from "../../submission.ts";

export interface Upload {
  key: string;
  bytes: Uint8Array;
  /** If the file starts a run: the hashes of the uploaded data files that the run is to have. */
  runsOn?: string[];
}

/**
 * The files with the data that their jobs name, named from the folder that holds them all. Jobs come first,
 * or their data would get the default analysis. If a job has `every`, they all go to `scheduled/`.
 */
export async function uploadsOf(files: string[]): Promise<Upload[]> {
  const found = new Map<string, Omit<Upload, "key">>();
  const named = new Map<string, Uint8Array>();
  let area = INBOX;
  for (const file of files.filter(isJobFile)) {
    const bytes = await readUserFile(file);
    // Data in JSON go up with the job that names them.
    if (!holdsJob(file, bytes)) continue;
    const job = readJob(bytes, file);
    const isScheduled = !isSimulation(job) && job.every !== undefined;
    if (isScheduled) area = SCHEDULED;
    const servesFolder = isFolderJob(file.replaceAll(sep, "/"), bytes);
    const data = servesFolder ? undefined : dataOf(job, file);
    const names = data === undefined || (isScheduled && isPattern(data)) ? [] : [data];
    const paths = [...otherFiles(job), ...names].map((name) => pathFrom(file, name));
    for (const path of paths) named.set(path, await readUserData(path));
    const runsOn = servesFolder ? undefined : paths.map((path) => sha256(named.get(path)!));
    found.set(resolve(file), { bytes, runsOn });
  }
  for (const [path, bytes] of named) found.set(path, { bytes });
  for (const file of files.filter((each) => !found.has(resolve(each)))) {
    const bytes = await readUserData(file);
    found.set(resolve(file), { bytes, runsOn: [sha256(bytes)] });
  }

  const root = commonFolder([...found.keys()]);
  return [...found].map(([path, { bytes, runsOn }]) => {
    const name = relative(root, path).replaceAll(sep, "/");
    if (isClutter(name))
      throw new InputError({
        file: path,
        cause: "The bucket ignores hidden and temporary files.",
        remedy: "Rename it.",
      });
    return { key: area + name, bytes, runsOn: area === INBOX ? runsOn : undefined };
  });
}

function pathFrom(file: string, name: string): string {
  if (!isAbsolute(name)) return resolve(dirname(file), name);
  throw new InputError({
    file,
    cause: `"${name}" is absolute.`,
    remedy: "Give a path relative to the job file.",
  });
}

function commonFolder(paths: string[]): string {
  let folder = dirname(paths[0]);
  const apart = paths.find((path) => isAbsolute(relative(folder, path)));
  if (apart)
    throw new InputError({
      file: apart,
      cause: `It is on another drive than ${paths[0]}.`,
      remedy: "Submit the two apart.",
    });
  while (paths.some((path) => relative(folder, path).split(sep)[0] === ".."))
    folder = dirname(folder);
  return folder;
}
