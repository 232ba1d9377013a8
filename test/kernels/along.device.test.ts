import fc from "fast-check";
import { inject, test } from "vitest";
import { gapScan } from "../../kernels/rows/gap-scan/index.js";
import { lowess } from "../../kernels/rows/lowess/index.js";
import { planRows } from "../../kernels/rows/plan-rows/index.js";
import { resample, resampleSpline } from "../../kernels/rows/resample/index.js";
import { rollingMedian } from "../../kernels/rows/rolling-median/index.js";
import { slidingFit } from "../../kernels/rows/sliding-fit/index.js";
import { slopes } from "../../kernels/rows/slopes/index.js";
import { rowIntegrals, runningIntegrals } from "../../kernels/rows/trapezoid/index.js";
import { expectClose, randomValues, runWithReference } from "../support/check.js";
import { kernelRows, raggedSample } from "../support/ragged.js";

const backend = inject("backend");
/** The other backends run the reference itself, or hand these kernels over to simd. */
const fast = test.skipIf(backend === "cpu" || backend === "portable");

/** Every backend gets these; the widths straddle the SIMD lanes and a workgroup's threads. */
const CORNERS = [
  { seed: 0, n: 1, m: 1, gappy: false },
  { seed: 1, n: 1, m: 2, gappy: false },
  { seed: 2, n: 11, m: 3, gappy: true },
  { seed: 3, n: 11, m: 33, gappy: true },
  { seed: 4, n: 9, m: 65, gappy: false },
];

const shapes = fc.record({
  seed: fc.nat(1000),
  n: fc.integer({ min: 1, max: 13 }),
  m: fc.oneof(fc.integer({ min: 1, max: 18 }), fc.constantFrom(31, 32, 33, 63, 64, 65, 127, 129)),
  gappy: fc.boolean(),
});

/** Holds a kernel to its reference on the corners and on seeded shapes. `extras` completes its input. */
function holds(name, kernel, extras, tolerance, { arbitrary = shapes, corners = CORNERS, runs = 20 } = {}) {
  const property = fc.asyncProperty(arbitrary, async (shape) => {
    const sample = raggedSample(shape.seed, shape.n, shape.m, shape.gappy);
    const { actual, expected } = await runWithReference(name, kernel, (tensor) => {
      const rows = kernelRows(tensor, sample);
      return { ...rows, ...extras({ ...shape, ...rows, tensor }) };
    });
    expectClose(actual, expected, tolerance);
  });
  const numRuns = corners.length + (backend === "simd" ? runs : Math.min(runs, 1));
  return fc.assert(property, { seed: 7, numRuns, examples: corners.map((corner) => [corner]), endOnFailure: true });
}

const oddUpTo = (most, seed) => 2 * (seed % Math.ceil(most / 2)) + 1;

/** Unsorted points with repeats: on the grid, between its points, and a little outside it. */
function targets({ seed, n, m, grid }) {
  const width = 2 * m + 1;
  const shifts = randomValues(seed, seed % 2 ? n * width : width);
  const at = Float64Array.from(shifts, (shift, k) => grid[(5 * k) % m] + (k % 3 ? 0.4 * Math.tanh(shift) : 0));
  return { at, width };
}

fast("gapScan", () =>
  holds(
    "gapScan",
    gapScan,
    ({ gaps, tensor, n, m }) => ({ mask: gaps?.mask ?? tensor(new Array(n * m).fill(1), [n, m]) }),
    {},
    { corners: [...CORNERS, ...[16, 17, 257].map((m) => ({ seed: m, n: 7, m, gappy: true }))] },
  ),
);

fast.each(["linear", "fillExtend", "locf", "nocb"])("resample by %s", (rule) =>
  holds("resample", resample, (input) => ({ rule, ...targets(input) }), { abs: 1e-6 }),
);

fast("resampleSpline", () =>
  holds("resampleSpline", resampleSpline, (input) => ({ rule: "spline", ...targets(input) }), { abs: 1e-4, rel: 1e-4 }),
);

fast("slopes", () => holds("slopes", slopes, () => ({ unit: 0.5 }), { abs: 2e-6 }));

fast("rowIntegrals", () => {
  const columns = (seed, n, m) => Int32Array.from({ length: n }, (_, i) => (seed + 3 * i) % Math.ceil((2 * m) / 3));
  const limits = ({ seed, n, m }) => ({
    first: columns(seed, n, m),
    last: columns(2 * seed, n, m).map((j) => m - 1 - j),
  });
  return holds("rowIntegrals", rowIntegrals, limits, { abs: 1e-6 });
});

fast("runningIntegrals", () => holds("runningIntegrals", runningIntegrals, () => ({}), { abs: 1e-6 }));

/** The kernel's sums do not need the bases to be orthonormal, so any numbers will do. */
function filter({ seed, n, m }, window = oddUpTo(m, 3 * seed)) {
  const numbers = (count) => Float64Array.from(randomValues(seed, count), (value) => value / Math.sqrt(window));
  const ends = { terms: 3, bases: numbers(3 * window + n), starts: Int32Array.from({ length: n }, (_, i) => i) };
  return { weights: numbers(window), ends: seed % 3 === 2 ? null : ends };
}

fast("slidingFit", () => holds("slidingFit", slidingFit, filter, { abs: 1e-5 }));

fast("rollingMedian", () =>
  holds("rollingMedian", rollingMedian, ({ seed, m }) => ({ window: oddUpTo(m, 3 * seed) }), { abs: 1e-7 }),
);

fast("rollingMedian with ties", () => {
  const coarse = ({ seed, n, m, tensor }) => ({
    x: tensor(randomValues(seed, n * m).map(Math.round), [n, m]),
    window: oddUpTo(m, seed),
  });
  return holds("rollingMedian", rollingMedian, coarse, {});
});

fast("planRows", () => {
  const plan = ({ gaps, n, m, seed }) => ({
    observed: gaps?.observed ?? new Uint8Array(n * m).fill(1),
    span: 0.1 + (seed % 10) / 10,
    fits: m,
  });
  return holds("planRows", planRows, plan, {});
});

fast("lowess", () => holds("lowess", lowess, ({ seed }) => ({ span: [1, 0.6, 0.8][seed % 3] }), { abs: 1e-4 }));

fast("lowess on rows long enough to skip points between fits", () => {
  const long = fc.record({
    seed: fc.nat(1000),
    n: fc.constantFrom(1, 8, 9),
    m: fc.integer({ min: 200, max: 260 }),
    gappy: fc.boolean(),
  });
  const corners = [
    { seed: 1, n: 1, m: 230, gappy: true },
    { seed: 2, n: 8, m: 201, gappy: false },
  ];
  return holds("lowess", lowess, () => ({ span: 0.15 }), { abs: 1e-4 }, { arbitrary: long, corners, runs: 2 });
});

fast.each([127, 129, 255])("rollingMedian with a window of %i, where simd changes its method", (window) => {
  const corners = [{ seed: 0, n: 11, m: 300, gappy: true }];
  return holds("rollingMedian", rollingMedian, () => ({ window }), { abs: 1e-7 }, { corners, runs: 0 });
});

fast("slidingFit on a row so long that simd cuts it into pieces", () => {
  const corners = [{ seed: 8, n: 1, m: 8300, gappy: true }];
  return holds("slidingFit", slidingFit, () => filter({ seed: 2, n: 1 }, 4201), { abs: 1e-5 }, { corners, runs: 0 });
});
