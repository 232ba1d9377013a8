import {
  appendFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from "node:fs";
import { expect, test } from "vitest";
import { runBatch } from "../../src/jobs/index.js";
import { runPart } from "../../src/jobs/part.js";
import { SharedStorage } from "../../src/jobs/storage.js";
import { json, output, scratchFolder, tensorfda } from "../cli/run-command.js";
import { expectError } from "../support/check.js";
import { expectAnswer, study } from "./study.js";

const { file, root, parts, all, queries, jobs } = study();
const batch = (job, ...more) => ["batch", job, file("parts"), "--root", root, ...more];

test.each(["fpca", "anova"])("batch %s gives what the command gives on one file", async (job) => {
  expectAnswer(await json(batch(job, ...jobs[job])), await json([job, all, ...jobs[job]]));
  expect(existsSync(file(".tensorfda"))).toBe(false);
});

test.each([
  [["--initial", "0,41,70,99"]],
  [["--initial", "0,41,70,99", "--iterations", "2"]],
  [["--initial", "0,0,1"]],
])("batch kmeans %s gives the clusters of one file", async (flags) => {
  expectAnswer(await json(batch("kmeans", ...flags)), (await json(["fit", "kmeans", all, ...flags])).model);
});

test("without a start, batch kmeans finds as good a partition as one file gives", async () => {
  const { inertia } = (await json(["fit", "kmeans", all, "-k", "3"])).model;
  expect((await json(batch("kmeans", "-k", "3"))).inertia).toBeLessThan(1.01 * inertia);
});

test.each(["5", "60"])("batch neighbors finds the %s nearest of all files", async (k) => {
  await output(["knn", all, "--label", "tree", "-k", k, "--save", file("knn.tfda")]);
  const expected = await json(["predict", file("knn.tfda"), queries, "--neighbors", "--probabilities"]);
  expectAnswer(await json(batch("neighbors", "--label", "tree", "--test", queries, "-k", k)), expected);
});

test("batch predict writes for each file what predict prints, and replaces no input", async () => {
  const model = file("model.tfda");
  await output(["knn", all, "--label", "tree", "-k", "3", "--save", model]);
  const args = ["batch", "predict", model, ...parts, "--root", root, "--probabilities", "--out"];
  const { files, accuracy } = await json([...args, file("out")]);
  expect([files[1], accuracy]).toEqual([
    { file: "parts/p1.csv", out: "out/p1.csv", rows: 2 },
    (await json(["predict", model, all])).accuracy,
  ]);
  for (const [at, part] of parts.entries())
    expect(readFileSync(file(`out/p${at}.csv`), "utf8")).toBe(
      await output(["predict", model, part, "--probabilities"]),
    );
  expect((await tensorfda([...args, file("parts")])).stderr).toMatch(/would replace the input "parts\/p0.csv"/);
});

test("a bad file fails with its name and line; the next run does only what changed", async () => {
  const own = study();
  const good = readFileSync(own.parts[2], "utf8");
  appendFileSync(own.parts[2], "oak,1,2,3\n");
  const doneAtStart = async (options) => {
    const seen = [];
    const failure = await runBatch("fpca", own.parts, {
      root: own.root,
      onStatus: ({ done }) => seen.push(done),
      ...options,
    }).catch(String);
    return [seen[0], typeof failure === "string" ? failure : "ok"];
  };
  expect(await doneAtStart()).toEqual([0, expect.stringMatching(/1 of 4 parts failed.*"parts\/p2.csv".*line 27/)]);
  expect((await doneAtStart({ read: { na: "none" } }))[0]).toBe(0);
  writeFileSync(own.parts[2], good);
  writeFileSync(own.parts[0], readFileSync(own.parts[0]));
  expect(await doneAtStart()).toEqual([2, "ok"]);
});

test("files on other grids, or with gaps, are named", async () => {
  const other = file("other.csv", "x_1,x_2,x_3\n1,2,3\n4,NA,7\n3,3,1\n");
  const fpca = (...more) => tensorfda(["batch", "fpca", parts[0], other, "--root", root, ...more]);
  expect((await fpca()).stderr).toMatch(/"other.csv": .*row 1 has no value at 2.*--missing fillExtend/);
  expect((await fpca("--missing", "fillExtend")).stderr).toMatch(
    /"other.csv" are on another grid than those of "parts\/p0.csv"/,
  );
  await expectError(() => runBatch("fpca", [parts[0], parts[0]], { root }), "INVALID_INPUT", /listed twice/);
});

test("a terminal gets a bar with the parts done", async () => {
  const { stderr } = await tensorfda(batch("fpca"), { isTTY: true });
  expect(stderr).toMatch(/░ +0% 0 of 4 parts/);
});

test("a worker takes no path that leads outside its root", async () => {
  const outside = scratchFolder();
  const secret = outside("data.csv", readFileSync(all));
  symlinkSync(secret, file("link.csv"));
  symlinkSync(outside(""), file("door"));
  mkdirSync(file("state"));
  const storage = await SharedStorage.open("worker", root, true);
  const part = { file: "all.csv", assignment: "state/a", result: "state/r" };
  const ways = [secret, `../${secret.split("/").slice(-2).join("/")}`, "link.csv", "door/data.csv", "door/new/deeper"];
  for (const field of Object.keys(part))
    for (const path of ways)
      await expectError(
        () => runPart(storage, { ...part, [field]: path }),
        "INVALID_INPUT",
        /outside the root|relative to the root/,
      );
  expect(readdirSync(outside(""))).toEqual(["data.csv"]);
  for (const name of ["link.csv", "door"]) rmSync(file(name));
});
