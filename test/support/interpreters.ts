import { spawnSync } from "node:child_process";

const runs = (...command) => spawnSync(command[0], command.slice(1)).status === 0;
export const hasR = runs("Rscript", "-e", "library(survival)");
export const hasPython = runs("python3", "--version");
