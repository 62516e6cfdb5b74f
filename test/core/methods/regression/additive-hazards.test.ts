import { describe, expect, it } from "vitest";
import { fit } from "../../../../core/library.ts";
import { additivityCheck } from "../../../../core/methods/regression/additive-hazards/check.ts";
import { Random } from "../../../../core/numeric/probability/random.ts";
import { sum } from "../../../../core/numeric/vectors.ts";
import { expectSameWhenSharded } from "../../../support/pipeline.ts";
import { columnOf, expectClose, rowsOf } from "../../../support/results.ts";
import { generated } from "../../../support/samples.ts";
import { describeShared, sharedData } from "../../../support/shared.ts";

const covariates = ["z"];
const effect = (result, term = "z") =>
  rowsOf(result, term).flatMap(({ estimate, se }) => [estimate, se]);
const both = (result) => [...effect(result), ...effect(result, "visit_effect")];
const additive = (rows, options = {}) => fit("additive-hazards", rows, { covariates, ...options });

// The expected values of these eight subjects come from a separate implementation.
const tiny = [1, 2, 3, 4, 1.5, 2.5, 3.5, 5].map((u, i) => {
  const flag = [3, 2, 1, 3, 2, 1, 3, 1][i];
  const [d1, d2, d3] = [1, 2, 3].map((k) => Number(k === flag));
  const v = [4.5, 6, 7, 8, 5.5, 6.5, 9, 7.5][i];
  return { u, v, d1, d2, d3, z: [0, 1, 0, 1, 1, 1, 0, 0][i], stratum: i < 4 ? 1 : 2 };
});

describe("additive-hazards", () => {
  const data = generated("additive-visits", { n: 80, covariate: "normal", visitRates: [4, 2, 3] });
  const visitsOf = (row) => [row.visit1, row.visit2, row.visit3];
  const result = additive(data);

  it("matches the worked example", () => {
    expectClose(both(additive(tiny)), [-0.006253, 0.114771, 0.550716, 0.660055], 1e-6);
  });

  it("solves the estimating equation of three visits, written out", () => {
    const [beta, , gamma] = both(result);
    let score = 0;
    for (const stage of [0, 1, 2]) {
      for (const row of data.filter((each) => visitsOf(each)[stage] < each.right)) {
        const t = visitsOf(row)[stage];
        const atRisk = data.filter(
          (each) => (visitsOf(each)[stage - 1] ?? 0) < t && t <= visitsOf(each)[stage],
        );
        const total = (f) =>
          atRisk.reduce((sum, { z }) => sum + f(z) * Math.exp((gamma - beta * t) * z), 0);
        score += t * (row.z - total((z) => z) / total(() => 1));
      }
    }
    expectClose(score, 0, 1e-8);
  });

  it("reads the same from a visit log, and warns if visits stop at the event", () => {
    const log = data.flatMap((row, id) =>
      visitsOf(row).map((time) => ({ id, time, status: Number(time >= row.right), z: row.z })),
    );
    expectClose(both(additive(log.toReversed())), both(result), 1e-9);
    const stopped = log.filter(({ id, time }) => time <= data[id].right);
    expect(additive(stopped, { model: "visits" }).warnings.join()).toMatch(
      /No visit follows a positive one/,
    );
  });

  it("needs the end of follow-up where that cuts waits short", () => {
    const visitRates = Array(12).fill(2);
    const log = generated("additive-visits", { n: 1500, visitEffect: 1, visitRates }).flatMap(
      (row, id) =>
        [0, ...visitRates.map((_, k) => row[`visit${k + 1}`])]
          .filter((time) => time < 0.5)
          .map((time) => ({ id, time, status: Number(time >= row.right), z: row.z })),
    );
    const [beta, betaSe, gamma, gammaSe] = both(additive(log.map((row) => ({ ...row, end: 0.5 }))));
    expectClose([(beta - 0.5) / betaSe, (gamma - 1) / gammaSe], [0, 0], 3);
    const open = additive(log);
    expect(columnOf(open, "visit_effect")[0]).toBeLessThan(0.6);
    expect(open.warnings.join()).toMatch(/different numbers of visits/);
  });

  it("follows the units of time and covariates, and counts weights as copies", () => {
    const moved = tiny.map((row) => ({
      ...row,
      u: row.u * 1e9,
      v: row.v * 1e9,
      z: 2000 + row.z / 1000,
    }));
    expectClose(
      effect(additive(moved)).map((value) => value * 1e6),
      effect(additive(tiny)),
      1e-7,
    );
    const weighted = data.map((row, i) => ({ ...row, w: i % 3 }));
    const copies = weighted.flatMap((row) => Array(row.w).fill(row));
    expectClose(
      both(additive(weighted, { columns: { weight: "w" } })),
      both(additive(copies)),
      1e-8,
    );
  });

  it("says when there is no finite solution, and refuses impossible rows", () => {
    const failed = additive(tiny.map((row) => (row.z ? { ...row, d1: 1, d2: 0, d3: 0 } : row)));
    expect(failed.diagnostics[0].converged).toBe(false);
    expect(failed.warnings.join()).toMatch(/no finite hazard difference for "z"/);
    expect(() => additive([...tiny, { ...tiny[0], d1: 1 }])).toThrow(/row 9.*Exactly one/);
    expect(() => additive([...tiny, { ...tiny[0], v: 0.5 }])).toThrow(
      /before the previous one, at 1/,
    );
  });

  it("predicts the true curves, and its check shows the true slope", () => {
    const large = generated("additive-visits", { n: 6000, effect: 1 });
    const predicted = additive(large, { at: [0.3], curve: "survival" });
    expectClose(columnOf(predicted, "survival"), [Math.exp(-0.6), Math.exp(-0.9)], 0.04);
    expectClose(columnOf(predicted, "quantile"), [Math.LN2 / 2, Math.LN2 / 3], 0.04);
    const column = (value) => Float64Array.from(large, value);
    const sample = {
      left: column((row) => row.left),
      right: column((row) => row.right),
      weight: column(() => 1),
    };
    const check = additivityCheck(
      { ...sample, origin: 0, closed: false },
      column((row) => row.z - 0.5),
    );
    const k = check.times.findIndex((time) => time > 0.4);
    expectClose(check.fitted[k], -check.times[k], 1e-12);
    expectClose(
      [check.logRatio[k], check.logHazardRatio[k]],
      [-check.times[k], Math.log(1.5)],
      0.15,
    );
  });

  it("is the same when sharded", () =>
    expectSameWhenSharded("additive-hazards", tiny, { covariates }));
});

describe("the likelihood of intervals", () => {
  it("has the closed form of two groups seen at one time", () => {
    const rows = [
      [0, 1, 20],
      [0, 0, 30],
      [1, 1, 35],
      [1, 0, 15],
    ].map(([z, status, w]) => ({ time: 2, z, status, w }));
    const result = additive(rows, {
      model: "likelihood",
      censoring: "current-status",
      columns: { weight: "w" },
    });
    const variance = 0.4 / 0.6 / 50 + 0.7 / 0.3 / 50;
    expectClose(effect(result), [Math.log(0.6 / 0.3) / 2, Math.sqrt(variance) / 2], 1e-6);
  });

  it("is the default for intervals alone and for a log that stops, and finds the truth", () => {
    const design = { n: 1500, baseline: 0.3, growth: 1, visitRates: [4, 4, 4, 4, 4] };
    const [alone, log] = ["intervals", "stopped-log"].map((record) =>
      additive(generated("additive-visits", { ...design, record }), {
        at: [0.5],
        curve: "survival",
      }),
    );
    for (const [beta, se] of [effect(alone), effect(log)]) {
      expect(se).toBeLessThan(0.08);
      expectClose((beta - 0.5) / se, 0, 3);
    }
    expectClose(columnOf(alone, "survival"), [Math.exp(-0.275), Math.exp(-0.525)], 0.04);
    expect(columnOf(log, "visit_effect")).toEqual([null]);
    expect([...alone.warnings, ...log.warnings]).toEqual([]);
  });

  it("gives way to an option of the model for visits, and says when there is no estimate", () => {
    const rows = generated("additive-visits", { record: "intervals" });
    expect(additive(rows, { conversion: "from-zero" }).warnings.join()).toMatch(/made up/);
    const ends = [
      { left: 1, right: Infinity },
      { left: 0, right: 0.2 },
    ];
    for (const outcome of ends) {
      const { diagnostics, warnings } = additive(
        rows.map((row) => (row.z ? { ...row, ...outcome } : row)),
      );
      expect(diagnostics[0].converged).toBe(false);
      expect(warnings.join()).toMatch(/do not determine/);
    }
  });
});

describe("covariates that change in steps", () => {
  // z starts at 0 or 1 and flips once. The hazard is 1 + z, and visits come at the rate 2 exp(0.7 z).
  function subjects(n) {
    const random = Random.fromSeed(7);
    return Array.from({ length: n }, (_, id) => {
      const [first, flip] = [Number(random.bernoulli(0.5)), Math.ceil(20 * random.uniform()) / 20];
      const next = (from, rate) => {
        const [wait, before] = [random.exponential(), Math.max(0, flip - from)];
        const left = wait - before * rate(first);
        return left < 0 ? from + wait / rate(first) : from + before + left / rate(1 - first);
      };
      const event = next(0, (z) => 1 + z);
      const u = next(0, (z) => 2 * Math.exp(0.7 * z));
      const z = (t) => (t > flip ? 1 - first : first);
      const integral = (t) => first * Math.min(t, flip) + (1 - first) * Math.max(0, t - flip);
      return { id, flip, event, visits: [u, next(u, (z) => 2 * Math.exp(0.7 * z))], z, integral };
    });
  }
  const logOf = (all) =>
    all.flatMap(({ id, flip, event, visits, z }) =>
      [0, flip, ...visits].map((time, k) => {
        const status = k < 2 ? null : Number(event <= time);
        return { id, time, status, z: z(time + 1e-12), x: Math.sin(id), stratum: id % 2 };
      }),
    );
  const few = subjects(30);
  const options = { timeVarying: true, covariance: true };

  it("solves the estimating equations, written out", () => {
    const result = additive(logOf(few), options);
    const [beta, , gamma] = both(result);
    const score = (counted, regressor, risk) =>
      sum(
        [0, 1].flatMap((stage) =>
          few.map((own) => {
            const t = own.visits[stage];
            const atRisk = few.filter(
              ({ visits }) => (visits[stage - 1] ?? 0) < t && t <= visits[stage],
            );
            const total = (f) => sum(atRisk.map((each) => f(each, t) * risk(each, t)));
            return counted(own, t) ? regressor(own, t) - total(regressor) / total(() => 1) : 0;
          }),
        ),
      );
    const visiting = ({ z }, t) => Math.exp(gamma * z(t));
    const eventFree = (own, t) => visiting(own, t) * Math.exp(-beta * own.integral(t));
    const free = ({ event }, t) => event > t;
    expectClose(
      score(
        () => true,
        ({ z }, t) => z(t),
        visiting,
      ),
      0,
      1e-8,
    );
    expectClose(
      score(free, ({ integral }, t) => integral(t), eventFree),
      0,
      1e-8,
    );
    const test = fit("stratum-test", logOf(few), { covariates, timeVarying: true });
    expectClose(
      columnOf(test, "score")[1],
      score(free, ({ id }) => id % 2, eventFree),
      1e-8,
    );
  });

  it.each(["common", "separate"])(
    "has the infinitesimal jackknife's covariance: %s",
    (visitEffects) => {
      const settings = {
        ...options,
        visitEffects,
        covariates: ["z", "x"],
        columns: { weight: "w" },
      };
      const refit = (moved) => {
        const result = additive(
          logOf(few).map((row) => ({ ...row, w: row.id === moved ? 1 + 1e-6 : 1 })),
          settings,
        );
        return { result, rows: ["z", "x", "visit_effect"].flatMap((term) => rowsOf(result, term)) };
      };
      const { result, rows } = refit();
      const slopes = few.map(({ id }) =>
        refit(id).rows.map((row, j) => (row.estimate - rows[j].estimate) / 1e-6),
      );
      const covariance = (j, k) => sum(slopes.map((slope) => slope[j] * slope[k]));
      expectClose(
        rows.map(({ se }) => se * se),
        rows.map((_, j) => covariance(j, j)),
        1e-4,
      );
      const pairs = rows.flatMap((_, j) => rows.slice(0, j).map((_, k) => covariance(j, k)));
      expectClose(columnOf(result, "covariance"), pairs, 1e-4);
      expect(columnOf(result, "covariance", "series")[1]).toMatch(/^z, visit( 1)?: z$/);
    },
  );

  it("finds the true effects", () => {
    const [beta, betaSe, gamma, gammaSe] = both(additive(logOf(subjects(3000)), options));
    expect(betaSe).toBeLessThan(0.15);
    expectClose([(beta - 1) / betaSe, (gamma - 0.7) / gammaSe], [0, 0], 3);
  });

  it("is the usual fit where nothing changes, and needs a visit log", () => {
    const log = logOf(few).map((row) => ({
      ...row,
      z: row.x,
      end: 9,
      w: row.id % 3,
      cluster: row.id >> 1,
    }));
    const settings = { columns: { weight: "w" } };
    const visits = log.filter(({ status }) => status !== null);
    expectClose(
      both(additive(log, { ...settings, ...options })),
      both(additive(visits, settings)),
      1e-8,
    );
    expect(() => additive(tiny, options)).toThrow(/need a visit log/);
    expect(() => additive(log, { ...options, at: 1 })).toThrow(/need fixed covariates/);
  });

  it("is the same when sharded", () =>
    expectSameWhenSharded("additive-hazards", logOf(few), { covariates, ...options }));
});

describe("stratum-test", () => {
  const test = (rows, options = {}) => fit("stratum-test", rows, { covariates, ...options });
  const statistic = (result) => columnOf(result, "stratum_test", "statistic")[0];

  it("matches the worked example, and doubles with the data", () => {
    const result = test(tiny);
    const [{ estimate, se }] = rowsOf(result, "score");
    expectClose([estimate, se * se, statistic(result)], [1.199112, 2.314902, 0.621136], 1e-6);
    expectClose(statistic(test([...tiny, ...tiny])), 2 * 0.621136, 2e-6);
  });

  it("does not depend on the strata's labels", () => {
    const data = generated("additive-strata", { n: 30, baselines: [1, 2, "t"] });
    const relabelled = test(data.map((row) => ({ ...row, stratum: -row.stratum })));
    expectClose(statistic(relabelled), statistic(test(data)), 1e-9);
    expect(columnOf(relabelled, "stratum_test", "df")).toEqual([2]);
  });

  it("gives Nelson-Aalen baselines without covariates", () => {
    const rows = rowsOf(test(tiny, { covariates: [], at: [2] }), "baseline_visits");
    const first = rows.filter(({ at2 }) => at2 === 1).map(({ estimate }) => estimate);
    expectClose(first, [1 / 8 + 1 / 7 + 1 / 6, 1 / 4 + 1 / 3, 1 / 4], 1e-12);
  });

  it("warns of unequal visit rates only where they are", () => {
    const warnings = (visitRatio) =>
      test(generated("additive-strata", { visitRatio })).warnings.join();
    expect(warnings(2)).toMatch(/visited at different rates/);
    expect(warnings(1)).toBe("");
  });

  it("is the same when sharded", () => expectSameWhenSharded("stratum-test", tiny, { covariates }));
});

describeShared("visits made up from intervals, against a separate implementation", () => {
  it("breast cosmesis", () => {
    const rows = sharedData("bcos").map((row) => ({ ...row, z: Number(row.treatment === "Rad") }));
    expectClose(
      both(additive(rows, { model: "visits" })),
      [-0.017056, 0.006765, -0.445983, 0.183478],
      1e-6,
    );
    expectClose(
      both(additive(rows, { atRiskFrom: "visit" })),
      [-0.016582, 0.006689, -0.425534, 0.181751],
      1e-6,
    );
    const separate = additive(rows, { visitEffects: "separate" });
    expectClose(
      both(separate),
      [-0.015505, 0.00607, -0.042194, 0.289114, -0.665931, 0.233762],
      1e-6,
    );
    expect(separate.warnings.join()).toMatch(/made up/);
  });

  it.each([
    ["extremes", 23.961191],
    ["median-after", 17.44101],
    ["median-before", 29.374667],
  ])("haemophilia, %s", (conversion, expected) => {
    const options = { covariates: ["dose"], columns: { stratum: "dose" }, conversion };
    const result = fit("stratum-test", sharedData("hemophilia_hiv"), options);
    expectClose(columnOf(result, "stratum_test", "statistic"), [expected], 1e-5);
    expect(result.warnings.join()).toMatch(/constant within strata/);
  });
});
