import { describe, expect, test } from "vitest";
import { Input } from "../../../../core/data/input.ts";
import { tableOfRows } from "../../../../core/data/table.ts";
import { fit, simulate } from "../../../../core/library.ts";
import { multiState } from "../../../../core/methods/index.ts";
import { PanelLikelihood } from "../../../../core/methods/multivariate/multi-state/likelihood.ts";
import { derivativesOf } from "../../../../core/model/likelihood/locals.ts";
import { Random } from "../../../../core/numeric/probability/random.ts";
import { integrate } from "../../../../core/numeric/quadrature.ts";
import { expectAnswer, referenceModels, rowOf } from "../../../support/models.ts";
import { expectSameWhenSharded } from "../../../support/pipeline.ts";
import { expectClose, rowsOf } from "../../../support/results.ts";
import { describeShared } from "../../../support/shared.ts";

const ILLNESS_DEATH = { transitions: ["1>2", "1>3", "2>3"], exact: [3] };
const RECOVERY = { transitions: ["1>2", "1>3", "2>1", "2>3"], exact: [3] };

const run = (rows, options = {}) => fit("multi-state", rows, options);
const loglikOf = ({ diagnostics }) => diagnostics[0].loglik;

describeShared("multi-state against direct maximisation, msm and SmoothHazard", () => {
  function expectFit(data, { loglik, coefficients = {}, parameters, predictions }, options) {
    const profiles = options.covariates && predictions.map(({ at }) => at);
    const from = (given) =>
      run(data, {
        ...options,
        profiles,
        given,
        at: predictions[0].transitionProbabilities.flatMap((each) =>
          each.from === given ? each.to : [],
        ),
      });
    const results = new Map(predictions[0].transitionProbabilities.map((each) => [each.from]));
    for (const given of results.keys()) results.set(given, from(given));
    const result = results.get(0);
    expect(result.warnings).toEqual([]);
    expectClose(loglikOf(result), loglik, 1e-5);
    for (const [name, answer] of Object.entries({ ...coefficients, ...parameters })) {
      const [, term, piece, r, s] = /^(\D+)(\d?):(\d)-(\d)$/.exec(name);
      const place = piece && { from: [0, ...options.pieces][piece - 1] };
      expectAnswer(rowOf(result, term, { series: `${r}>${s}`, ...place }), answer);
    }
    for (const { at, transitionProbabilities, meanSojourn = {} } of predictions) {
      const whose = Object.entries(at)
        .map((pair) => `, ${pair.join("=")}`)
        .join("");
      for (const [state, answer] of Object.entries(meanSojourn))
        expectAnswer(rowOf(result, "sojourn", { series: state + whose }), answer);
      for (const { from, to, estimate, se } of transitionProbabilities)
        se.forEach((row, r) =>
          row.forEach((error, s) => {
            const where = { series: `${r + 1}>${s + 1}${whose}`, at: to };
            const found = rowOf(results.get(from), "probability", where);
            if (error === 0) expect(found).toBeUndefined();
            else expectAnswer(found, { estimate: estimate[r][s], se: error });
          }),
        );
    }
  }

  test.each([
    ["multistate", "constant", ILLNESS_DEATH],
    ["multistate", "piecewise", { ...ILLNESS_DEATH, pieces: [2, 4] }],
    ["multistate", "weibull", { ...ILLNESS_DEATH, family: "weibull" }],
    ["multistate-reversible", "constant", RECOVERY],
  ])("%s, %s", (kind, name, options) => {
    const { data, fits } = referenceModels(kind);
    expectFit(data, fits[name], { ...options, covariates: ["x"] });
  });

  test("heart transplants", () => {
    const { data, fits } = referenceModels("multistate-cav");
    const transitions = ["1>2", "1>4", "2>1", "2>3", "2>4", "3>2", "3>4"];
    expectFit(data, fits.constant, { transitions, exact: [4] });
    const merged = data.map((row) => ({ ...row, state: [1, 2, 2, 3][row.state - 1] }));
    expectFit(merged, fits.threeStatesBySex, { ...RECOVERY, covariates: ["sex"] });
  });
});

/** Illness and death, with a covariate that is the same at every visit and one that is not. */
const people = ((random) =>
  Array.from({ length: 120 }, (_, id) => {
    const x = id % 2;
    const [ill, early] = [random.exponential() / (0.2 + 0.2 * x), random.exponential() / 0.1];
    const death = early < ill ? early : ill + random.exponential() / 0.3;
    const visits = [0, 1, 2, 3]
      .map((k) => k && k + random.uniform(-0.4, 0.4))
      .filter((time) => time < death)
      .map((time) => ({ time, status: Number(time >= ill), z: Number(random.bernoulli(0.5)) }));
    return { id, x, ill: early < ill ? Infinity : ill, death, visits };
  }))(Random.fromSeed(5));

const CLOSE = 5;
const statusLog = people.flatMap(({ id, x, death, visits }) =>
  visits.map((visit) => ({
    id,
    x,
    ...visit,
    death: death < CLOSE ? death : null,
    alive: death < CLOSE ? null : CLOSE,
  })),
);
const stateLog = people.flatMap(({ id, x, death, visits }) => [
  ...visits.map(({ time, status }) => ({
    id,
    x,
    time,
    state: 1 + status,
    alive: death < CLOSE ? null : CLOSE,
  })),
  ...(death < CLOSE ? [{ id, x, time: death, state: 3, alive: null }] : []),
]);

function expectSame(found, expected, columns = ["estimate", "se"], tolerance = 1e-6) {
  for (const column of columns)
    expectClose(
      ...[found, expected].map(({ estimates }) => estimates.map((row) => row[column] ?? 0)),
      tolerance,
    );
}

describe("multi-state", () => {
  const plain = () => run(statusLog, { covariates: ["x"] });

  test("a log with status, death and alive is a log of states", () => {
    expectSame(run(stateLog, { ...ILLNESS_DEATH, covariates: ["x"] }), plain());
    const names = (rows) =>
      rows.map((row) => ({ ...row, state: ["well", "ill", "dead"][row.state - 1] }));
    const transitions = ["well > ill", "well>dead", "ill>dead"];
    expectSame(run(names(stateLog), { transitions, exact: "dead", covariates: ["x"] }), plain());
  });

  // The textbook likelihood, with the time of illness integrated out numerically.
  test.each([{ pieces: [1.5, 4] }, { family: "weibull" }])(
    "a changing covariate and survivors of unknown state, with %j",
    (options) => {
      const covariates = { "1>2": ["x", "z"], "2>3": ["z"] };
      const result = run(statusLog, { ...options, covariates, varying: ["z"] });
      const estimates = (term, series) =>
        rowsOf(result, term)
          .filter((row) => row.series === series)
          .map((row) => row.estimate);
      const cuts = options.pieces ?? [];
      const [to2, to3, from2] = ILLNESS_DEATH.transitions.map((series) => {
        const [rates, [shape], [scale], [x = 0], [z = 0]] = [
          "rate",
          "shape",
          "scale",
          "x",
          "z",
        ].map((term) => estimates(term, series));
        const base = (t) =>
          shape
            ? (shape / scale) * (t / scale) ** (shape - 1)
            : rates[cuts.filter((cut) => cut < t).length];
        return (person, t) =>
          base(t) * Math.exp(x * person.x + z * person.visits.findLast(({ time }) => time < t).z);
      });
      let loglik = 0;
      for (const person of people) {
        const { visits, death } = person;
        const over = (f, from, to) => {
          const inner = [...cuts, ...visits.map(({ time }) => time)].filter(
            (t) => t > from && t < to,
          );
          const edges = [from, ...inner.sort((a, b) => a - b), to].map((t) => t ** 0.2);
          return edges
            .slice(1)
            .reduce(
              (sum, end, k) => sum + integrate((u) => 5 * u ** 4 * f(u ** 5), edges[k], end),
              0,
            );
        };
        const end = Math.min(death, CLOSE);
        const well = (t) => Math.exp(-over((u) => to2(person, u) + to3(person, u), 0, t));
        const last = (rate) => (death < CLOSE ? rate(person, end) : 1);
        const fallsIll = (t) =>
          well(t) * to2(person, t) * Math.exp(-over((u) => from2(person, u), t, end));
        const positive = visits.find(({ status }) => status);
        const ill = over(
          fallsIll,
          visits.findLast(({ status }) => !status).time,
          positive?.time ?? end,
        );
        loglik += Math.log(ill * last(from2) + (positive ? 0 : well(end) * last(to3)));
      }
      expectClose(loglikOf(result), loglik, 1e-6);
    },
  );

  test("the tuned likelihood is the general one", () => {
    const options = multiState.options.parse({ ...RECOVERY, covariates: ["x"], pieces: [2.5] });
    const sample = multiState.read(new Input(tableOfRows(stateLog), {}), options);
    const likelihood = new PanelLikelihood(sample, options);
    const point = Float64Array.from(likelihood.slots, (_, j) => 2 * Math.sin(j));
    const weight = sample.weight.map((_, i) => i % 3);
    const bySteps = Float64Array.from(sample.steps, ({ subject }) => weight[subject]);
    const tuned = likelihood.derivatives(point, weight);
    const general = derivativesOf(likelihood.contribution(), point, bySteps);
    for (const part of ["value", "gradient", "information"])
      expectClose(tuned[part], general[part], 1e-8);
  });

  test("a covariate that never changes may be called varying", () => {
    expectSame(run(statusLog, { covariates: ["x"], varying: ["x"] }), plain());
  });

  test("with every move at a known time, a rate is moves over time at risk", () => {
    const rows = people.flatMap(({ id, ill, death }) =>
      [0, ill, death].flatMap((time, k) => (time < Infinity ? { id, time, state: k + 1 } : [])),
    );
    const result = run(rows, { ...ILLNESS_DEATH, exact: [2, 3] });
    const moves = people.filter(({ ill }) => ill < Infinity).length;
    const rate = moves / people.reduce((sum, { ill, death }) => sum + Math.min(ill, death), 0);
    expectAnswer(
      rowOf(result, "rate", { series: "1>2" }),
      { estimate: rate, se: rate / Math.sqrt(moves) },
      1e-8,
      1e-5,
    );
  });

  test("two states with entry at the first visit are the regression of one event", () => {
    const rows = statusLog
      .filter(({ id, time }) => id % 3 || time > 0)
      .map(({ id, time, status, x, z }) => ({
        id,
        time,
        status,
        x,
        z,
        w: 1 + (id % 4),
        site: id % 40,
      }))
      .filter(({ id }, _, all) => all.find((row) => row.id === id).status === 0);
    const shared = {
      covariates: ["x", "z"],
      varying: ["z"],
      entry: "first-visit",
      weights: "sampling",
      columns: { weight: "w", psu: "site" },
    };
    for (const [options, method, same] of [
      [{ pieces: [1.5] }, "piecewise-exponential", { pieces: [1.5] }],
      [{ family: "weibull" }, "parametric", { model: "ph" }],
    ]) {
      const [ours, theirs] = [
        run(rows, { ...shared, ...options }),
        fit(method, rows, { ...shared, ...same }),
      ];
      for (const term of ["x", "z"])
        expectAnswer(rowOf(ours, term), rowOf(theirs, term), 1e-6, 1e-4);
    }
  });

  test("entry: origin and a column of entries stand for a first row", () => {
    const later = people.flatMap(({ id, visits }) =>
      statusLog.filter((row) => row.id === id && (row.time > 0 || visits.length === 1)),
    );
    expectSame(run(later, { covariates: ["x"], entry: "origin" }), plain());
    const joined = later.map((row) => ({ ...row, joined: 0 }));
    expectSame(run(joined, { covariates: ["x"], columns: { entry: "joined" } }), plain());
  });

  test("the risk of ever falling ill and the time in each state have closed forms", () => {
    const result = run(statusLog, { given: 1, at: [4] });
    const [a, b, c] = rowsOf(result, "rate").map(({ estimate }) => estimate);
    const area = (rate) => -Math.expm1(-3 * rate) / rate;
    const found = [
      ["ever_entered", "1>2"],
      ["time_in_state", "1>1"],
      ["time_in_state", "1>2"],
      ["time_in_state", "2>2"],
    ];
    expectClose(
      found.map(([term, series]) => rowOf(result, term, { series }).estimate),
      [a * area(a + b), area(a + b), (a * (area(c) - area(a + b))) / (a + b - c), area(c)],
      1e-10,
    );
    const { estimate, se } = rowOf(result, "rate", { series: "2>3" });
    const slope = (area(estimate + 1e-6) - area(estimate - 1e-6)) / 2e-6;
    expectClose(rowOf(result, "time_in_state", { series: "2>2" }).se, -slope * se, 1e-7);
  });

  test("Weibull times in state and risks are integrals of the probabilities", () => {
    const result = run(statusLog, { family: "weibull", at: [4] });
    const [shapes, scales] = ["shape", "scale"].map((term) =>
      rowsOf(result, term).map((row) => row.estimate),
    );
    const total = (j, t) => (t / scales[j]) ** shapes[j];
    const well = (t) => Math.exp(-total(0, t) - total(1, t));
    const upTo = (f, end) => integrate((u) => 8 * u ** 7 * f(u ** 8), 0, end ** (1 / 8), 4);
    const onset = (t) => (well(t) * shapes[0] * total(0, t)) / t;
    const ill = (t) => upTo((u) => onset(u) * Math.exp(total(2, u) - total(2, t)), t);
    expectClose(
      ["ever_entered", "time_in_state"].map(
        (term) => rowOf(result, term, { series: "1>2" }).estimate,
      ),
      [upTo(onset, 4), upTo(ill, 4)],
      1e-7,
    );
  });

  test.each(["exponential", "weibull"])("far ahead, all have died: %s", (family) => {
    const result = run(statusLog, { family, at: [200, 20_000] });
    expectClose(rowOf(result, "probability", { series: "1>3", at: 200 }).estimate, 1, 1e-6);
    const [near, far] = rowsOf(result, "ever_entered").map(({ estimate }) => estimate);
    expectClose(far, near, 1e-4);
    expect(result.warnings.join()).toMatch(/beyond the last time/);
  });

  test("a study knows the truth of its rows", () => {
    const { performance } = simulate({
      design: "cohort",
      parameters: {
        n: 3000,
        ratio: 2,
        death: { rate: 0.03, afterEvent: 0.1 },
        event: { law: "exponential", median: 8 },
      },
      methods: [{ method: "multi-state", covariates: ["group"], given: 2, at: [9], level: 0.9999 }],
      replicates: 2,
    });
    const covered = performance.filter(({ measure }) => measure === "coverage");
    expect(covered.filter(({ value }) => value < 1)).toEqual([]);
    expect(covered.map(({ term }) => term)).toEqual(
      expect.arrayContaining([
        "hazard_ratio",
        "rate",
        "probability",
        "ever_entered",
        "time_in_state",
      ]),
    );
  });

  test("a cluster of twins counts as one subject", () => {
    const twins = statusLog.flatMap((row) =>
      [0, 1].map((k) => ({ ...row, id: 2 * row.id + k, pair: row.id })),
    );
    expectSame(
      run(twins, { covariates: ["x"], columns: { cluster: "pair" } }),
      run(statusLog, { covariates: ["x"], variance: "robust" }),
    );
  });

  test("a likelihood ratio tests one transition's coefficient, and contrasts compare two", () => {
    const contrasts = [{ "1>2, x": 1, "2>3, x": -1 }];
    const result = run(statusLog, { covariates: ["x"], inference: "likelihood-ratio", contrasts });
    const without = run(statusLog, { covariates: { "1>3": ["x"], "2>3": ["x"] } });
    const [first, , third] = rowsOf(result, "x");
    expectClose(first.statistic ** 2, 2 * (loglikOf(result) - loglikOf(without)), 1e-6);
    expectClose(rowOf(result, "contrast").estimate, first.estimate - third.estimate, 1e-10);
  });

  test("a transition that never happens has the rate 0, and no coefficient", () => {
    const idle = run(stateLog, RECOVERY);
    expect(rowOf(idle, "rate", { series: "2>1" })).toMatchObject({ estimate: 0, lower: null });
    expect(idle.warnings.join()).toMatch(/intensity of 2>1 at 0/);
    expectClose(loglikOf(idle), loglikOf(run(stateLog, ILLNESS_DEATH)), 1e-5);
    const { diagnostics, warnings, estimates } = run(stateLog, { ...RECOVERY, covariates: ["x"] });
    expect(diagnostics[0].converged).toBe(false);
    expect(warnings.join()).toMatch(/best explained without 2>1/);
    expect(estimates.filter(({ estimate }) => estimate !== null)).toEqual([]);
  });

  test("rates that the visits cannot tell apart, or that are infinite, are not passed off", () => {
    const pairs = (stateOf) =>
      people.flatMap(({ id }) => [0, 1].map((time) => ({ id, time, state: stateOf(id, time) })));
    for (const rows of [
      pairs((id, time) => 1 + (time && Number(id % 3 === 0))),
      pairs((id, time) => 1 + ((id + (id % 3 ? time : 0)) % 2)),
    ]) {
      const { diagnostics, warnings } = run(rows, { transitions: ["1>2", "2>1"] });
      expect(diagnostics[0].converged).toBe(false);
      expect(warnings.join()).toMatch(/not identified/);
    }
  });

  const log = (...visits) => visits.map(([time, state]) => ({ id: 1, time, state }));
  test.each([
    [
      log([0, 1], [1, 2], [2, 1]),
      ILLNESS_DEATH,
      /row 3.*state 2 at time 1 and in state 1 at time 2/is,
    ],
    [log([0, 1], [1, 3], [2, 2]), ILLNESS_DEATH, /do not allow/],
    [log([0, 1], [1, 1], [1, 2]), ILLNESS_DEATH, /do not allow/],
    [log([0, 1], [1, 9]), ILLNESS_DEATH, /9 is not one of the states/],
    [log([0, 1], [1, null], [2, 2]), ILLNESS_DEATH, /missing/],
    [log([0, 1], [1, 1]), ILLNESS_DEATH, /No subject is seen to change/],
    [stateLog, {}, /needs `transitions`/],
    [stateLog, { ...ILLNESS_DEATH, exact: [4] }, /not a state/],
    [stateLog, { ...RECOVERY, family: "weibull" }, /like illness-death/],
    [stateLog, { ...ILLNESS_DEATH, covariates: { "2>1": ["x"] } }, /not a transition/],
    [statusLog, { pieces: [9] }, /cut at 9/],
    [statusLog, { covariates: ["z"] }, /varying/],
    [statusLog.map((row) => ({ ...row, death: 0.5, alive: null })), {}, /died at time 0.5/],
  ])("refusal %#", (rows, options, message) => {
    expect(() => run(rows, options)).toThrow(message);
  });

  test("deaths without the survivors' last contact draw a warning", () => {
    const rows = statusLog.map(({ id, time, status, death }) => ({ id, time, status, death }));
    expect(run(rows).warnings.join()).toMatch(/mortality is overstated/);
  });

  test("its bootstrap is the same when sharded", () =>
    expectSameWhenSharded("multi-state", statusLog, { variance: "bootstrap", replicates: 30 }));
});
