import { expect, test } from "vitest";
import { runJob } from "../../src/core/job.js";
import { applyEstimator, checkParameters, fitEstimator, trainingContext } from "../../src/estimator/run.js";
import { curves } from "../../src/index.js";
import { modelEstimators } from "../../src/pipeline/kinds.js";
import { expectClose } from "../support/check.js";
import { inParts } from "../../src/core/parts.js";
import { labelledWaves } from "../support/labelled.js";

const { rows, labels } = labelledWaves(1, 24, 12);
const fresh = { x: curves(labelledWaves(2, 5, 12).rows), length: 5 };
const [whole, ...shards] = [
  [0, 24],
  [0, 10],
  [10, 24],
].map(([from, to]) => ({
  x: curves(rows.slice(from, to)),
  length: to - from,
  task: { target: "y", type: "classification", labels: labels.slice(from, to) },
}));
const requested = { probabilities: true, neighbors: true };

test.each(modelEstimators().filter(({ merge, mergeOutputs }) => merge ?? mergeOutputs))(
  "$kind gives from shards what it gives from the whole sample",
  (estimator) =>
    runJob("test", undefined, [], async (job) => {
      const parameters = checkParameters("test", estimator, {});
      const apply = (model) => applyEstimator(job, estimator, model, fresh, requested);
      const alone = async (shard) => apply(await fitEstimator(job, estimator, shard, parameters, shard.task));
      const inRounds = async (previous?) => {
        const partial = ({ x, task }) => estimator.partial(x, { ...trainingContext(job, parameters, task), previous });
        const parts = JSON.parse(JSON.stringify(await inParts(job, shards, async (shard) => partial(shard))));
        const model = await estimator.merge(parts, { ...trainingContext(job, parameters), previous });
        return estimator.needsRound?.(model) ? inRounds(model) : model;
      };
      const merged = estimator.merge
        ? await apply(await inRounds())
        : estimator.mergeOutputs(await inParts(job, shards, alone));
      const expected = await alone(whole);
      const numbers = ({ features, probabilities, clusters }) => Array.from(features ?? probabilities ?? clusters);
      expect([merged.predictions, merged.neighbors?.rows]).toEqual([expected.predictions, expected.neighbors?.rows]);
      expectClose(numbers(merged), numbers(expected), { abs: 1e-4 });
    }),
);
