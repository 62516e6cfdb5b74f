import { expect, test } from "vitest";
import { drawFigure } from "../../../core/report/plots/plot.ts";

const coloursOf = (names) => {
  const layers = names.map((series) => ({ mark: "line", series, x: [0, 1], y: [0, 1] }));
  const page = drawFigure({ x: { label: "x" }, y: { label: "y" }, layers, caption: "" }).markup;
  return [...page.matchAll(/M0 6H28" stroke="(#\w+)"/g)].map(([, colour]) => colour);
};

test("a level keeps its colour when it is a model's reference", () => {
  const [first, second] = coloursOf(["Active", "Placebo"]);
  expect(first).not.toBe(second);
  expect(coloursOf(["arm = Placebo", "arm = Active"])).toEqual([second, first]);
  expect(coloursOf(["dose = 10", "dose = 5"])).toEqual([second, first]);
});
