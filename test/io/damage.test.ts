import { strToU8, unzipSync, zipSync } from "fflate";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { TensorFdaError } from "../../kernels/runtime/error.js";
import { seededRandom } from "../../src/core/random.js";
import { expectError } from "../support/check.js";
import { ARFF, jcamp, JCAMP_TABLES, RELATIONAL_ARFF, TIMED_TS, TS } from "./series-samples.js";
import { bytesOf, fixture, read } from "./support.js";

const ROUNDS = Number(process.env.FUZZ_ROUNDS ?? 40);
const EXTREMES = [0, 1, 0x7f, 0x80, 0xfe, 0xff, ...strToU8('",;\n\r[{<.-9')];

function damage(bytes, random) {
  const pick = (count) => Math.floor(random.uniform() * count);
  const [at, copy] = [pick(bytes.length), bytes.slice()];
  const kind = pick(5);
  if (kind === 0) return copy.subarray(0, at);
  if (kind === 1) return Buffer.concat([copy.subarray(0, at), copy.subarray(pick(bytes.length))]);
  if (kind === 2) return copy.fill(EXTREMES[pick(EXTREMES.length)], at, at + 1 + pick(4));
  for (let count = 1 + pick(3); count > 0; count--) copy[pick(bytes.length)] ^= 1 << pick(8);
  return copy;
}

/** A programming error would be a crash, even where our error wraps it. */
async function expectTableOrRefusal(bytes, options?) {
  const outcome = await read(bytes, options).catch((error) => error);
  if (!(outcome instanceof Error)) return expect(String(outcome)).toMatch(/^\d+ rows?, /);
  expect(outcome, outcome.stack).toBeInstanceOf(TensorFdaError);
}

describe("a damaged file gives a table or our error", () => {
  const files = [
    "frame-plain.rds",
    "frame-ascii.rds",
    "frame-bzip2.rds",
    "frame-xz.rds",
    "fdata.rds",
    "tfd.rds",
    "code.rds",
    "fd.rds",
  ];
  const others = [
    "f8.npy",
    "two.npz",
    "table-lz4.arrow",
    "table-stream.arrow",
    "table-snappy.parquet",
    "study.mat",
    "study-packed.mat",
    "trials.mat",
    "study.npz",
  ];
  const samples = {
    ...Object.fromEntries([...files, ...others].map((name) => [name, fixture(name)])),
    "wide CSV": bytesOf('Title\nid;day;x_1;x_2\n"a;b";01.02.2024;1,5;2\n007;13.02.2024;NA;-3e2\nTotal;;1;2\n'),
    ...Object.fromEntries(
      Object.entries({ TS, TIMED_TS, ARFF, RELATIONAL_ARFF }).map(([name, text]) => [name, bytesOf(text)]),
    ),
    "JCAMP-DX": bytesOf(jcamp(JCAMP_TABLES.repeats)),
    "long CSV": bytesOf("id,arg,y\na,2024-01-01,1.5\na,2024-01-02,2\nb,2024-01-01,3\n"),
    JSON: bytesOf('{"data":[{"a":{"b":1},"x":[1,2],"z":{"grid":[1],"values":[2]}},{"a":null,"x":[3,NaN]}]}'),
    "JSON Lines": bytesOf('{"a":"u","x":[1,2]}\n{"a":"v","x":[3,4]}\n'),
  };

  test.each(Object.keys(samples))("%s", async (name) => {
    const random = seededRandom(11);
    for (let round = 0; round < ROUNDS; round++) {
      await expectTableOrRefusal(damage(samples[name], random), name === "long CSV" ? { value: "y" } : {});
    }
  });

  test("the parts of a workbook", async () => {
    const random = seededRandom(12);
    const parts = unzipSync(fixture("spectra.xlsx"), { filter: ({ name }) => !/theme|docProps/.test(name) });
    const names = Object.keys(parts).filter((name) => name.startsWith("xl/"));
    for (let round = 0; round < ROUNDS; round++) {
      const name = names[round % names.length];
      await expectTableOrRefusal(zipSync({ ...parts, [name]: damage(parts[name], random) }, { level: 0 }));
    }
  });
});

test.each([
  "frame-gzip.rds",
  "frame-bzip2.rds",
  "frame-xz.rds",
  "frame-plain.rds",
  "f8.npy",
  "study.mat",
  "study-packed.mat",
  "spectra.xlsx",
  "table-lz4.arrow",
  "table-stream.arrow",
  "table-zstd.parquet",
])("%s is refused when it is cut short", async (name) => {
  for (const missing of [10, 30])
    await expectError(() => read(fixture(name).slice(0, -missing)), "INVALID_FILE", /cut short/);
});

describe("limits", () => {
  const rds = (...integers) => {
    const body = Buffer.from(Int32Array.from([2, 0, 0, ...integers]).buffer).swap32();
    return Buffer.concat([Buffer.from("X\n"), body]);
  };

  test("size counts after decompression", async () => {
    const packed = gzipSync(`a\n${"1\n".repeat(50000)}`);
    await expectError(() => read(packed, { maxBytes: 2 ** 14 }), "TOO_LARGE", /16 KiB.*maxBytes/);
  });

  test("bzip2 stops at the limit, within a block", async () => {
    // 40 MB of one digit, with a wrong checksum that only a reader of the whole block would find.
    const run = Buffer.from(
      "425a68393141592653590000000001325f0808a00000100008200030cc09aa69a04a515b501294578bb9229c28482cc46c6f80",
      "hex",
    );
    await expectError(() => read(run, { maxBytes: 2 ** 16 }), "TOO_LARGE", /64 KiB.*maxBytes/);
  });

  test("a declared size is refused before anything is unpacked or allocated", async () => {
    const archive = Buffer.from(zipSync({ "a.csv": strToU8("a\n1\n") }));
    archive.writeUInt32LE(2 ** 31, archive.indexOf("PK\x01\x02") + 24);
    await expectError(() => read(archive), "TOO_LARGE", /256 MiB/);
    await expectError(() => read(rds(14, 2 ** 31 - 1)), "INVALID_FILE", /ends early/);
    const sequence = Buffer.from(fixture("frame-plain.rds"));
    sequence.writeDoubleBE(1e12, sequence.indexOf(Buffer.from("0000000e000000034008", "hex")) + 8);
    await expectError(() => read(sequence), "TOO_LARGE", /limit/);
  });

  test("a list in Arrow's metadata cannot be longer than they are", async () => {
    const file = fixture("table-lz4.arrow").fill(0x7b, 3154, 3156);
    await expectError(() => read(file), "INVALID_FILE", /Arrow file is damaged/);
  });

  test("a Parquet file whose chunks disagree with its schema is refused before any is read", async () => {
    const file = Buffer.from(fixture("table-snappy.parquet"));
    file.write("y", file.lastIndexOf("x_2"));
    await expectError(() => read(file), "INVALID_FILE", /do not match its schema/);
  });

  test("nesting", async () => {
    await expectError(() => read(rds(...Array(5000).fill([19, 1]).flat(), 254)), "TOO_LARGE", /nested over 1000/);
    await expectError(() => read(`[${'{"a":'.repeat(5000)}1${"}".repeat(5000)}]`), "TOO_LARGE", /nested over 1000/);
    await expectError(() => read(gzipSync(gzipSync(gzipSync(gzipSync("a\n1\n"))))), "TOO_LARGE", /packed over 3 times/);
  });
});
