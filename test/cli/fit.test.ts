import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { crossValidate, derive, learners, smooth, steps, task } from "../../src/index.js";
import { loadModel, readTable } from "../../src/io/index.js";
import { modelEstimators } from "../../src/pipeline/kinds.js";
import { scoringHandler } from "../../src/server/index.js";
import { expectAnswer, study } from "../jobs/study.js";
import { parseXml } from "../plot/svg.js";
import { expectClose } from "../support/check.js";
import { json, output, tensorfda } from "./run-command.js";

const { file, all, queries } = study([45]);
const post = async (model, body) =>
  (await scoringHandler(model)(new Request("http://localhost/predict", { method: "POST", body }))).json();

test.each(modelEstimators())(
  "fit $kind saves, writes and draws, and its file is served, also on its own",
  async ({ kind, target, standalone }) => {
    const label = target ? ["--label", target[0] === "regression" ? "height" : "tree"] : [];
    const [save, out, plot] = ["tfda", "csv", "svg"].map((end) => file(`${kind}.${end}`));
    const fitted = await json([
      "fit",
      kind,
      all,
      ...label,
      "--test",
      queries,
      "--save",
      save,
      "--out",
      out,
      "--plot",
      plot,
    ]);
    const { predictions, clusters, scores, features, curves } = fitted;
    const outputs = JSON.parse(JSON.stringify({ predictions, clusters, scores, features, curves }));
    expect(Object.keys(outputs)).not.toEqual([]);
    expect(readFileSync(out, "utf8")).toBe(await output(["predict", save, queries]));
    expect(parseXml(readFileSync(plot, "utf8")).tags).toContain("path");
    using pipeline = await loadModel(save);
    for (const model of standalone ? [pipeline, pipeline.model] : [pipeline])
      expectAnswer(await post(model, readFileSync(queries)), outputs);
  },
);

test("a pipeline in a file is cross-validated and tuned as in the library", async () => {
  const plan = file(
    "plan.json",
    JSON.stringify({ steps: ["derive", { kind: "fpca", components: 2 }], learner: { kind: "knn", k: 3 } }),
  );
  const args = ["fit", plan, all, "--label", "height", "--folds", "3", "--seed", "1"];
  const problem = task(await readTable(all), { target: "height", features: ["x"] });
  const { score } = await crossValidate(problem, {
    steps: [steps.derive(), steps.fpca({ components: 2 })],
    learner: learners.knn({ k: 3 }),
    folds: 3,
    seed: 1,
  });
  expect(await json(args)).toMatchObject({ crossValidation: { score }, rmse: expect.closeTo(score), rows: "held-out" });
  const { ranking } = (await json([...args, "--tune", "k=3,9", "--tune", "fpca.components=1,2"])).tuning;
  expect(ranking).toContainEqual(expect.objectContaining({ parameters: { k: 3, "fpca.components": 2 }, score }));
});

test("flags and help come from the declarations", async () => {
  expect(await output(["fit", "regression", "--help"])).toMatch(
    /Parameters of regression:[^]*--method <name>[^]*"pls"/,
  );
  expect(await output(["help", "transform"])).toMatch(/registration +Aligns curves/);
  const { model } = await json([
    "fit",
    "regression",
    all,
    "--label",
    "height",
    "--method",
    "pls",
    "--components",
    "2",
    "--covariates",
    "tree",
  ]);
  expect([model.components, model.terms.map(({ name }) => name)]).toEqual([2, ["(intercept)", "tree_elm", "tree_oak"]]);
  expect(
    (await json(["fit", "kmedoids", all, "-k", "3", "--metric", "dtw", "--metric-option", "window=0"])).model.medoids,
  ).toEqual((await json(["fit", "kmedoids", all, "-k", "3", "--metric", "euclidean"])).model.medoids);
});

test.each([
  [["fit", "kmean", all, "-k", "2"], /no kind "kmean"; did you mean "kmeans"/],
  [["fit", "rocket", all], /rocket needs --label/],
  [["fit", "kmeans", all, "--folds", "3"], /no use for --folds/],
  [["fit", "knn", all, "--label", "tree", "--candidates", "3"], /--candidates needs --tune/],
  [["fit", file("bad.json", '{"steps":[{"kind":"fpca","pev":1}]}'), all], /bad.json: steps\[0\]: unknown option "pev"/],
  [["transform", "smooth", all, "--plot", "a.png"], /plots are SVG/],
])("%s is refused", async (args, message) => {
  expect(await tensorfda(args)).toMatchObject({ status: 1, stderr: expect.stringMatching(message) });
});

test("transform writes the curves beside the other columns, and its saved steps are served", async () => {
  const x = (await readTable(all)).curves();
  const plan = file("steps.json", '{ "steps": [{ "kind": "smooth", "method": "rollmean", "window": 3 }, "derive"] }');
  await output(["transform", plan, all, "--out", file("t.csv"), "--save", file("t.tfda"), "--plot", file("t.svg")]);
  const [made, expected] = [
    await readTable(file("t.csv")),
    await (await derive(await smooth(x, { method: "rollmean", window: 3 }))).toArray(),
  ];
  expect(made.names).toEqual(["tree", "height", "x"]);
  expectClose(await made.curves().toArray(), expected, { abs: 1e-6 });
  expectClose(
    (await post(await loadModel(file("t.tfda")), readFileSync(all))).curves.map(({ values }) => values),
    expected,
    { abs: 1e-6 },
  );
  expect(await output(["transform", "interpolate", all, "--interpolate-grid", "0..11/3"])).toMatch(
    /^tree,height,x_0,x_5.5,x_11\r?\n/,
  );
  expect(await json(["transform", "register", all, "--method", "shift"])).toHaveLength(45);
});
