import { curves, derive, fitBasis, fitFpca } from "../../../src/index.js";
import { expectClose } from "../../support/check.js";
import { mapRows } from "./support.js";

/** Scores, reconstructions, fits and slopes of `level + unit * y` on `origin + tick * t`, in the units of `y` and `t`. */
async function resultsIn(grid, rows, { level = 0, unit = 1, origin = 0, tick = 1 }) {
  const x = curves(
    mapRows(rows, (value) => level + unit * value),
    { grid: grid.map((t) => origin + tick * t) },
  );
  const restore = async (result) => mapRows(await result.toArray(), (value) => (value - level) / unit);
  const [pca, fit] = [await fitFpca(x, { components: 2 }), await fitBasis(x, { k: 6 })];
  using reconstructed = await pca.reconstruct(pca.scores);
  return [
    mapRows(pca.scores, (score) => score / unit / Math.sqrt(tick)),
    await restore(reconstructed),
    await restore(fit),
    mapRows(await (await derive(fit)).toArray(), (slope) => (slope * tick) / unit),
  ];
}

export async function expectToFollowUnits(grid, rows, units) {
  expectClose(await resultsIn(grid, rows, units), await resultsIn(grid, rows, {}), { abs: 1e-3 });
}
