import { expect, test } from "vitest";
import { curves, fitKernelClassifier } from "../../../src/index.js";
import { expectClose, expectError, expectNoLeak } from "../../support/check.js";
import { labelledWaves } from "../../support/labelled.js";

const levels = (...values) => curves(values.map((value) => [value, value]));
const fit = (options) => fitKernelClassifier(levels(1, 3), ["b", "a"], { metric: "supremum", ...options });

test("takes a user's kernel", async () => {
  const model = await fit({ kernel: (u) => 1 / (1 + u), bandwidth: 0.5 });
  expectClose(await model.probabilities(levels(0)), [0.3, 0.7], { abs: 1e-6 });
});

test("gives equal shares, and the first class, where no curve has weight", async () => {
  const model = await fit({ kernel: "epanechnikov", bandwidth: 1 });
  expect(await model.probabilities(levels(9, 0.5))).toEqual([
    [0.5, 0.5],
    [0, 1],
  ]);
  expect(await model.predict(levels(9, 0.5))).toEqual(["a", "b"]);
});

test("keeps the normal kernel's shares where its weights would underflow", async () => {
  expect(await (await fit({ bandwidth: 0.01 })).predict(levels(-50, 50))).toEqual(["b", "a"]);
});

test("scores bandwidths as refitting without each curve does", async () => {
  const { rows, labels } = labelledWaves(3, 9);
  const model = await fitKernelClassifier(curves(rows), labels, { bandwidth: [30, 1] });
  let brier = 0;
  for (const [i, row] of rows.entries()) {
    const others = await fitKernelClassifier(curves(rows.toSpliced(i, 1)), labels.toSpliced(i, 1), { bandwidth: 1 });
    const [shares] = await others.probabilities(curves([row]));
    brier += shares.reduce((sum, share, c) => sum + (share - Number(others.classes[c] === labels[i])) ** 2, 0) / 9;
  }
  expect(model.bandwidth).toBe(1);
  expectClose(model.bandwidthScores[0].brier, brier, { rel: 1e-4 });
});

test("chooses a default bandwidth that follows the units", async () => {
  const { rows, labels } = labelledWaves(4, 30, 16, 0.8);
  const fitIn = (unit) => fitKernelClassifier(curves(rows.map((row) => row.map((value) => value * unit))), labels);
  expectClose((await fitIn(1e-20)).bandwidth, (await fitIn(1)).bandwidth * 1e-20, { rel: 1e-4 });
});

test("refuses bad kernels and bandwidths, and leaks nothing", () =>
  expectNoLeak(async () => {
    await expectError(() => fit({ kernel: "gauss" }), "INVALID_OPTION", /unknown kernel "gauss"/);
    await expectError(
      () => fit({ bandwidth: 0 }),
      "INVALID_OPTION",
      /bandwidth must be a finite number, above 0, or a list/,
    );
    await expectError(() => fit({ kernel: () => -1 }), "INVALID_OPTION", /the kernel function gave -1/);
  }));
