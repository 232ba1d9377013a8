import { expect, test } from "vitest";
import { heapBytes } from "../../kernels/runtime/wasm/heap.js";
import { scanLines } from "../../kernels/text/index.js";
import { runJob } from "../../src/core/job.js";
import { seededRandom } from "../../src/core/random.js";
import { expectError } from "../support/check.js";
import { bytesOf, plain, read } from "./support.js";

test("numbers are rounded as the language rounds them, or left to it", async () => {
  const random = seededRandom(3);
  const texts = Array.from({ length: 20000 }, (_, k) => {
    const value = random.normal() * 10 ** Math.round(8 * random.normal());
    return [String(value), value.toExponential(k % 19), (value % 1000).toFixed(k % 16)][k % 3];
  });
  const hard = ["9007199254740993", "1e400", "1e-320", "0.12345678901234567890123", "1e", "-", "1.2.3", "0x10"];
  const lines = [...texts, "-0", "+5.", ".5", ...hard];
  const layout = { slots: Int32Array.of(0), separator: 44, mark: 46, hasUsualMissing: true };
  const scanned = await runJob("test", {}, [], (job) => scanLines(job, [bytesOf(`${lines.join("\n")}\n`)], layout));
  const values = scanned.values.float64().slice();
  scanned.dispose();
  const left = lines.filter((_, k) => !scanned.regular[k]);
  expect(lines.filter((text, k) => scanned.regular[k] && !Object.is(values[k], Number(text)))).toEqual([]);
  expect(left.slice(-hard.length)).toEqual(hard);
  expect(left.length).toBeLessThan(200);
});

const POINTS = 12;
const HEADER = ["id", ...Array.from({ length: POINTS }, (_, j) => POINTS - j), "site", "y_1", "y_2"].join();
const row = (id, first = `${id}.123456789012`, site = "plain") =>
  [id, first, ...Array(POINTS - 1).fill("-0.123456789012345"), site, 1, 2.5].join();
/** Long enough that what follows lies beyond the blocks from which the layout is found. */
const START = [HEADER, ...Array.from({ length: 2500 }, (_, i) => row(i))];
const file = (...rows) => `${[...START, ...rows.flatMap((odd) => [odd, row(1), row(2), row(3)])].join("\n")}\n`;

test("odd lines among scanned ones are read as the general reader reads them", async () => {
  const odd = [
    row(7, "NA"),
    row(7, ""),
    row(7, "n/a"),
    row(7, '"1.5"'),
    row(7, " 2 "),
    row(7, "1", '"a,b"'),
    row(7, "1", '"a""b"'),
  ];
  const asides = [
    "",
    "# remark",
    HEADER,
    ",".repeat(POINTS + 3),
    `${row(8)}\r`,
    row(7, "1", "Zürich"),
    row(7, "1", "Genève"),
  ];
  const content = `${file(...odd, ...asides, row(7, "1", `"open\n${row(4)}\n${row(5)}\n${row(6)}\nshut"`))}${row("Total", "1")}\n`;
  const before = heapBytes();
  const quick = await read(content);
  expect(heapBytes()).toBe(before);
  // A numeric code for missing values turns the scanner off.
  const general = await read(content, { na: ["NA", "n/a", "-999"] });
  expect(JSON.stringify(await plain(quick))).toBe(JSON.stringify(await plain(general)));
  expect([quick.length, quick.report]).toEqual([2500 + 45 + 11, general.report]);
});

test.each([
  [row(7, "1x"), /line 2506, column "12" holds "1x"/],
  [`${row(7)},3`, /line 2506 has 17 cells/],
  [row(7).slice(0, -4), /line 2506 has 15 cells/],
])("a fault among them keeps its place: %#", (odd, message) =>
  expectError(() => read(file(row(9), odd)), "INVALID_FILE", message),
);
