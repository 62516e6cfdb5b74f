import { expect, test } from "vitest";
import { parseTime } from "../../infra/slurm/commands.ts";

test("a time limit is read in each form that sbatch's manual gives", () => {
  const forms = ["90", "90:30", "1:30:30", "2-1", "2-1:30", "2-1:30:30"];
  expect(forms.map(parseTime)).toEqual([5400, 5430, 5430, 176_400, 178_200, 178_230]);
  for (const text of ["", "0", "2h", "1:2:3:4"]) expect(() => parseTime(text)).toThrow("--time");
});
