import { mkdtempSync, readdirSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { gzipSync } from "node:zlib";
import { describe, expect, onTestFinished, test } from "vitest";
import { seededRandom } from "../../src/core/random.js";
import { curves, fitKnn, fitPipeline, steps, table, TensorFdaError } from "../../src/index.js";
import { loadModel, saveModel } from "../../src/io/index.js";
import { describeModel, scoreTable } from "../../src/pipeline/scoring.js";
import { expectError, expectNoLeak } from "../support/check.js";
import { plainRows, SAVED_MODELS, saveOptions, toTable } from "./saved-models.js";

const names = Object.keys(SAVED_MODELS);
const fixture = (name) => readFileSync(new URL(`../fixtures/models/${name}.tfda`, import.meta.url));
const load = (name, file = fixture(name)) => loadModel(file, { functions: SAVED_MODELS[name].functions });
const newRows = toTable(plainRows(3, 4));

/** zlib's own CRC-32, from the end of a gzip stream. */
const checksum = (bytes) => gzipSync(bytes, { level: 0 }).subarray(-8, -4);

/** A file with a valid envelope, made from the documentation of the format alone. */
function rewrite(file, change, version = 1) {
  const end = 24 + file.readUInt32LE(12);
  const [manifest, data] = [
    JSON.parse(file.toString("utf8", 24, end)),
    Buffer.from(file.subarray(end + (-end & 7), -4)),
  ];
  change(manifest, data);
  const text = Buffer.from(JSON.stringify(manifest));
  const body = Buffer.concat([file.subarray(0, 24), text, Buffer.alloc(-text.length & 7), data]);
  body.writeUInt32LE(version, 8);
  body.writeUInt32LE(text.length, 12);
  body.writeBigUInt64LE(BigInt(body.length + 4), 16);
  return Buffer.concat([body, checksum(body)]);
}

describe("saving and loading", () => {
  test.each(names)("%s: a loaded model prints and saves exactly as the fitted one", async (name) => {
    const model = await SAVED_MODELS[name].fit(toTable(plainRows(5, 18)));
    const file = await saveModel(model, saveOptions(name));
    const loaded = await load(name, file);
    expect(loaded.constructor).toBe(model.constructor);
    // Notes are of the call that fitted it.
    expect(String(loaded)).toBe(String(model).split("\nNote: ")[0]);
    expect(Buffer.from(await saveModel(loaded, { onWarning: () => {} })).equals(file)).toBe(true);
  });

  test("writes to a path, leaves no other file, and keeps the column names", async () => {
    const folder = mkdtempSync(join(tmpdir(), "tensorfda-"));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    const path = join(folder, "model.tfda");
    const days = [new Date(0), new Date(864e5)];
    const model = await fitKnn(
      curves(
        [
          [1e6 + 1e-9, 2],
          [3, 4],
        ],
        { grid: days },
      ),
      ["<b>", "\ud800"],
    );
    await saveModel(model, { path, curve: "flow", target: "river" });
    const loaded = await loadModel(path);
    expect(readdirSync(folder)).toEqual(["model.tfda"]);
    expect(await loaded.training.toArray()).toEqual([
      [1e6 + 1e-9, 2],
      [3, 4],
    ]);
    expect(describeModel(loaded)).toEqual({
      kind: "knn",
      type: "classification",
      target: "river",
      classes: ["<b>", "\ud800"],
      hasNeighbors: true,
      outputs: ["predictions", "probabilities", "neighbors"],
      columns: [{ name: "flow", type: "curves", grid: [0, 864e5], gridType: "date" }],
    });
    await expectError(() => saveModel(model, path), "INVALID_OPTION", /give the path as \{ path:/);
    await expectError(() => saveModel({}), "INVALID_INPUT", /must be a result of fitKnn/);
  });

  const withState = (state, transform = (data) => data) =>
    fitPipeline(table({ a: [1] }), { steps: [steps.custom({ id: "own", fit: () => state, transform })] });

  test("keeps a user's state exactly", async () => {
    const state = {
      numbers: [NaN, -0, -Infinity, 0.1 + 0.2, undefined, null],
      arrays: [Int8Array.of(-1, 2, 3), Float32Array.of(0.1), Float64Array.of(1e-310)],
      when: new Date(5),
      tricky: JSON.parse('{ "$": "float64", "__proto__": { "polluted": true } }'),
      mean: curves([[1, null]], { grid: [2, 3], ids: ["m"], interpolation: "locf" }),
    };
    let seen;
    const transform = (data, context) => ((seen = context.state), data);
    const file = await saveModel(await withState(state), { onWarning: () => {} });
    await (await loadModel(file, { functions: { "own.transform": transform } })).transform(table({ a: [2] }));
    expect({ ...seen, mean: null }).toStrictEqual({ ...state, mean: null });
    expect([await seen.mean.toArray(), seen.mean.layout]).toEqual([[[1, NaN]], state.mean.layout]);
  });

  test("refuses a state that it cannot hold", async () => {
    const loop = {};
    loop.again = loop;
    await expectError(
      async () => saveModel(await withState({ seen: new Map() })),
      "INVALID_INPUT",
      /state.seen of step "own": it is a Map/,
    );
    await expectError(async () => saveModel(await withState(loop)), "INVALID_INPUT", /contains itself/);
  });

  test("says that functions are not saved, and asks for them on loading", async () => {
    const warnings = [];
    const file = await saveModel(await load("pipeline-ridge"), { onWarning: (text) => warnings.push(text) });
    expect(warnings).toEqual([expect.stringMatching(/cannot be saved.*"extract.rise": …, "shift.transform": …/)]);
    const supply = (functions) => () => loadModel(file, { functions });
    await expectError(supply({ "extract.rise": Math.abs }), "FUNCTION_REQUIRED", /lacks "shift.transform"/);
    await expectError(supply({ "extract.rose": Math.abs }), "INVALID_OPTION", /did you mean "extract.rise"/);
  });

  test.each([0.1, 0.5, 0.9])("leaks nothing when loading is aborted at %d", (share) =>
    expectNoLeak(async () => {
      const controller = new AbortController();
      const options = { signal: controller.signal, onProgress: (done) => done >= share && controller.abort() };
      await loadModel(fixture("knn-ensemble"), options).then(
        (model) => model.dispose(),
        (error) => expect(error.code).toBe("ABORTED"),
      );
      expect(controller.signal.aborted).toBe(true);
    }),
  );
});

describe("a bad file", () => {
  const file = fixture("knn");

  test.each([
    ["empty", new Uint8Array(0), /the file is empty/],
    ["foreign", Buffer.from("class,x_1,x_2\n"), /not a tensorfda model/],
    ["sent as text", Buffer.from(file.toString()), /transferred as text/],
    ["cut short", file.subarray(0, 900), /cut short: it has 900 bytes, but its header says/],
    ["too long", Buffer.concat([file, file]), /damaged/],
    ["damaged in its version", Buffer.from(file).fill(2, 8, 9), /checksum does not match/],
    ["newer", rewrite(file, () => {}, 2), /format version 2.*upgrade tensorfda/],
    ["of a new kind", rewrite(file, (m) => (m.model.kind = "forest")), /"model.kind".*upgrade tensorfda/],
    ["richer", rewrite(file, (m) => (m.model.trim = 1)), /"model.trim" is unknown/],
    [
      "with a new metric",
      rewrite(file, (m) => (m.model.comparison.metric = "frechet")),
      /later release: unknown metric/,
    ],
    ["greedy", rewrite(file, (m) => (m.model.training.values.length = 2 ** 40)), /outside its data/],
  ])("that is %s is refused", (_, bytes, message) => expectError(() => loadModel(bytes), "INVALID_MODEL", message));

  test("is not one that merely carries notes", async () => {
    expect((await loadModel(rewrite(file, (m) => (m.notes = { $: "anything" })))).classes).toEqual([
      "ash",
      "elm",
      "oak",
    ]);
  });

  test("is refused after any flipped bit or cut", async () => {
    const random = seededRandom(1);
    for (let round = 0; round < 300; round++) {
      const at = round < 48 ? round >> 1 : random.below(file.length);
      const damaged =
        round % 2 ? file.subarray(0, at) : file.map((byte, i) => (i === at ? byte ^ (1 << random.below(8)) : byte));
      await expectError(() => loadModel(damaged), "INVALID_MODEL", /^loadModel: /);
    }
  });

  const ODD = [
    null,
    true,
    0,
    -1,
    1,
    2,
    7,
    0.5,
    1e9,
    "",
    "x",
    "knn",
    "__proto__",
    [],
    [0],
    {},
    { $: "number", value: "NaN" },
  ];
  const slots = (node) =>
    typeof node === "object" && node ? Object.keys(node).flatMap((key) => [[node, key], ...slots(node[key])]) : [];

  test.each(names)("%s: with a valid checksum but odd content works or gives our error, and never leaks", (name) =>
    expectNoLeak(async () => {
      const random = seededRandom(Number(process.env.FUZZ_SEED ?? 1));
      const pick = (list) => list[random.below(list.length)];
      const mutate = (manifest, data) => {
        const [node, key] = pick(slots(manifest));
        const [other, otherKey] = pick(slots(manifest));
        pick([
          () => (node[key] = pick(ODD)),
          () => (node[key] = structuredClone(other[otherKey])),
          () => (Array.isArray(node) ? node.splice(Number(key), 1) : Reflect.deleteProperty(node, key)),
          () => (data[random.below(data.length)] = pick([0, 0x7f, 0xff, random.below(256)])),
        ])();
      };
      let refused = 0;
      for (let round = 0; round < Number(process.env.FUZZ_ROUNDS ?? 30); round++) {
        let model;
        try {
          model = await load(name, rewrite(fixture(name), mutate));
          const { predictions, clusters, curves, features } = await scoreTable(model, newRows, {
            probabilities: true,
            neighbors: true,
          });
          expect(predictions ?? clusters ?? curves ?? features.values).toHaveLength(4);
          expect(predictions ?? []).not.toContain(undefined);
        } catch (error) {
          if (!(error instanceof TensorFdaError)) throw error;
          refused++;
        }
        model?.dispose();
      }
      expect(refused).toBeGreaterThan(0);
    }),
  );
});
