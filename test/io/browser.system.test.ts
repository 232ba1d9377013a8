import { expect, test } from "vitest";
import { inChromium, skipChromium } from "../support/chromium.js";
import { convert } from "./page.js";
import { fixture } from "./support.js";

const FIXTURES = [
  "frame-gzip.rds",
  "frame-bzip2.rds",
  "frame-xz.rds",
  "table-lz4.arrow",
  "table-zstd.parquet",
  "table-snappy.parquet",
  "f8.npy",
  "spectra.xlsx",
];
const TEXTS = ["name;x_1;x_2\ncaf\xe9 \x80;1,5;2\n", '{"a":1}\n{"a":2}\n'];

test.skipIf(skipChromium)("a browser reads each format as Node does", async () => {
  const files = [...FIXTURES.map(fixture), ...TEXTS.map((text) => Buffer.from(text, "latin1"))].map((bytes) => [
    ...bytes,
  ]);
  const unknownCodePage = [...Buffer.from("name,y\n\xa3\xf3d\x9f,1\n", "latin1")];
  const sources = [...files, unknownCodePage, "data.csv"];
  const results = await inChromium({ module: new URL("page.ts", import.meta.url) }, (call) => call("convert", sources));
  expect(results.splice(files.length)).toEqual([
    expect.stringMatching(/^AMBIGUOUS_FILE/),
    expect.stringMatching(/^FILE_ACCESS.*browser/),
  ]);
  expect(results).toEqual(await convert(files));
  expect(results.filter((result) => !result.endsWith("\n"))).toEqual([]);
});
