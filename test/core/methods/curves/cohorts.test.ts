// Delayed entry, sampling weights and imperfect tests in the methods that assume no model.
import { readFileSync } from "node:fs";
import { describe, expect, test } from "vitest";
import { fit } from "../../../../core/library.ts";
import { Random } from "../../../../core/numeric/probability/random.ts";
import { columnOf, expectClose, rowsOf } from "../../../support/results.ts";
import { csv, describeShared, sharedPath } from "../../../support/shared.ts";

const random = Random.fromSeed(3);
/** Yearly visits after entry; `time, positive` is one test of the same subject. */
const subjects = Array.from({ length: 120 }, (_, i) => {
  const entered = i % 3;
  const event = entered - (i % 2 ? 3 : 4) * Math.log(random.uniform());
  const time = entered + 1 + random.integer(4);
  return {
    entered,
    event,
    time,
    positive: Number(event <= time),
    left: Math.min(Math.floor(event), 6),
    right: event < 6 ? Math.ceil(event) : Infinity,
    arm: "ab"[i % 2],
    w: 1 + 2 * random.uniform(),
    unit: i % 40,
    zero: 0,
    one: 1,
  };
});
const without = (...names) =>
  subjects.map((row) =>
    Object.fromEntries(Object.entries(row).filter(([k]) => !names.includes(k))),
  );
const visits = without("time", "positive", "event");
const tests = without("left", "right", "event");
const exact = visits.map((row, i) => {
  const { event } = subjects[i];
  return { ...row, left: Math.min(event, 6), right: event < 6 ? event : Infinity };
});
const survey = (columns) => ({ weights: "sampling", columns: { weight: "w", ...columns } });
const numbers = (result, term) =>
  rowsOf(result, term).flatMap(({ estimate, lower, upper }) => [estimate, lower, upper]);
const read = (path) => readFileSync(sharedPath(path), "utf8");

describeShared("against R", () => {
  const reference = (name) => ({
    data: csv(read(`reference/models/${name}/input.csv`)),
    ...JSON.parse(read(`reference/models/${name}/expected.json`)).fits.npmle,
  });

  test("the curve under delayed entry is Turnbull's", () => {
    const { data, loglik, survival } = reference("entry");
    const at = survival.map(({ time }) => time);
    const options = { at, curve: "survival", interval: "none", columns: { entry: "entry" } };
    const result = fit("npmle", data, options);
    expectClose(result.diagnostics[0].loglik, loglik, 1e-5);
    expectClose(
      columnOf(result, "survival"),
      survival.map(({ estimate }) => estimate),
      1e-4,
    );
  });

  test("the curve under an imperfect test is McKeown and Jewell's", () => {
    const { data, loglik, cdf } = reference("imperfect-test");
    const options = { sensitivity: 0.9, specificity: 0.95, censoring: "current-status" };
    const result = fit("npmle", data, options);
    expectClose(result.diagnostics[0].loglik, loglik, 1e-5);
    expectClose(
      columnOf(result, "cdf"),
      cdf.map(({ estimate }) => estimate),
      1e-9,
    );
  });

  test("a visit log's causes may stand beside its status", () => {
    const { checks } = JSON.parse(read("cases/visit-log-causes/case.json"));
    const log = csv(read("cases/visit-log-causes/input.csv"));
    const withStatus = log.map((row) => ({ ...row, status: Number(row.cause !== "0") }));
    for (const data of [log, withStatus])
      expectClose(
        columnOf(fit("competing-risks", data, { at: 4 }), "cdf"),
        Object.values(checks.cdf),
        1e-6,
      );
  });
});

describe("npmle", () => {
  const asked = { at: [2, 4], quantiles: [0.5], rmst: 5 };

  test("entry at 0, a perfect test and a `given` of 0 change nothing", () => {
    const plain = fit("npmle", tests, { ...asked, interval: "profile" });
    const idle = { columns: { entry: "zero" }, sensitivity: 1, interval: "profile" };
    expect(fit("npmle", tests, { ...asked, ...idle }).estimates).toEqual(plain.estimates);
    const given = fit("npmle", tests, { ...asked, ...idle, given: 0 });
    for (const term of ["cdf", "rmst"])
      expectClose(numbers(given, term), numbers(plain, term), 1e-4);
  });

  test("yearly visits give the life table, with Greenwood's errors, from `given` on", () => {
    let [survival, relative, area] = [1, 0, 0];
    for (const year of [2, 3, 4]) {
      const atRisk = visits.filter(({ entered, left }) => entered < year && left >= year - 1);
      const events = atRisk.filter(({ right }) => right === year).length;
      area += survival * (1 - events / atRisk.length / 2);
      survival *= 1 - events / atRisk.length;
      relative += events / (atRisk.length * (atRisk.length - events));
    }
    const options = { at: 4, given: 1, rmst: 4, interval: "wald", columns: { entry: "entered" } };
    const result = fit("npmle", visits, options);
    const [{ estimate, se }] = rowsOf(result, "cdf");
    expectClose([estimate, se], [1 - survival, survival * Math.sqrt(relative)], 1e-6);
    expectClose(columnOf(result, "rmst"), [area], 1e-6);
  });

  test("a thin early risk set is named, and `given` gets past its collapse", () => {
    const later = visits.filter(({ entered }) => entered === 2);
    const data = [{ ...visits[0], entered: 0, left: 0, right: 1 }, ...later];
    const options = { at: 4, quantiles: [], columns: { entry: "entered" } };
    const collapsed = fit("npmle", data, options);
    expect(columnOf(collapsed, "cdf")).toEqual([1]);
    expect(collapsed.warnings.join()).toMatch(/Set given: 2 /);
    const mended = fit("npmle", data, { ...options, given: 2 });
    expect(mended.warnings).toEqual([]);
    expectClose(numbers(mended, "cdf"), numbers(fit("npmle", later, { at: 4 }), "cdf"), 1e-4);
  });

  test.each([
    ["entry", visits, { entry: "entered" }, {}],
    ["an imperfect test", tests, {}, { sensitivity: 0.95, specificity: 0.9 }],
    ["both", tests, { entry: "entered" }, { sensitivity: 0.95, specificity: 0.9 }],
  ])(
    "with %s, a survey's error is the infinitesimal jackknife's",
    (name, data, columns, accuracy) => {
      const rmstOf = (rows, interval) => {
        const options = { ...survey({ ...columns, psu: "unit" }), ...accuracy, rmst: 4, interval };
        return rowsOf(fit("npmle", rows, options), "rmst")[0];
      };
      const { estimate, se } = rmstOf(data, "auto");
      const slopes = Array.from({ length: 40 }, (_, unit) => {
        const nudged = data.map((row) => (row.unit === unit ? { ...row, w: 1.01 * row.w } : row));
        return (rmstOf(nudged, "none").estimate - estimate) / 0.01;
      });
      // A test's information is the expected one, which differs a little from the observed.
      expectClose(
        se / (Math.hypot(...slopes) * Math.sqrt(40 / 39)),
        1,
        name === "both" ? 0.05 : 0.005,
      );
    },
  );

  test("a survey has no limits for its curve where visits are spread out", () => {
    const spread = tests.map((row, i) => ({ ...row, time: row.time + i / 200 }));
    const result = fit("npmle", spread, { ...asked, ...survey() });
    expect(columnOf(result, "cdf", "lower")).toEqual([null, null]);
    expect(result.warnings.join()).toMatch(/Use smle/);
    expect(rowsOf(result, "rmst")[0].se).toBeGreaterThan(0);
  });

  test("the mean of exact times is their average, and a censored last time leaves none", () => {
    const times = [1, 2, 4, 9].map((time) => ({ left: time, right: time }));
    const [{ estimate, se }] = rowsOf(fit("npmle", times, { mean: true }), "mean");
    expectClose([estimate, se], [4, Math.sqrt(38) / 4], 1e-8);
    const result = fit("npmle", times.with(3, { left: 9, right: Infinity }), { mean: true });
    expect(rowsOf(result, "mean")).toEqual([]);
    expect(rowsOf(result, "rmst")).toMatchObject([{ at: 9, estimate: expect.closeTo(4, 8) }]);
    expect(result.warnings.join()).toMatch(/There is no mean/);
  });
});

test.each(["npmle", "smle"])("validation counts widen the limits of %s", (method) => {
  const common = { at: 3, ...(method === "smle" && { replicates: 200 }) };
  const [known, counted] = [0.8, { correct: 16, of: 20 }].map(
    (sensitivity) => rowsOf(fit(method, tests, { ...common, sensitivity }), "cdf")[0],
  );
  expect(counted.estimate).toBe(known.estimate);
  expect(counted.upper - counted.lower).toBeGreaterThan(1.05 * (known.upper - known.lower));
  expect(() => fit(method, visits, { sensitivity: 0.9 })).toThrow(/current status/);
});

test("smle is the plain one with weights of 1, and is divided by the sensitivity", () => {
  const curve = (options) =>
    columnOf(fit("smle", tests, { at: [2, 4], interval: "none", ...options }), "cdf");
  expectClose(curve(survey({ weight: "one" })), curve({}), 1e-9);
  expectClose(
    curve({ ...survey(), sensitivity: 0.95 }),
    curve(survey()).map((p) => p / 0.95),
    1e-9,
  );
});

describe("logrank", () => {
  const row = (data, options) => fit("logrank", data, options).estimates[0];

  test("on exact times with entry it is the textbook's statistic, and a survey's is Binder's", () => {
    const of = (weight) => {
      const residuals = exact.map(() => 0);
      let [total, variance] = [0, 0];
      for (const own of exact.filter(({ right }) => right < Infinity)) {
        const atRisk = exact.filter(({ entered, left }) => entered < own.left && left >= own.left);
        const size = (rows) => rows.reduce((sum, each) => sum + each[weight], 0);
        const share = size(atRisk.filter(({ arm }) => arm === "b")) / size(atRisk);
        total += own[weight] * (Number(own.arm === "b") - share);
        variance += share * (1 - share);
        for (const each of atRisk)
          residuals[exact.indexOf(each)] +=
            each[weight] *
            (Number(each.arm === "b") - share) *
            (Number(each === own) - own[weight] / size(atRisk));
      }
      const centred = residuals.map((each) => each - total / 120);
      return { total, variance, robust: total / Math.hypot(...centred) / Math.sqrt(120 / 119) };
    };
    const columns = { entry: "entered", group: "arm" };
    const { estimate, se } = row(exact, { columns });
    expectClose(estimate, of("one").total, 1e-5);
    expectClose(se / Math.sqrt(of("one").variance), 1, 0.02);
    expectClose(row(exact, survey(columns)).statistic, of("w").robust, 1e-5);
  });

  test.each([
    {},
    { scores: "wilcoxon" },
    { scores: "normal" },
    { gamma: 1 },
    { scores: "max-combo" },
    { margin: 1.5 },
  ])("an entry before any event leaves the score test of %o", (options) => {
    const data = visits.filter(({ left }) => left > 0).map((each) => ({ ...each, early: 0.5 }));
    const plain = row(data, { ...options, inference: "score", columns: { group: "arm" } });
    const late = row(data, { ...options, columns: { group: "arm", entry: "early" } });
    const weighted = row(data, { ...options, ...survey({ group: "arm", weight: "one" }) });
    expectClose([late.estimate, late.se / plain.se], [plain.estimate, 1], 0.01);
    expectClose(weighted.se / plain.se, 1, 0.1);
  });

  test("subjects who enter late are not permuted", () => {
    const options = { inference: "permutation", columns: { group: "arm", entry: "entered" } };
    expect(() => row(visits, options)).toThrow(/exchangeable/);
  });
});

describe("competing risks", () => {
  const withCause = (rows) =>
    rows.map((each, i) => ({ ...each, cause: each.right < Infinity ? 1 + Number(i % 5 < 2) : 0 }));
  const spread = withCause(
    subjects.map(({ entered, event }, i) => {
      const gap = 0.7 + i / 100;
      const left = entered + gap * Math.min(3, Math.floor((event - entered) / gap));
      return { entered, left, right: event < entered + 3 * gap ? left + gap : Infinity };
    }),
  );

  test("exact times with entry give Aalen and Johansen's estimate", () => {
    const data = withCause(exact);
    const wanted = [0, 0];
    for (const own of data
      .filter(({ right }) => right > 1 && right <= 4)
      .sort((a, b) => a.right - b.right)) {
      const atRisk = data.filter(({ entered, left }) => entered < own.left && left >= own.left);
      wanted[own.cause - 1] += (1 - wanted[0] - wanted[1]) / atRisk.length;
    }
    const result = fit("competing-risks", data, { at: 4, given: 1, columns: { entry: "entered" } });
    expectClose(columnOf(result, "cdf"), wanted, 1e-6);
  });

  test("with entry one cause has the likelihood of npmle, and without it two have the plain one", () => {
    const loglik = (method, data, options) => {
      const [{ loglik, converged }] = fit(method, data, {
        interval: "none",
        ...options,
      }).diagnostics;
      expect(converged).toBe(true);
      return loglik;
    };
    const single = spread.map((each) => ({ ...each, cause: Math.min(each.cause, 1) }));
    const late = { columns: { entry: "entered" } };
    expectClose(loglik("competing-risks", single, late), loglik("npmle", single, late), 1e-5);
    expectClose(
      loglik("competing-risks", spread, { given: 0 }),
      loglik("competing-risks", spread, {}),
      1e-5,
    );
  });

  test("in fine-gray an exact death is the limit of a narrow interval", () => {
    const data = withCause(visits).map((each, i) =>
      each.cause === 2 ? { ...each, right: subjects[i].event } : each,
    );
    const narrow = data.map((each) =>
      each.cause === 2 ? { ...each, left: each.right - 1e-5 } : each,
    );
    const options = { covariates: ["arm"], knots: 1, support: [0, 6] };
    const [dated, wanted] = [
      fit("fine-gray", data, { ...options, exact: 2 }),
      fit("fine-gray", narrow, options),
    ];
    expect(dated.diagnostics[0].converged).toBe(true);
    expectClose(numbers(dated, "hazard_ratio"), numbers(wanted, "hazard_ratio"), 1e-3);
  });
});
