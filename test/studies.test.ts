import { expect, test } from "vitest";
import { listStudies, loadStudy } from "../infra/studies.ts";

test.each(await listStudies("studies"))(
  "%s: every cell has a valid job, or a reason",
  async (name) => {
    const { cells } = await loadStudy(`studies/${name}`);
    expect(cells.length).toBeGreaterThan(0);
    expect(cells.filter(({ source, instruction }) => !source && !instruction.skip)).toEqual([]);
  },
);
