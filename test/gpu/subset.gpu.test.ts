import { afterEach, expect, test } from "vitest";
import { lowerLimits } from "../../kernels/runtime/gpu/device.js";
import { mapRows } from "../../kernels/runtime/gpu/rows.js";
import { download } from "../../kernels/runtime/transfer.js";
import { runJob } from "../../src/core/job.js";

afterEach(() => void (lowerLimits.dispatchCost = Infinity));

async function run(body, work) {
  const source = `const TWO = 2.0;\nfn run(row: i32, column: i32) { ${body} }`;
  const result = await runJob("test", undefined, [], async (job) =>
    download(job, await mapRows(job, source, { rows: 1, columns: 1, cost: 1, ...work })),
  );
  return Array.from(result);
}

test.each([
  ["precedence", "y[item] = f32(1 + 2 * 3 - (8 >> 1) % 3) - -TWO;", 8],
  ["words that GLSL reserves", "let input = 3.0; let float = input; let texture = float; y[item] = texture;", 3],
  ["shadowing", "let a = 2; if (a > 1) { let a = f32(a) + 0.5; y[item] = a; } y[item] += f32(a);", 4.5],
  [
    "selection by a vector",
    "let a = select(vec2f(1.0), vec2f(TWO, 5.0), vec2i(0, 1) > vec2i()); y[item] = a.x + a.y;",
    6,
  ],
  ["the bits of a float", "y[item] = f32(bitcast<i32>(TWO) >> 23);", 128],
  [
    "loops",
    "for (var k = 0; k < 9; k++) { if (k == 1) { continue; } else if (k == 4) { break; } y[item] += f32(k); }",
    5,
  ],
])("both devices agree on %s", async (_, body, value) => {
  expect(await run(body)).toEqual([value]);
});

test.each([2, 10])("item counts through the whole launch, in dispatches of %i", async (dispatchCost) => {
  lowerLimits.dispatchCost = dispatchCost;
  const expected = Array.from({ length: 15 }, (_, at) => 100 * at + 10 * Math.floor(at / 5) + (at % 5));
  expect(await run("y[item] = f32(100 * item + 10 * row + column);", { rows: 3, columns: 5 })).toEqual(expected);
});
