import { describe, expect, it } from "vitest";
import { Input } from "../../../core/data/input.ts";
import { tableOfColumns } from "../../../core/data/table.ts";
import { coefficientRows, ratioRows } from "../../../core/model/inference/coefficients.ts";
import { type Covariates, readCovariates } from "../../../core/model/terms/covariates.ts";
import { readProfiles } from "../../../core/model/terms/profiles.ts";

const data = {
  age: [30, 41, 52, 38, 67, 45, 59, 33],
  months: [361, 493, 625, 457, 805, 541, 709, 397],
  arm: ["b", "a", "c", "a", "b", "c", "a", "b"],
  dose: [1, 2, 10, 2, 1, 10, 1, 2],
  huge: [3e200, 1e200, 4e200, 1e200, 5e200, 9e200, 2e200, 6e200],
  one: [1, 1, 1, 1, 1, 1, 1, 1],
  slip: ["1.5", "2", "3", "4,5", "5", "6", "7", "8"],
};
const input = (): Input => new Input(tableOfColumns(data), {});
const original = ({ columns, centre, scale }: Covariates, j: number): number[] =>
  Array.from(columns[j], (value) => Math.round(value * scale[j] + centre[j]) + 0);

describe("covariates", () => {
  it("names indicators and products, and keeps their values", () => {
    const read = readCovariates(input(), {
      covariates: ["age", "arm", "age:arm"],
      reference: { arm: "b" },
    });
    expect(read.names).toEqual(["age", "arm=a", "arm=c", "age:arm=a", "age:arm=c"]);
    expect(original(read, 1)).toEqual([0, 1, 0, 1, 0, 0, 1, 0]);
    expect(original(read, 4)).toEqual([0, 0, 52, 0, 0, 45, 0, 0]);
  });

  it("makes a factor of numbers that have a reference", () => {
    expect(readCovariates(input(), { covariates: ["dose"], reference: { dose: 2 } }).names).toEqual(
      ["dose=1", "dose=10"],
    );
  });

  it("scales any size to unit variance", () => {
    const [column] = readCovariates(input(), { covariates: ["huge"] }).columns;
    expect(column.reduce((total, value) => total + value * value, 0)).toBeCloseTo(8, 12);
  });

  it.each([
    [["age", "one"], /"one" is constant/],
    [["age", "dose", "months"], /"months" is collinear with "age", so/],
    [["slip"], /row 4.*"4,5" is not a number/],
    [["aeg"], /no column "aeg"/],
  ])("refuses %j", (covariates, message) => {
    expect(() => readCovariates(input(), { covariates })).toThrow(message);
  });

  it("refuses a covariate that the strata absorb", () => {
    const strata = input().factor("arm");
    expect(() => readCovariates(input(), { covariates: ["arm"] }, { strata })).toThrow(
      /constant within each stratum/,
    );
  });

  it("codes a profile like the row that it equals", () => {
    const read = readCovariates(input(), { covariates: ["arm", "age", "age:arm"] });
    const [profile] = readProfiles(input(), read, [{ arm: "c", age: 52 }]);
    expect(profile.label).toBe("arm=c, age=52");
    read.columns.forEach((column, j) => expect(profile.values[j]).toBeCloseTo(column[2], 12));
    expect(readProfiles(input(), read, undefined).map(({ label }) => label)).toEqual([
      "arm=a",
      "arm=b",
      "arm=c",
    ]);
  });

  it("reports coefficients in the data's unit, and ratios under another term", () => {
    const fitted = { parameters: [1, 7], covariance: Float64Array.of(0.25, 0, 0, 9) };
    const rows = coefficientRows({ names: ["age"], scale: Float64Array.of(10) }, fitted, 0.95);
    expect(rows).toMatchObject([{ term: "age", estimate: 0.1, se: 0.05, statistic: 2 }]);
    expect(rows[0].p).toBeCloseTo(0.0455003, 6);
    const [ratio] = ratioRows(rows, "hazard_ratio");
    expect(ratio).toMatchObject({ term: "hazard_ratio", series: "age" });
    expect(ratio.upper).toBeCloseTo(Math.exp(0.1 + 1.959964 * 0.05), 6);
  });
});
