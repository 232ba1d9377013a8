import { expect, test } from "vitest";
import { anova, curves, gather, nest, oneWayAnova, spread, summarize, table, task, unnest } from "../../src/index.js";
import { fitKnn } from "../../src/index.js";
import { figure, plotGroupMeans, spaghetti } from "../../src/plot/index.js";
import { expectClose, expectError, randomWalks } from "../support/check.js";

const order = ["low", "medium", "high"];
const x = curves(randomWalks(1, 18, 5));
const plain = table({ id: x.ids, dose: x.ids.map((_, i) => ["medium", "high", "low"][i % 3]), x });
const data = plain.withLevels({ dose: order });

const mentioned = (element) =>
  [...element.querySelectorAll("text")].map((text) => text.textContent).filter((text) => order.includes(text));

test("levels order sort, and can be taken away", () => {
  expect([...new Set(data.sort("dose").column("dose"))]).toEqual(order);
  expect(data.withLevels({ dose: null }).levels("dose")).toBeUndefined();
});

test("levels survive verbs and reshaping", async () => {
  const derived = [
    data.take([0, 1]),
    data.select(["dose"]),
    data.withColumns({ dose: data.column("dose") }),
    task(data, { target: "dose" }).data,
    await summarize(data, { by: "dose" }),
    await gather(await spread(data)),
    await nest(await unnest(data)),
  ];
  for (const result of derived) expect(result.levels("dose")).toEqual(order);
});

test("levels must name each value once", async () => {
  await expectError(() => plain.withLevels({ dose: ["low", "high"] }), "INVALID_INPUT", /lack "medium", which row 0/);
  await expectError(() => plain.withLevels({ dose: [...order, "low"] }), "INVALID_INPUT", /"low" twice/);
});

test("named contrasts follow levels; a matrix and a classifier's classes stay sorted", async () => {
  const run = (from, dose) => anova(x, { formula: "dose", data: from, contrasts: { dose }, seed: 1 });
  expect((await run(data, "treatment")).terms).toEqual(["dose", "dose: medium - low", "dose: high - low"]);
  const matrix = await run(data, [1, -1, 0]);
  expectClose(matrix.p, (await run(plain, [1, -1, 0])).p, { rel: 1e-9 });
  expect(matrix.notes).toEqual([expect.stringMatching(/sorted levels/)]);
  expect((await oneWayAnova(x, { groups: data.column("dose"), bootstrap: 9 })).groups).toEqual(order);
  expect((await fitKnn(x, data.column("dose"))).classes).toEqual(order.toSorted());
});

test("facets and legends follow levels, in charts and in figures of marks", async () => {
  expect(mentioned(await plotGroupMeans(data, { facet: "dose" }))).toEqual(order);
  expect(mentioned(await plotGroupMeans(data, { group: "dose" }))).toEqual(order);
  for (const channel of ["fx", "fy", "stroke"]) {
    expect(mentioned(figure({ marks: [await spaghetti(data, { [channel]: "dose" })] })), channel).toEqual(order);
  }
});
