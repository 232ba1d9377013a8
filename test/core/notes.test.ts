import { describe, expect, test } from "vitest";
import * as fda from "../../src/index.js";
import { readTable, saveModel } from "../../src/io/index.js";
import { scoringHandler } from "../../src/server/index.js";
import { scratchFolder, tensorfda } from "../cli/run-command.js";
import { expectError, randomWalks } from "../support/check.js";
import { hasSharedData, sharedPath } from "../support/shared-data.js";

const { curves, fitKnn, learners, steps, table, task } = fda;
const rows = randomWalks(1, 200, 150);
const x = curves(rows);
const numbers = rows.map((_, i) => i);
const classes = rows.map((row) => (row[149] > 0 ? "up" : "down"));
const file = scratchFolder();

async function notesOf(call) {
  const notes = [];
  const result = await call({ onNote: (note) => notes.push(note) });
  if (result.notes) expect(result.notes).toEqual(notes);
  return notes;
}

describe("a surprise has a note", () => {
  const gappy = curves([
    [1, 2, 4, null],
    [2, 1, 5, null],
    [null, null, null, 3],
  ]);
  const numbered = task(table({ x, numbers }), { target: "numbers", type: "classification" });
  const surprises = {
    "numbers as classes": [(run) => fitKnn(x, numbers, run), /200 classes for 200 rows.*regression/],
    "ids as classes": [(run) => fda.fitKernelClassifier(x, numbers.map(String), run), /200 classes.*not ids/],
    "numbers as a task's classes": [
      (run) => fda.fitPipeline(numbered, { learner: learners.knn(), ...run }),
      /regression/,
    ],
    "a smoother that changes nothing": [(run) => fda.smooth(gappy, run), /3 of 3 curves unchanged.*Raise span/],
    "the same in a step": [
      (run) => fda.fitPipeline(table({ gappy }), { steps: [steps.smooth()], ...run }),
      /^Step "smooth" on "gappy"/,
    ],
    "a part of the grid": [
      async (run) => (await fitKnn(x, classes)).predict(curves([[1, 2, 3]]), run),
      /3 points.*150 points/,
    ],
    "samples on different grids": [(run) => fda.concat([gappy, curves([[1, 2]])], run), /different grids/],
    "an integral without a value": [(run) => fda.integrate(gappy, { ...run, lower: 1, upper: 3 }), /NaN.*row 2/],
    "a slope of one point": [
      (run) => fda.extractFeatures(gappy, { ...run, features: ["slope"] }),
      /"slope" is NaN.*row 2/,
    ],
    "an empty window": [(run) => fda.extractFeatures(x, { ...run, left: 1.2, right: 1.4 }), /Widen/],
    "a covariance without pairs": [(run) => fda.covariance(gappy, run), /covariance is NaN/],
    "a function that is not saved": [
      async (run) => saveModel(await fitKnn(x, classes, { metric: () => 1 }), { ...run, onWarning: () => undefined }),
      /Functions cannot be saved/,
    ],
    "a derivative of one point": [(run) => fda.derive(gappy, run), /without any value.*row 2/],
    "a grid in other units": [(run) => fda.interpolate(x, { ...run, grid: [0.1, 0.2] }), /without any value.*units/],
    "a depth without company": [(run) => fda.depth(gappy, run), /depth is NaN.*row 2/],
    "a correlation of one point": [(run) => fda.crossCorrelation(gappy, gappy, run), /NaN.*row 2/],
  };

  test.each(Object.keys(surprises))("%s", async (name) => {
    const [call, wording] = surprises[name];
    expect(await notesOf(call)).toEqual([expect.stringMatching(wording)]);
  });

  test.skipIf(!hasSharedData)("smoothing the sparse CD4 counts", async () => {
    const [id, arg, value] = (await readTable(sharedPath("data/cd4.csv"))).names;
    const data = await readTable(sharedPath("data/cd4.csv"), { id, arg, value });
    expect(String(await fda.smooth(data.curves(value)))).toMatch(/Note: Smoothing leaves \d+ of \d+ curves unchanged/);
  });
});

test("ordinary calls have no note", async () => {
  const problem = task(table({ x, classes }), { target: "classes" });
  const plan = { steps: [steps.smooth(), steps.extract()], learner: learners.lda(), seed: 1 };
  expect(await notesOf((run) => fda.crossValidate(problem, { ...plan, ...run }))).toEqual([]);
  expect(await notesOf(async (run) => (await fitKnn(x, classes, run)).predict(x, run))).toEqual([]);
});

test("the heteroscedastic bootstrap says when small, variable cells make it conservative", async () => {
  const run = (small, options) => {
    const group = rows.map((_, i) => (i < small ? "a" : "b"));
    const scaled = curves(rows.map((row, i) => row.map((value) => (i < small ? 2 * value : value))));
    return fda.anova(scaled, { formula: "group", data: { group }, bootstrap: 9, seed: 1, ...options });
  };
  expect((await run(8, {})).notes).toEqual([expect.stringMatching(/conservative.*false discovery rate/)]);
  for (const result of [await run(100, {}), await run(8, { bootstrap: 0 }), await run(8, { heteroscedastic: false })]) {
    expect(result.notes).toEqual([]);
  }
});

test("the command prints notes on standard error alone, in terms of its flags", async () => {
  const path = file("numbers.csv", ["y,x_1,x_2,x_3", ...rows.map((row, i) => [i, ...row.slice(0, 3)])].join("\n"));
  const { status, stdout, stderr } = await tensorfda(["knn", path, "--label", "y"]);
  expect(status).toBe(0);
  expect(stderr.match(/^Note: Each number.*pass --regression/gm)).toHaveLength(1);
  expect(stdout).not.toMatch(/Note:/);
});

describe("the server", () => {
  const post = async (handler, body, type = "application/json") => {
    const init = { method: "POST", headers: { "content-type": type }, body };
    return (await handler(new Request("http://localhost/predict?probabilities=true", init))).json();
  };

  test("notes 3 of a model's 150 columns", async () => {
    const answer = await post(scoringHandler(await fitKnn(x, classes)), "x_1,x_2,x_3\n1,2,3\n", "text/csv");
    expect(answer.predictions).toHaveLength(1);
    expect(answer.notes).toContainEqual(expect.stringMatching(/150 points.*Give whole curves/));
  });

  test("gives each of the requests of a batch its own notes", async () => {
    const handler = scoringHandler(await fitKnn(x, classes));
    const isShort = [false, true, false, false, true, false];
    const bodies = isShort.map((short, i) =>
      JSON.stringify({ curves: [rows[i].map((v, j) => (short && j > 2 ? null : v))] }),
    );
    const answers = await Promise.all(bodies.map((body) => post(handler, body)));
    expect(answers.map(({ error }) => error)).toEqual(isShort.map(() => undefined));
    expect(answers.map(({ notes }) => notes !== undefined)).toEqual(isShort);
    for (const [i, body] of bodies.entries()) expect(answers[i]).toEqual(await post(handler, body));
  });
});

describe("an error names the slip", () => {
  const data = table({ x, classes });

  test.each(["smooth", "derive", "integrate", "fitFpca", "fitBasis", "distances", "depth", "pointwise", "covariance"])(
    "a table given to %s",
    (name) => expectError(() => fda[name](data), "INVALID_INPUT", /a table.*\.curves\("x"\)/),
  );

  test("curves in place of a table, and a result in place of options", async () => {
    await expectError(() => task(x as never, { target: "y" }), "INVALID_INPUT", /200 curves.*table\(\{ x: curves/);
    await expectError(() => fda.smooth(x, data as never), "INVALID_OPTION", /got a table/);
    await expectError(() => fda.distances(x, data as never), "INVALID_INPUT", /y must be curves.*\.curves\("x"\)/);
  });

  test("a misspelt flag that is required", async () => {
    const { status, stderr } = await tensorfda(["knn", "any.csv", "--lable", "y"]);
    expect([status, stderr]).toEqual([2, expect.stringMatching(/"--lable".*--label/)]);
  });
});
