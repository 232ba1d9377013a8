import { expect, test } from "vitest";
import { loadModel } from "../../src/io/model-file.js";
import { scoreTable } from "../../src/pipeline/scoring.js";
import { expectClose, expectNoLeak } from "../support/check.js";
import { SAVED_MODELS, toTable } from "./saved-models.js";

// Data URLs, which both Node and a page can fetch.
const files = import.meta.glob("../fixtures/models/*.tfda", { query: "?url&inline", import: "default", eager: true });
const answers = import.meta.glob("../fixtures/models/*.json", { import: "default", eager: true });

test.each(Object.keys(SAVED_MODELS))("the format 1 file %s predicts as it did before it was saved", (name) =>
  expectNoLeak(async () => {
    const { rows, expected } = answers[`../fixtures/models/${name}.json`];
    const file = await fetch(files[`../fixtures/models/${name}.tfda`]);
    const model = await loadModel(file, { functions: SAVED_MODELS[name].functions });
    const actual = await scoreTable(model, toTable(rows), { probabilities: true, neighbors: true });
    model.dispose();
    const tolerance = { abs: 1e-4, rel: 1e-4 };
    expect(Object.keys(actual)).toEqual(Object.keys(expected));
    if (typeof expected.predictions?.[0] === "number") expectClose(actual.predictions, expected.predictions, tolerance);
    else expect(actual.predictions).toEqual(expected.predictions);
    const numbers = (scores) => [
      scores.probabilities ?? [],
      scores.neighbors?.distances ?? [],
      scores.features?.values ?? [],
      scores.clusters ?? scores.scores ?? scores.curves?.map(({ values }) => values) ?? [],
    ];
    const names = (scores) => [scores.neighbors?.ids, scores.neighbors?.labels, scores.features?.names];
    expectClose(numbers(actual), numbers(expected), tolerance);
    expect(names(actual)).toEqual(names(expected));
  }),
);
