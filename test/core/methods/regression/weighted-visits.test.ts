import { describe, expect, it } from "vitest";
import { fixedMarker } from "../../../../core/designs/papers/regression/informative-visits.ts";
import { fit } from "../../../../core/library.ts";
import { timeBasis } from "../../../../core/methods/regression/weighted-visits/basis.ts";
import { findRoot } from "../../../../core/numeric/optimise/roots.ts";
import { integrate } from "../../../../core/numeric/quadrature.ts";
import { sum } from "../../../../core/numeric/vectors.ts";
import { expectSameWhenSharded } from "../../../support/pipeline.ts";
import { columnOf, expectClose, rowsOf } from "../../../support/results.ts";
import { generated } from "../../../support/samples.ts";

const weighted = (rows, options = {}) =>
  fit("weighted-visits", rows, { covariates: ["a"], sensitivity: false, ...options });
const effect = (result, term = "a") =>
  rowsOf(result, term).flatMap(({ estimate, se }) => [estimate, se]);

// The expected values of these six subjects come from a separate implementation.
const tiny = ["111", "110", "100", "110", "100", "000"].flatMap((findings, id) =>
  [...findings].map((found, k) => ({
    id,
    time: k + 1,
    event_free: Number(found),
    a: Number(id > 2),
    w: [1, 2, 1, 1, 1, 2][id],
  })),
);
const given = { columns: { visitWeight: "w" }, bandwidth: 1.5, at: [1, 2, 3] };

describe("weighted-visits", () => {
  const data = generated("fixed-marker", { n: 60 });
  const options = { visitCovariates: ["a", "v"] };
  const result = weighted(data, options);

  it("matches the worked example", () => {
    const additive = weighted(tiny, given);
    expectClose(effect(additive), [0.6645, 0.426149], 1e-6);
    expectClose(columnOf(additive, "raw_baseline_survival"), [0.92711, 0.720478, 0.438075], 1e-6);
    const [ph, po] = ["ph", "po"].map((model) =>
      weighted(tiny, { ...given, model, interval: "none" }),
    );
    expectClose([...columnOf(ph, "a"), ...columnOf(po, "a")], [1.552624, 2.16167], 1e-6);
    const indices = columnOf(ph, "baseline_survival").map((share) => Math.log(-Math.log(share)));
    expectClose(indices, [-1.831885, -1.117354, -0.323694], 1e-6);
    expectClose(effect(weighted(tiny, { model: "midpoint" })), [0.394904, 0.439998], 1e-6);
  });

  it("fits visit rates as counts over exposure, with covariates carried forward", () => {
    const rows = tiny.flatMap((row) => [
      ...(row.time === 1 ? [{ ...row, time: 0, event_free: null, v: 0, end: 4 }] : []),
      { ...row, v: Number(row.time > 1), end: 4 },
    ]);
    const unseen = { id: 9, time: null, event_free: null, a: 0, v: 0, end: 4 };
    const changing = weighted([...rows, unseen], { visitCovariates: ["v"], bandwidth: 1.5 });
    expectClose(columnOf(changing, "visit_rate"), [12 / 16], 1e-6);
    expectClose(
      effect(changing, "visit_effect"),
      [Math.log(6 / 12 / (12 / 16)), Math.sqrt(1 / 12 + 1 / 6)],
      1e-5,
    );
  });

  it("puts a gap at a cut into the piece before it", () => {
    const rates = columnOf(weighted(data, { visitCovariates: [], pieces: [0.4] }), "visit_rate");
    const gaps = data.map((row, k) => Math.round(100 * ((data[k + 1]?.time || 5) - row.time)));
    const early = gaps.filter((gap, k) => data[k + 1]?.time && gap <= 40).length;
    expectClose(
      rates[0],
      early / gaps.reduce((total, gap) => total + Math.min(gap, 40) / 100, 0),
      1e-9,
    );
  });

  it("follows the units of time and covariates, and counts weights as copies", () => {
    const moved = data.map((row) => ({
      ...row,
      time: row.time * 1e9,
      end: 5e9,
      a: 2000 + row.a / 1000,
    }));
    expectClose(
      effect(weighted(moved, options)).map((value) => value * 1e6),
      effect(result),
      1e-6,
    );
    const counted = data.map((row) => ({ ...row, w: row.id % 3 }));
    const copies = counted.flatMap((row) =>
      Array.from({ length: row.w }, (_, k) => ({ ...row, id: `${row.id}-${k}` })),
    );
    const stabilized = { ...options, weighting: "stabilized" };
    expectClose(
      effect(weighted(counted, { ...stabilized, columns: { weight: "w" } })),
      effect(weighted(copies, stabilized)),
      1e-6,
    );
  });

  it("keeps its standard error beside a lone event-free visit, whose fitted survival is 1", () => {
    const scheduled = Array.from({ length: 200 }, (_, id) => id).flatMap((id) => {
      const [a, event] = [id % 2, -Math.log((id + 0.5) / 200) / (0.02 + 0.01 * (id % 2))];
      return [12, 24, 36].map((time) => ({ id, time, status: Number(event <= time), a }));
    });
    const [, se] = effect(weighted(scheduled, { weighting: "none" }));
    for (const time of [2, 3, 4, 5, 6]) {
      const lone = weighted([...scheduled, { id: 1, time, status: 0, a: 1 }], {
        weighting: "none",
      });
      expectClose(effect(lone)[1] / se, 1, 0.05);
      expect(lone.warnings.join()).toMatch(/observed slope/);
    }
  });

  it.each([0, 0.3, 1])("solves the equations of the transformation model %f, written out", (r) => {
    const rows = data.filter(({ time }) => time > 0);
    const times = [...new Set(rows.map(({ time }) => time))];
    const model = r === 0 ? { model: "ph" } : { model: "po", oddsRate: r };
    const settings = {
      covariates: ["v"],
      weighting: "none",
      bandwidth: 1,
      interval: "none",
      at: times,
    };
    const fitted = weighted(data, { ...settings, ...model });
    const [[beta], least] = [columnOf(fitted, "v"), Math.min(...data.map(({ v }) => v))];
    const g = (y) => (r === 0 ? Math.exp(-Math.exp(y)) : (1 + r * Math.exp(y)) ** (-1 / r));
    const indices = times.map((t) => {
      const near = rows.filter(({ time }) => Math.abs(time - t) < 1);
      const term = (h, { time, status, v }) =>
        (1 - (time - t) ** 2) * (1 - status - g(h + beta * (v - least)));
      return findRoot((h) => sum(near.map((row) => term(h, row))), -20, 20);
    });
    expectClose(columnOf(fitted, "raw_baseline_survival"), indices.map(g), 1e-9);
    const scores = rows.map(({ time, status, v }) => {
      const y = indices[times.indexOf(time)] + beta * (v - least);
      const slope = (g(y + 1e-5) - g(y - 1e-5)) / 2e-5;
      return ((v - least) * slope * (1 - status - g(y))) / (g(y) * (1 - g(y)));
    });
    expectClose(sum(scores), 0, 1e-6);
  });

  it("has bases whose integrals are those of their values", () => {
    for (const kind of ["step", "exponential", "spline"]) {
      const { labels, values, integrals } = timeBasis(
        kind,
        { knots: [1, 2, 3, 4], growth: 0.3 },
        6,
      );
      expectClose(
        integrals(5),
        labels.map((_, d) => integrate((t) => values(t)[d], 0, 5, 5)),
        1e-12,
      );
    }
  });

  describe("in a large sample", () => {
    const large = generated("fixed-marker", { n: 1000 });
    const covers = (rows) =>
      expect(rows.map(({ lower, upper }) => lower < 0.4 && upper > 0.4)).not.toContain(false);

    it("finds the true baseline, and a lower one without weights", () => {
      const [inverse, plain] = ["unstabilized", "none"].map(
        (weighting) =>
          rowsOf(weighted(large, { ...options, weighting, at: [2] }), "raw_baseline_survival")[0],
      );
      expectClose(inverse.estimate, Math.exp(-0.92), 3 * inverse.se);
      expect(plain.estimate).toBeLessThan(inverse.estimate - 0.05);
    });

    it("finds the effect in each period, and from visits that stop at the event", () => {
      const steps = weighted(large, {
        ...options,
        timeEffect: "step",
        effectPieces: [1],
        at: [0.5, 2],
      });
      covers(rowsOf(steps, "a"));
      expectClose(columnOf(steps, "effect"), columnOf(steps, "a"), 1e-12);
      const stopped = large.filter((row, k) => !(row.status && large[k - 1].status));
      expect(() => weighted(stopped, options)).toThrow(/No visit follows a positive one/);
      covers(rowsOf(weighted(stopped, { ...options, afterEvent: "simulated" }), "a"));
    });
  });

  it("is studied against the direct effect once the marker is a covariate", () => {
    const truth = (covariates) =>
      fixedMarker.truth(
        { effect: 0.5 },
        { term: "a", series: null },
        { estimands: { coefficients: "additive" }, covariates },
      );
    expectClose([truth(["a"]), truth(["a", "v"])], [0.5, 0.3], 1e-12);
  });

  it("reports an arm without events, and refuses impossible logs", () => {
    for (const model of ["additive", "ph"]) {
      const failed = weighted(
        data.map((row) => ({ ...row, status: row.status * row.a })),
        { model },
      );
      expect(failed.diagnostics[0].converged).toBe(false);
      expect(failed.warnings.join()).toMatch(/no finite estimate for "a"/);
    }
    expect(() => weighted([...tiny, { ...tiny[5], time: 4, event_free: 1 }])).toThrow(
      /row 19.*negative after/,
    );
    expect(() => weighted(data.map((row) => ({ ...row, end: 1 })))).toThrow(/Follow-up ends at 1/);
  });

  it("is the same when sharded", () =>
    expectSameWhenSharded(
      "weighted-visits",
      data.filter(({ id }) => id <= 25),
      { covariates: ["a"], model: "ph", replicates: 20 },
    ));
});
