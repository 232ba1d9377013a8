import { Readable } from "node:stream";
import { expect, onTestFinished, test } from "vitest";
import { configure, settings } from "../../src/core/settings.js";
import { openPath } from "../../src/io/files.browser.js";
import { readBatches, readTable } from "../../src/io/read.js";
import { expectError } from "../support/check.js";
import { bytesOf, inChunks, plain } from "./support.js";

const CSV = 'name,x_1,x_2\n"é\n""q""",1,2\nb,3,4\n';

test.each(
  Object.entries({
    bytes: () => bytesOf(CSV),
    buffer: () => bytesOf(CSV).buffer,
    blob: () => new Blob([CSV]),
    response: () => new Response(CSV),
    "web stream": () => new Blob([CSV]).stream(),
    "Node stream of text": () => Readable.from([CSV]),
    "a byte at a time": () => inChunks(bytesOf(CSV), 1),
  }),
)("the source may be %s", async (_, source) => {
  expect(await plain(await readTable(source()))).toEqual({
    name: ['é\n"q"', "b"],
    x: {
      grid: [1, 2],
      values: [
        [1, 2],
        [3, 4],
      ],
    },
  });
});

test("what is no file is refused with advice", async () => {
  await expectError(() => readTable(CSV), "FILE_ACCESS", /new Blob/);
  await expectError(() => readTable(new Response("", { status: 404 })), "FILE_ACCESS", /404/);
  await expectError(() => readTable([1, 2]), "INVALID_INPUT", /must be a path/);
  await expectError(() => openPath("readTable", "a.csv"), "FILE_ACCESS", /browser.*pass a File/);
});

const PADDING = "p".repeat(200);
const FORMS = {
  csv: { header: "n,note,x_1,x_2\n", row: (n) => `${n},"${PADDING}\n",${n},0.5\n` },
  jsonl: { header: "", row: (n) => `${JSON.stringify({ n, note: PADDING, x_1: n, x_2: 0.5 })}\n` },
};

function useSmallBatches() {
  const { memoryBudget } = settings;
  onTestFinished(() => configure({ memoryBudget }));
  configure({ memoryBudget: 2 ** 16 });
}

test.each(Object.keys(FORMS))("%s of any length comes in batches, and stopping closes the source", async (form) => {
  useSmallBatches();
  let [written, seen, closed] = [0, 0, false];
  async function* endless() {
    try {
      yield FORMS[form].header;
      for (;;) yield Array.from({ length: 100 }, () => FORMS[form].row(written++)).join("");
    } finally {
      closed = true;
    }
  }
  for await (const batch of readBatches(endless())) {
    const rows = Array.from({ length: batch.length }, (_, i) => seen + i);
    expect(batch.curves().ids).toEqual(rows);
    expect((await batch.curves().toArray()).map(([first]) => first)).toEqual(rows);
    seen += batch.length;
    expect(written - seen).toBeLessThan(4000);
    if (seen > 8000) break;
  }
  expect(closed).toBe(true);
});

test("a column keeps the type of the first batch", async () => {
  useSmallBatches();
  const content = bytesOf(`${FORMS.csv.header}${FORMS.csv.row(1).repeat(5000)}A7,a,1,2\n`);
  const count = async (options?) => {
    let rows = 0;
    for await (const batch of readBatches(content, options)) rows += batch.length;
    return rows;
  };
  await expectError(count, "INVALID_FILE", /line 10002, column "n" holds "A7".*text: "n"/);
  expect(await count({ text: "n" })).toBe(5001);
});

test("progress rises to 1, and an abort ends the wait for a silent source", async () => {
  const shares = [];
  await readTable(bytesOf(FORMS.csv.header + FORMS.csv.row(1).repeat(5000)), {
    onProgress: (done) => shares.push(done),
  });
  expect(shares.length).toBeGreaterThan(4);
  expect(shares).toEqual(shares.toSorted((a, b) => a - b));
  expect(shares.at(-1)).toBe(1);
  const controller = new AbortController();
  const silent = new ReadableStream({ pull: () => void setTimeout(() => controller.abort()) }, { highWaterMark: 0 });
  await expectError(() => readTable(silent, { signal: controller.signal }), "ABORTED", /readTable/);
});
