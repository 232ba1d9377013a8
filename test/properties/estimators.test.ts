// What holds for every learner, model and step in the list of kinds. A new one is tested from its declaration: with its
// defaults, and with each other value of its choices and booleans. The two tables below hold what that cannot say.
import { describe, expect, test } from "vitest";
import { curves, defineLearner, fitPipeline, steps, table, task } from "../../src/index.js";
import { loadModel, saveModel } from "../../src/io/index.js";
import { modelEstimators } from "../../src/pipeline/kinds.js";
import { mapRows } from "../support/samples.js";
import { arrivals, expectAlike, expectPowerOf, grid, sampleRows } from "./support.js";

/** By "learner KIND" or "step KIND": the settings to test in place of those that the declaration suggests. */
const SETTINGS = {
  "step smooth": [{ span: 0.6 }, ...["rollmean", "rollmedian", "savgol"].map((method) => ({ method, window: 5 }))],
  "step crossCorrelation": [{}, { grid: "union" }],
  "learner curveRegression": [{ response: "x", components: 2 }],
};

/** The changes that the mathematics of a kind does not cancel, each with the reason. */
const AT_ZERO = { "an offset of the grid": "the intercept is the value at the point 0" };
const DEPENDS_ON = {
  "learner rocket": { "an offset of the values": "the method pads with zeros" },
  "learner randomEffects": AT_ZERO,
  "step randomEffects": AT_ZERO,
};

const [TRAINING, FRESH] = [24, 5];
const rows = sampleRows(1, TRAINING + FRESH);
const partners = sampleRows(2, TRAINING + FRESH);
const range = (from, to) => Array.from({ length: to - from }, (_, i) => from + i);
const targets = {
  classification: (i) => (i % 2 ? "bump" : "flat"),
  regression: (i) => rows[i][8] - rows[i][2] + 0.1 * partners[i][5],
};

const subjects = [
  ...modelEstimators().map((estimator) => ({ role: "learner", estimator, make: defineLearner(estimator as never) })),
  ...Object.values(steps).flatMap((make) =>
    "estimator" in make ? [{ role: "step", estimator: make.estimator, make }] : [],
  ),
];

function suggestedSettings({ parameters }) {
  const others = Object.entries(parameters).flatMap(([name, { type, choices = [], default: usual }]: never[]) =>
    (type === "boolean" ? [!usual] : choices)
      // "error" only refuses what the other choices treat.
      .filter((value) => value !== usual && value !== "error")
      .map((value) => ({ [name]: value })),
  );
  return [{}, ...others];
}

/** Each output as one array of numbers or labels a row. A curve is its observed values, and its points go apart. */
async function resultsOf(pipeline, data, role) {
  const results = {};
  const addCurves = async (name, x) => {
    const values = await x.toArray();
    results[name] = values.map((row) => row.filter((value) => !Number.isNaN(value)));
    results[`points of ${name}`] = values.map((row) => x.grid.filter((_, j) => !Number.isNaN(row[j])));
  };
  if (role === "step") {
    using made = await pipeline.transform(data);
    for (const name of made.names) {
      if (made.curveNames.includes(name)) await addCurves(name, made.curves(name));
      else results[name] = made.numbers(name).map((value) => [value]);
    }
    return results;
  }
  const { curves: x, features, neighbors, ...lists } = await pipeline.outputs(data);
  for (const [name, list] of Object.entries<unknown[]>(lists))
    if (list) results[name] = list.map((item) => [item].flat());
  const width = features?.length / data.length;
  for (let j = 0; j < width; j++) results[`feature ${j}`] = range(0, data.length).map((i) => [features[i * width + j]]);
  if (neighbors) results["rows of neighbors"] = neighbors.rows;
  if (x) await addCurves("curves", x);
  return results;
}

function expectSame(actual, expected, context, picked = range(0, FRESH)) {
  expect(Object.keys(actual), context).toEqual(Object.keys(expected));
  for (const [name, all] of Object.entries<unknown[][]>(expected)) {
    const wanted = picked.map((i) => all[i]);
    try {
      if (typeof all[0][0] === "string") expect(actual[name]).toEqual(wanted);
      // The other rows tell the size of the output, which one row near 0 would not.
      else expectAlike([actual[name], all], [wanted, all]);
    } catch (cause) {
      throw new Error(`${context}, rows ${picked}, ${name}: ${cause.message}`, { cause });
    }
  }
}

const cases = subjects.flatMap((subject) =>
  (subject.estimator.target ?? [undefined]).map((type) => ({
    ...subject,
    type,
    title: [subject.role, subject.estimator.kind, type].filter(Boolean).join(" "),
  })),
);

describe.each(cases)("$title", ({ role, estimator, make, type }) => {
  const key = `${role} ${estimator.kind}`;
  const settings = SETTINGS[key] ?? suggestedSettings(estimator);
  const takesFeatures = estimator.takes === "features";
  const summaries = () => steps.extract({ features: ["mean", "max", "slope"] });
  const tableOf = (x, partner) => table(["curvePair", "table"].includes(estimator.takes) ? { x, partner } : { x });

  function dataOf(picked, { value = Number, point = Number } = {}) {
    const sample = (all) =>
      curves(
        mapRows(
          picked.map((i) => all[i]),
          (v) => value(v),
        ),
        { grid: grid.map((t) => point(t)) },
      );
    return tableOf(sample(rows), sample(partners));
  }

  function fit(data, parameters, { target = (y) => y, onFeatures = takesFeatures } = {}) {
    const made = make({ ...("seed" in estimator.parameters && { seed: 1 }), ...parameters });
    const plan = role === "step" ? { steps: [made] } : { steps: onFeatures ? [summaries()] : [], learner: made };
    if (!type) return fitPipeline(data, plan);
    const y = range(0, TRAINING).map((i) => target(targets[type](i)));
    return fitPipeline(task(data.withColumns({ y }), { target: "y", type }), plan);
  }

  const [training, fresh] = [range(0, TRAINING), range(TRAINING, TRAINING + FRESH)];
  async function resultsIn(units, options?) {
    using pipeline = await fit(dataOf(training, units), settings[0], options);
    return await resultsOf(pipeline, dataOf(fresh, units), role);
  }

  test.each(settings)(
    "with %j, a row's result is the same alone, in any batch, and after loading",
    async (parameters) => {
      using pipeline = await fit(dataOf(training), parameters);
      using loaded = await loadModel(await saveModel(pipeline), { kinds: [make] });
      const [ways, partnerWays] = [rows, partners].map((all) => arrivals(all.slice(TRAINING)));
      for (const way of Object.keys(ways)) {
        const dataFor = (picked) => tableOf(ways[way](picked), partnerWays[way](picked));
        const together = await resultsOf(pipeline, dataFor(range(0, FRESH)), role);
        expect(Object.keys(together)).not.toEqual([]);
        for (const picked of [[0], [1], [4, 2, 3]]) {
          expectSame(await resultsOf(pipeline, dataFor(picked), role), together, way, picked);
        }
        expectSame(await resultsOf(loaded, dataFor(range(0, FRESH)), role), together, `loaded, ${way}`);
      }
    },
  );

  let usual;
  const usualResults = () => (usual ??= resultsIn({}));

  const changes = {
    "an offset of the values": { unit: 1, value: (v) => v + 1e5 },
    "small units of the values": { unit: 1e-9, value: (v) => v * 1e-9 },
    "large units of the values": { unit: 1e7, value: (v) => v * 1e7 },
    "an offset of the grid": { unit: 1, point: (t) => t + 1e6 },
    "units of the grid": { unit: 1e4, point: (t) => t * 1e4 },
  };

  test.each(Object.keys(changes).filter((name) => !DEPENDS_ON[key]?.[name]))(
    "%s: decisions stay, and differences between rows scale by a power",
    async (name) => {
      const { unit, ...units } = changes[name];
      const [original, changed] = [await usualResults(), await resultsIn(units)];
      expect(Object.keys(changed)).toEqual(Object.keys(original));
      const differences = (all) => all.flatMap((row) => row.map((value, j) => value - all[0][j]));
      for (const output of Object.keys(original).filter((output) => !output.startsWith("points of"))) {
        const [before, after] = [original[output], changed[output]];
        if (/^(predictions|probabilities|clusters|rows of)/.test(output))
          expectSame({ [output]: after }, { [output]: before }, name);
        else if (unit === 1) expectAlike(differences(after), differences(before), 1e-3);
        else expectPowerOf(unit, differences(after), differences(before));
      }
    },
  );

  if (type === "regression") {
    test("predictions follow the units of the target", async () => {
      const { predictions } = await resultsIn({}, { target: (y) => 1e-6 * y + 3 });
      expectAlike(
        mapRows(predictions, (y) => (y - 3) / 1e-6),
        (await usualResults()).predictions,
      );
    });
  }

  if (takesFeatures || estimator.onFeatures || estimator.covariates) {
    const constants = { exactly: () => 7.3, "but for rounding": (i) => (i % 3 ? 0.3 : 0.1 + 0.2) };
    test.each(Object.keys(constants))("a feature that is constant, %s, changes nothing", async (name) => {
      const options = { onFeatures: !estimator.covariates };
      const withConstant = (picked) => dataOf(picked).withColumns({ constant: picked.map(constants[name]) });
      using pipeline = await fit(withConstant(training), settings[0], options);
      expectSame(await resultsOf(pipeline, withConstant(fresh), role), await resultsIn({}, options), name);
    });
  }
});
