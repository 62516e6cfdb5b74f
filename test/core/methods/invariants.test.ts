// What must hold of every method, whatever it estimates.
import { describe, expect, test } from "vitest";
import { parse } from "yaml";
import { checkJob } from "../../../core/jobs/check-job.ts";
import { fit } from "../../../core/library.ts";
import { allMethods, findMethod } from "../../../core/methods/registry.ts";
import { helpOf } from "../../../scripts/reference.ts";
import TERMS from "../../fixtures/result-terms.json" with { type: "json" };
import { METHOD_CASES, cohort, nameOf } from "../../support/method-cases.ts";

const SHARES = [
  "cdf",
  "survival",
  "marginal_cdf",
  "marginal_survival",
  "baseline_cdf",
  "probability",
  "ever_entered",
  "prevalence",
  "sample_prevalence",
];
const PLACE = ["at", "at2", "from", "to"];

/** Rows whose value is an accident of the arithmetic. */
const isIncidental = (row) => row.term === "optimality_gap";

/** The first few cells in which two results differ, by more than a share of their size. */
function differences(found, expected, columns, tolerance = 1e-5) {
  const [ours, theirs] = [found, expected].map((rows) => rows.filter((row) => !isIncidental(row)));
  if (ours.length !== theirs.length) return [`${ours.length} rows, not ${theirs.length}`];
  const agree = (a, b) =>
    a === b ||
    (typeof a === "number" &&
      typeof b === "number" &&
      Math.abs(a - b) <= tolerance * (0.1 + Math.abs(b)));
  return ours
    .flatMap((row, i) =>
      ["term", "series", ...columns]
        .filter((column) => !agree(row[column], theirs[i][column]))
        .map(
          (column) =>
            `${row.term} at ${row.at}: ${column} is ${row[column]}, not ${theirs[i][column]}`,
        ),
    )
    .slice(0, 4);
}

const expectNone = (faults) => expect(faults.length, JSON.stringify(faults.slice(0, 3))).toBe(0);

const scaled = (rows, columns, factor) =>
  rows.map((row) => ({
    ...row,
    ...Object.fromEntries(columns.map((name) => [name, row[name] && row[name] * factor])),
  }));

test("every method has a case", () => {
  const names = allMethods().map(({ name }) => name);
  expect(names.filter((name) => !METHOD_CASES.some(({ method }) => method === name))).toEqual([]);
});

describe.each(METHOD_CASES.map((each) => [nameOf(each), each]))("%s", (name, example) => {
  const method = findMethod(example.method);
  const options = { ...example.options, ...example.timed, ...example.quick };
  const rows = example.rows(cohort(80));
  const run = (data, more = {}) =>
    fit(method.name, data, {
      ...options,
      ...more,
      columns: { ...options.columns, ...more.columns },
    });
  let kept;
  const plain = () => (kept ??= run(rows));

  const takes = (option, value) => method.options.shape[option]?.safeParse(value).success ?? false;
  const unlimited = Object.fromEntries(
    ["interval", "variance"]
      .filter((option) => takes(option, "none"))
      .slice(0, 1)
      .map((option) => [option, "none"]),
  );
  /** Resamples follow the rows, so only what needs none can be compared across layouts of the data. */
  const resamples = example.quick !== undefined;
  const fixed = [
    ...PLACE,
    "estimate",
    ...(resamples ? [] : ["se", "lower", "upper", "statistic", "p"]),
  ];
  const points = (data, more) =>
    run(data, { ...(resamples && unlimited), ...more }).estimates.filter(
      (row) => !example.random?.includes(row.term),
    );

  test("its example is a valid entry", () => {
    const entry = parse(method.example);
    expect(entry.method).toBe(method.name);
    expect(() => checkJob({ data: "data.csv", methods: [entry] })).not.toThrow();
  });

  test("its rows mean what their columns say", () => {
    const { estimates, diagnostics } = plain();
    expect(diagnostics).toMatchObject([{ converged: true, n: 80 }]);
    const within = (value, least, most) => value === null || (value >= least && value <= most);
    const wrong = estimates.filter(
      (row) =>
        !within(row.p, 0, 1) ||
        !within(row.se, 0, Infinity) ||
        !within(row.lower, -Infinity, row.upper ?? Infinity) ||
        !within(row.from, -Infinity, row.to ?? Infinity) ||
        (SHARES.includes(row.term) &&
          ![row.estimate, row.lower, row.upper].every((x) => within(x, 0, 1))) ||
        [row.estimate, row.statistic, row.from, row.lower].every((value) => value === null) !==
          Boolean(example.empty?.includes(row.term)),
    );
    expectNone(wrong);
    const keys = estimates.map((row) =>
      [row.term, row.series, ...PLACE.map((name) => row[name])].join(),
    );
    expectNone(keys.filter((key, i) => keys.indexOf(key) < i));
  });

  // Programs pick rows by their term, so the fixture is a promise like the public names: add to it, never take away.
  test("its terms are the promised ones", () => {
    expect([...new Set(plain().estimates.map(({ term }) => term))].sort()).toEqual(TERMS[name]);
  });

  test.runIf(example.sign)("signs follow the convention", () => {
    const { estimates } = plain();
    const row = estimates.find(({ term }) => term === "age") ?? estimates[0];
    expect(Math.sign(row.estimate)).toBe(example.sign);
    if (row.statistic !== null) expect(Math.sign(row.statistic)).toBe(example.sign);
  });

  test("the order of rows changes no estimate, and the data stay as they were", () => {
    const shuffled = rows.map((_, i) => rows[(i * 7919 + 3) % rows.length]);
    const toColumn = (name) => {
      const cells = shuffled.map((row) => row[name]);
      return cells.every((cell) => typeof cell === "number") ? Float64Array.from(cells) : cells;
    };
    const columns = Object.fromEntries(Object.keys(rows[0]).map((name) => [name, toColumn(name)]));
    const before = structuredClone(columns);
    expectNone(differences(points(columns), points(rows), fixed));
    expect(columns).toEqual(before);
  });

  test.skipIf(example.surveyed)("a whole-number weight stands for repeated rows", () => {
    const weighted = rows.map((row, i) => ({ ...row, w: [1, 3, 0, 2, 1][(row.id ?? i) % 5] }));
    const repeated = weighted.flatMap(({ w, ...row }) =>
      Array.from({ length: w }, (_, copy) =>
        "id" in row ? { ...row, id: row.id + 1000 * copy } : row,
      ),
    );
    const byWeight = () => points(weighted, { columns: { weight: "w" } });
    if (!/weights/i.test(method.data + helpOf(method.name))) expect(byWeight).toThrow(/weight/);
    else expectNone(differences(byWeight(), points(repeated), fixed));
  });

  test.each([1e-12, example.roundsTimes ? 1e9 : 1e9 / 7])(
    "times multiplied by %s give the same shares and p-values",
    (factor) => {
      const timed = Object.entries(example.timed ?? {}).map(([name, value]) => [
        name,
        value.map?.((each) => each * factor) ?? value * factor,
      ]);
      const { estimates, diagnostics } = run(
        scaled(rows, example.times, factor),
        Object.fromEntries(timed),
      );
      expect(diagnostics[0].converged).toBe(true);
      const shares = (all) => all.filter((row) => SHARES.includes(row.term));
      const tests = (all) => all.filter((row) => row.p !== null && row.term !== "intercept");
      const expected = plain().estimates;
      expectNone(
        differences(shares(estimates), shares(expected), ["estimate", "se", "lower", "upper"]),
      );
      expectNone(differences(tests(estimates), tests(expected), ["p"]));

      // Whatever else there is has the dimension of a power of time.
      const free = [
        "intercept",
        "log_odds",
        "aic",
        "bic",
        "spline",
        "optimality_gap",
        "cross_validation",
      ];
      const isPower = (found, was) => {
        const power = Math.log(found / was) / Math.log(factor);
        return (
          found === was ||
          Math.abs(found - was) < 1e-7 * Math.min(1, factor) ||
          Math.abs(power - Math.round(power)) < 1e-4
        );
      };
      expect(estimates).toHaveLength(expected.length);
      const odd = estimates.filter(
        (row, i) => !free.includes(row.term) && !isPower(row.estimate, expected[i].estimate),
      );
      expectNone(
        odd.map(
          (row) => `${row.term} ${row.estimate} ${expected[estimates.indexOf(row)].estimate}`,
        ),
      );
    },
  );

  test.runIf(options.covariates && example.sign)(
    "a covariate in another unit has its coefficient in that unit",
    () => {
      const coefficient = ({ estimates }) => estimates.filter((row) => row.term === "age");
      const found = coefficient(run(scaled(rows, ["age"], 1e6)));
      const expected = coefficient(plain());
      const columns = ["estimate", "se", "lower", "upper"].filter(
        (name) => expected[0][name] !== null,
      );
      expectNone(differences(scaled(found, columns, 1e6), expected, [...columns, "p"]));
    },
  );

  test.runIf(options.covariates?.includes("age"))("a covariate's origin changes no effect", () => {
    const effects = ({ estimates }) =>
      estimates.filter((row) => /^(age|arm=b|joint|importance)$/.test(row.term));
    const moved = run(rows.map((row) => ({ ...row, age: row.age + 2000 })));
    expect(effects(plain())).not.toEqual([]);
    expectNone(
      differences(effects(moved), effects(plain()), ["estimate", "se", "lower", "upper", "p"]),
    );
  });

  test.runIf(takes("level", 0.5))("a lower level gives narrower limits", () => {
    const wide = plain().estimates;
    const narrow = run(rows, { level: 0.5 }).estimates;
    expectNone(differences(narrow, wide, [...PLACE, "estimate"]));
    const pairs = wide.flatMap((row, i) => (row.lower < row.upper ? [[row, narrow[i]]] : []));
    const wider = pairs.filter(([a, b]) => b.lower < a.lower - 1e-9 || b.upper > a.upper + 1e-9);
    expectNone(wider);
    for (const term of new Set(pairs.map(([row]) => row.term))) {
      const shrunk = pairs.some(
        ([a, b]) => a.term === term && b.upper - b.lower < a.upper - a.lower,
      );
      expect(shrunk, term).toBe(true);
    }
  });

  test("the limits can be left out, which changes no estimate", () => {
    const { estimates } = plain();
    if (estimates.every((row) => row.lower === null)) return;
    const bare = run(rows, unlimited).estimates;
    expectNone(bare.filter((row) => row.lower !== null || row.upper !== null));
    const terms = new Set(bare.map((row) => row.term));
    const same = estimates.filter((row) => terms.has(row.term));
    expectNone(differences(bare, same, [...PLACE, "estimate"]));
  });

  test.runIf(options.covariates || options.columns?.group)(
    "rows dropped for a missing value leave no trace",
    () => {
      const column = options.covariates?.[0] ?? options.columns.group;
      const incomplete = example
        .rows(cohort(84).slice(80))
        .map((row) => ({ ...row, [column]: null }));
      const { estimates, warnings } = run([...incomplete, ...rows], { missing: "drop" });
      expectNone(
        differences(estimates, plain().estimates, ["estimate", "se", "lower", "upper", "p"]),
      );
      expect(warnings.join()).toMatch(/dropped/);
    },
  );

  test("`by` gives what each group gives alone", () => {
    const other = scaled(rows, example.times, 0.5).map((row) =>
      "id" in row ? { ...row, id: row.id + 1000, site: "x" } : { ...row, site: "x" },
    );
    const both = points([...other, ...rows.map((row) => ({ ...row, site: "y" }))], { by: "site" });
    const second = both.filter((row) => row.group === "y");
    expectNone(differences(second, points(rows), fixed));
  });

  test.each(["entry", "cluster", "stratum", "cause"])("the role %s is used or refused", (role) => {
    if (role in rows[0] || options.columns?.[role]) return;
    const value = { entry: (row) => (row.left ?? row.time ?? 0) / 2, cluster: (row, i) => i >> 2 }[
      role
    ];
    const data = rows.map((row, i) => ({
      ...row,
      extra: value?.(row, i) ?? 1 + ((row.id ?? i) % 3 > 0),
    }));
    let found;
    try {
      found = run(data, { ...example.byDesign, columns: { [role]: "extra" } });
    } catch (error) {
      return expect(error.name).toBe("InputError");
    }
    const without = example.byDesign ? run(rows, example.byDesign) : plain();
    expect(found.estimates).not.toEqual(without.estimates);
  });
});
