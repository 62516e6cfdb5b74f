export interface RunOptions {
  /** A folder, or s3://name. By default `bucket`. */
  bucket?: string;
  /** Threads; by default one a core. */
  workers?: number;
  /** Files, as for `--plugin`. */
  plugins?: string[];
  /** Its folder under results/: by default the job file's name, or `job`. */
  name?: string;
  /** Compute everything again. */
  force?: boolean;
  /** `share` is how much of the present round is done. */
  onProgress?(progress: { round: number; share: number }): void;
}

/** What `fit` or `simulate` returns, and where the run's files are. */
export type FinishedRun<Result> = Result & {
  name: string;
  run: string;
  folder: string;
  report: string;
};
