import { expect, test } from "vitest";
import { readTable } from "../../../core/data/formats/read-table.ts";
import { analyse } from "../../../core/jobs/analysis.ts";
import { defaultJob } from "../../../core/jobs/default-job.ts";
import { toCsv } from "../../../core/report/summary.ts";
import { generated } from "../../support/samples.ts";

const repeated = generated("recurrent-answers", { n: 60 });

test.each([
  ["left,right,x,y\n0,2,1,1\n1,3,2,2\n", ["npmle"]],
  ["time,positive,total,x\n1,1,4,0\n2,3,4,0\n", ["npmle"]],
  ["id,time,status,group\n1,1,0,a\n1,3,1,a\n2,2,1,b\n", ["npmle", "npmle by group", "logrank"]],
  ["left,right,group\n0,2,a\n1,3,a\n", ["npmle"]],
  ["left,right,cause\n0,2,relapse\n1,3,death\n2,,none\n", ["competing-risks"]],
  ["left1,right1,left2,right2\n0,3,2,5\n4,,1,2\n", ["bivariate-npmle"]],
  ["time,exact,leftCensored,rightCensored\n1,12,2,3\n2,6,4,2\n", ["doubly-censored"]],
  [toCsv(Object.keys(repeated[0]), repeated), ["repeated-status"]],
  ["x,y\n1,5\n2,3\n3,4\n", ["isotonic"]],
  ["x\n1\n2\n4\n5\n", ["log-concave"]],
])("the first analysis suits the columns, and runs: %#", async (text, labels) => {
  const bytes = Buffer.from(text);
  const job = await defaultJob({ name: "file", bytes });
  const { estimates } = analyse(job, await readTable(bytes, "file"));
  expect([...new Set(estimates.map(({ method }) => method))]).toEqual(labels);
});

test("repeated answers are regressed on every spare column, whatever it is called", async () => {
  const bytes = Buffer.from("id,start,stop,event,x,value,age,count\n1,0,1,1,2,3,4,5\n");
  expect((await defaultJob({ name: "file", bytes })).methods[0].covariates).toEqual([
    "x",
    "value",
    "age",
  ]);
});

test("a falling trend is fitted as falling", async () => {
  expect(
    (await defaultJob({ name: "file", bytes: Buffer.from("x,y\n1,5\n2,3\n3,4\n") })).methods[0]
      .direction,
  ).toBe("decreasing");
});
