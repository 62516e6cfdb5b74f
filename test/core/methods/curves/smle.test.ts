import fc from "fast-check";
import { expect, test } from "vitest";
import { resampler } from "../../../../core/inference/resample.ts";
import { fit } from "../../../../core/library.ts";
import { studentizedLimits } from "../../../../core/methods/curves/smle/bootstrap.ts";
import { resampleSubjects } from "../../../../core/methods/curves/smle/resampled-mle.ts";
import { StatusMle } from "../../../../core/npmle/status-mle.ts";
import { BandedMatrix, LANES } from "../../../../core/numeric/linear/banded.ts";
import { Random } from "../../../../core/numeric/probability/random.ts";
import { BandwidthSweep } from "../../../../core/numeric/smoothing/bandwidth-sweep.ts";
import { drive } from "../../../../core/rounds/drive.ts";
import { expectSameWhenSharded } from "../../../support/pipeline.ts";
import { columnOf, expectClose, rowsOf } from "../../../support/results.ts";
import { generated } from "../../../support/samples.ts";
import { describeShared, peerFits, sharedData } from "../../../support/shared.ts";

const tiny = {
  time: Float64Array.of(1, 2, 3, 4, 5, 6),
  positive: Float64Array.of(0, 1, 0, 2, 1, 2),
  total: Float64Array.of(1, 2, 1, 3, 2, 2),
};

/** Equations 4.1 and 4.6 of the paper, term by term, on rows of [time, positives, negatives]. */
function textbook(all, t, h, b) {
  const rows = all.filter(([, yes, no]) => yes + no > 0);
  const share = (j, k) => {
    const part = rows.slice(j, k + 1);
    return part.reduce((s, row) => s + row[1], 0) / part.reduce((s, row) => s + row[1] + row[2], 0);
  };
  const indices = [...rows.keys()];
  const F = indices.map((i) =>
    Math.max(
      ...indices.slice(0, i + 1).map((j) => Math.min(...indices.slice(i).map((k) => share(j, k)))),
    ),
  );
  const K = (u) => (Math.abs(u) < 1 ? (35 / 32) * (1 - u * u) ** 3 : 0);
  const IK = (u) =>
    u < -1 ? 0 : u > 1 ? 1 : (16 + 35 * u - 35 * u ** 3 + 21 * u ** 5 - 5 * u ** 7) / 32;
  let [smle, S] = [0, 0];
  rows.forEach(([x, yes, no], i) => {
    smle +=
      (F[i] - (F[i - 1] ?? 0)) * (IK((t - x) / h) + IK((t + x) / h) - IK((2 * b - t - x) / h));
    S +=
      ((K((t - x) / h) - K((t + x) / h) - K((2 * b - t - x) / h)) / h) ** 2 *
      (yes * (1 - F[i]) ** 2 + no * F[i] ** 2);
  });
  return { smle, scale: Math.sqrt(S) };
}

test("a small example worked from the formulas", () => {
  expectClose(
    columnOf(fit("smle", tiny, { bandwidth: 2.5, at: [1, 3, 5.5], interval: "none" }), "cdf"),
    [0.042012, 0.324931, 0.822942],
    1e-6,
  );
});

test("the tuned bootstrap gives the limits of the textbook one on the same resamples", () => {
  const data = generated("current-status", { n: 40 }).map(({ time, status }) => [
    Math.ceil(time * 12) / 12,
    status,
  ]);
  const times = [...new Set(data.map(([time]) => time))].sort((a, b) => a - b);
  const count = (time, status) => data.filter((row) => row[0] === time && row[1] === status).length;
  const rows = times.map((time) => [time, count(time, 1), count(time, 0)]);
  const sample = {
    time: Float64Array.from(times),
    positive: Float64Array.from(rows, (row) => row[1]),
    total: Float64Array.from(rows, (row) => row[1] + row[2]),
  };
  const [at, bandwidths] = [
    [0.3, 1, 1.9],
    [0.8, 0.5, 1.2],
  ];
  const { summary: fast } = drive(
    studentizedLimits(sample, { at, bandwidths, support: [0, 2] }, 203, 0.9),
    Random.fromSeed(1),
  );

  const counts = Float64Array.from(rows.flatMap(([, yes, no]) => [yes, no]));
  const resample = resampler(counts.slice());
  at.forEach((t, i) => {
    const { smle, scale } = textbook(rows, t, bandwidths[i], 2);
    const pivots = Array.from({ length: 203 }, (_, replicate) => {
      resample(Random.fromSeed(1).split(0).split(replicate), counts);
      const star = textbook(
        times.map((time, k) => [time, counts[2 * k], counts[2 * k + 1]]),
        t,
        bandwidths[i],
        2,
      );
      return (star.smle - smle) / (star.scale || scale);
    }).sort((a, b) => a - b);
    const limit = (rank) => Math.min(1, Math.max(0, smle - pivots[rank - 1] * scale));
    expectClose([fast[i].lower, fast[i].upper], [limit(192), limit(10)], 1e-11);
  });
});

test("a resample's fit by runs is the plain fit to the subjects drawn", () => {
  const row = fc.tuple(fc.nat(3), fc.nat(3)).filter(([yes, no]) => yes + no > 0);
  const jumps = (mle) =>
    Array.from({ length: mle.levels }, (_, level) => [mle.jumpTime(level), mle.jump(level)]).flat();
  const squares = (time, write) => {
    const fill = (entries) => entries.set(time);
    return new BandedMatrix([{ first: 0, end: time.length, fill }], time.length).multiply(write)[0];
  };
  fc.assert(
    fc.property(
      fc.array(row, { minLength: 1, maxLength: 30, size: "max" }),
      fc.nat(),
      (rows, seed) => {
        const sample = {
          time: Float64Array.from(rows, (_, i) => i + 1),
          positive: Float64Array.from(rows, ([yes]) => yes),
          total: Float64Array.from(rows, ([yes, no]) => yes + no),
        };
        const plain = new StatusMle(sample);
        resampler(plain.counts.slice())(Random.fromSeed(seed), plain.counts);
        let byRuns;
        const found = squares(sample.time, (vectors) => {
          byRuns = resampleSubjects(sample)(Random.fromSeed(seed), vectors);
        });
        expectClose(jumps(byRuns), jumps(plain.fit()), 1e-14);
        const wanted = squares(sample.time, (vectors) => plain.squaredResiduals(vectors, 0, LANES));
        expectClose(found, wanted, 1e-10);
      },
    ),
  );
});

test("the sweep over bandwidths equals smoothing with each", () => {
  const [mle, at, support] = [new StatusMle(tiny), [-1, 0.4, 2, 3.3, 6], [-1, 6]];
  const targets = [0.3, 0.1, 0.2, 0.5, 0.9];
  const slow = at.flatMap((time, i) =>
    Array.from(
      { length: 100 },
      (_, k) => 2 * (mle.smoothed(time, 0.11 * (k + 1), support) - targets[i]) ** 2,
    ),
  );
  expectClose(
    new BandwidthSweep(at, targets, support, 0.11, 100).squaredErrors(2, () => mle, 6),
    slow,
    1e-13,
  );
});

test.each(["undersmoothed", "local"])(
  "the unit of time changes nothing with the rule %s",
  (bandwidth) => {
    const rows = generated("current-status", { n: 200 });
    const [plain, ...scaled] = [1, 1e-12, 1e9].map((unit) =>
      fit(
        "smle",
        rows.map((row) => ({ ...row, time: row.time * unit })),
        { bandwidth, replicates: 200 },
      ),
    );
    for (const result of scaled)
      for (const column of ["estimate", "lower"])
        expectClose(columnOf(result, "cdf", column), columnOf(plain, "cdf", column), 1e-8);
  },
);

test("grouped rows, single subjects and intervals agree", () => {
  const subjects = [...tiny.time].flatMap((time, i) =>
    Array.from({ length: tiny.total[i] }, (_, k) => ({ time, status: k < tiny.positive[i] })),
  );
  const intervals = subjects.map(({ time, status }) =>
    status ? { left: 0, right: time } : { left: time, right: null },
  );
  expect(fit("smle", subjects)).toEqual(fit("smle", tiny));
  expect(fit("smle", intervals)).toEqual(fit("smle", tiny));
});

test("refuses what it cannot do", () => {
  expect(() => fit("smle", tiny, { at: [7] })).toThrow(/outside the support/);
  expect(() => fit("smle", [{ left: 1, right: 2 }], { interval: "smooth-bootstrap" })).toThrow(
    /current status/,
  );
  expect(() =>
    fit("smle", { ...tiny, w: Array(6).fill(0.3) }, { columns: { weight: "w" } }),
  ).toThrow(/whole subjects/);
});

test("two rounds run sharded", async () => {
  const report = await expectSameWhenSharded("smle", generated("current-status", { n: 100 }), {
    bandwidth: "local",
    replicates: 250,
  });
  expect(report).toContain("intervals from 250 resamples");
});

describeShared("against curstatCI", () => {
  test.each(["hepatitis_a", "rubella"])("%s", (name) => {
    const rows = sharedData(name);
    for (const { bandwidth, results } of peerFits(`${name}.smle`)) {
      expectClose(
        columnOf(fit("smle", rows, { bandwidth, at: results.x, interval: "none" }), "cdf"),
        results.smle,
        1e-10,
      );
    }

    // Nearer the left end the package reflects its variance about another point than its estimate.
    const [{ bandwidth, results }] = peerFits(`${name}.smle-ci`);
    const curve = rowsOf(
      fit("smle", rows, { bandwidth, at: results.x, replicates: 20_000 }),
      "cdf",
    );
    const compared = [...curve.keys()].filter(
      (i) => curve[i].at >= bandwidth + Number(rows[0].time),
    );
    expect(compared.length).toBeGreaterThan(20);
    for (const i of compared)
      for (const end of ["lower", "upper"])
        expectClose(curve[i][end], results[`${end}Mean`][i], 4 * results[`${end}Sd`][i] + 1e-10);
  });
});
