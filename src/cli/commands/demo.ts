import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { currentBackend } from "../../core/backends/select.js";
import { formatTable } from "../../core/text-table.js";
import { fitFpca } from "../../methods/decomposition/fit.js";
import type { Curves } from "../../curves/curves.js";
import { distances } from "../../methods/distance/distances.js";
import { anova } from "../../methods/inference/anova.js";
import { fitKnn } from "../../methods/classification/fit-knn.js";
import type { Label } from "../../estimator/labels.js";
import { derive } from "../../methods/calculus/derive.js";
import { smooth } from "../../methods/smoothing/smooth.js";
import { type ConfusionMatrix, confusionMatrix } from "../../pipeline/measures.js";
import type { Action } from "../action.js";
import type { CommonFlags } from "../flags.js";
import { Input } from "../input.js";
import { labelsOf } from "../../io/agreement.js";

const SEASONS = ["winter", "spring", "summer", "autumn"];

export const action: Action<CommonFlags> = async (terminal, _, flags) => {
  const root = dirname(createRequire(import.meta.url).resolve("tensorfda/package.json"));
  const { name: backend, reason } = await currentBackend();
  const start = performance.now();
  const input = new Input(terminal, join(root, "data", "seattle-hourly-normals.csv"), flags);
  const days = await input.whole();
  const seasons = labelsOf(days, "season");

  using temperature = await smooth(input.curves(days), { method: "savgol", window: 7 });
  using warming = await derive(temperature, { order: 1 });
  const between = await meanDistances(warming, seasons);
  using fpca = await fitFpca(temperature, { components: 3, pve: 1 });
  const { predictions, confusion } = await classifyHeldOutWeeks(warming, seasons);
  const test = await anova(temperature, { formula: "season", data: days, projections: [5, 20], seed: 1 });
  const ms = Math.round(performance.now() - start);

  const json = {
    backend,
    reason,
    curves: days.length,
    distances: { seasons: SEASONS, means: between },
    fpca: { eigenvalues: fpca.eigenvalues, explained: fpca.explained },
    knn: { predictions, accuracy: confusion.accuracy, classes: confusion.classes, counts: confusion.counts },
    anova: test.toRows(),
    ms,
  };
  await terminal.report(flags.json, json, [
    `Backend: ${backend} (${reason})`,
    `Seattle's normal temperature by the hour, one curve a day (NOAA, 1981-2010): ${days.length} curves.\n` +
      "They are smoothed (Savitzky-Golay, 7 hours) and differentiated, to give the rate of warming.",
    "1. Mean L2 distance between two days' rates of warming",
    formatTable(
      ["", ...SEASONS],
      between.map((row, i) => [SEASONS[i], ...row]),
      3,
    ),
    "2. How the temperature curves vary",
    fpca,
    "3. The season from the rate of warming alone: 3 nearest neighbours, tested on every fourth week",
    confusion,
    "4. Do the seasons differ? Neighbouring days are not independent, so these p-values overstate the case.",
    test,
    `All of this took ${ms} ms.`,
  ]);
};

/** Between and within seasons, over pairs of different days. */
async function meanDistances(x: Curves, seasons: readonly Label[]): Promise<number[][]> {
  using matrix = await distances(x, { metric: "l2" });
  const values = await matrix.toArray();
  const members = SEASONS.map((season) => [...seasons.keys()].filter((day) => seasons[day] === season));
  return members.map((rows) =>
    members.map((columns) => {
      const sum = rows.reduce((total, i) => columns.reduce((partial, j) => partial + values[i][j], total), 0);
      return sum / (rows.length * (columns.length - Number(rows === columns)));
    }),
  );
}

/** Whole weeks are held out, as a day is nearly a copy of the one before. */
async function classifyHeldOutWeeks(
  x: Curves,
  seasons: readonly Label[],
): Promise<{ predictions: Label[]; confusion: ConfusionMatrix }> {
  const heldOut = seasons.map((_, day) => Math.floor(day / 7) % 4 === 3);
  using training = x.take(heldOut.map((held) => !held));
  using test = x.take(heldOut);
  using knn = await fitKnn(
    training,
    seasons.filter((_, day) => !heldOut[day]),
    { k: 3 },
  );
  const predictions = await knn.predict(test);
  return {
    predictions,
    confusion: confusionMatrix(
      seasons.filter((_, day) => heldOut[day]),
      predictions,
    ),
  };
}
