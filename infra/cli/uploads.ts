// Which files `submit` uploads, and under which names.
import { dirname, isAbsolute, relative, resolve, sep } from "node:path";
import { InputError } from "../../core/errors.ts";
import { sha256 } from "../../core/study/hash.ts";
import { readJob } from "../../core/study/job-file.ts";
import { isSimulation } from "../../core/study/job.ts";
import { otherFiles } from "../../core/study/other-files.ts";
import { INBOX, SCHEDULED, isClutter, isJobFile } from "../../events/keys.ts";
import { isFolderJob, requireData } from "../../functions/shared/inbox.ts";
import { readUserFile } from "../files.ts";

export interface Upload {
  key: string;
  bytes: Uint8Array;
  /** If the file starts a run of its own name: the hash of the data that the run is to have. */
  starts?: { sha256?: string };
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
    const job = readJob(bytes, file);
    const entry: Omit<Upload, "key"> = { bytes };
    found.set(resolve(file), entry);
    if (isSimulation(job)) entry.starts = {};
    else if (job.every !== undefined) area = SCHEDULED;
    for (const other of otherFiles(job.methods).map((name) => pathFrom(file, name)))
      named.set(other, await readUserFile(other));
    if ((isSimulation(job) && !job.pilot) || isFolderJob(file.replaceAll(sep, "/"), bytes)) continue;

    const data = requireData(job, file);
    const path = pathFrom(file, data);
    if (!isSimulation(job) && job.every !== undefined && /[*?]/.test(data)) continue;
    named.set(path, await readUserFile(path));
    entry.starts = { sha256: sha256(named.get(path)!) };
  }
  for (const [path, bytes] of named) found.set(path, { bytes });
  for (const file of files.filter((each) => !found.has(resolve(each)))) {
    const bytes = await readUserFile(file);
    found.set(resolve(file), { bytes, starts: { sha256: sha256(bytes) } });
  }

  const root = commonFolder([...found.keys()]);
  return [...found].map(([path, { bytes, starts }]) => {
    const name = relative(root, path).replaceAll(sep, "/");
    if (isClutter(name))
      throw new InputError({
        file: path,
        cause: "The bucket ignores hidden and temporary files.",
        remedy: "Rename it.",
      });
    return { key: area + name, bytes, starts: area === INBOX ? starts : undefined };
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
  while (paths.some((path) => relative(folder, path).split(sep)[0] === "..")) folder = dirname(folder);
  return folder;
}
