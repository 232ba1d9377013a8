import { strToU8, unzipSync, zipSync } from "fflate";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { evaluate } from "../../src/curves/interpolation/evaluate.js";
import { expectClose, expectError } from "../support/check.js";
import { contentOf, fixture, plain, read } from "./support.js";

const HEIGHTS = [
  [1.5, 2, 4, 8],
  [0.1, NaN, -3, 1e-20],
  [7, 6, 5, 4],
];
const GRID = [0, 0.5, 2, 10];
const dates = (...texts) => texts.map((text) => text && new Date(text));
const COMMON = {
  id: ["007", "Zoë", null],
  soil: ["sand", null, "clay"],
  wet: [true, null, false],
  sown: dates("2024-02-29", null, "1969-12-31"),
};

describe("R", () => {
  test.each(
    ["gzip", "bzip2", "xz", "plain", "version2", "ascii", "little-endian"]
      .map((kind) => `frame-${kind}.rds`)
      .concat("frame.rda"),
  )("a data frame in %s", async (name) => {
    expect(await contentOf(fixture(name))).toEqual({
      ...COMMON,
      count: [1, 2, 3],
      dose: [0.25, NaN, -Infinity],
      seen: dates("2024-03-01T12:30:00.250Z", null, "2001-01-01"),
      place: ["Zürich", 'a\tb "c"', ""],
      code: ["10", "20", "30"],
      rank: [1.5, 2.5, 3.5],
      height: { grid: GRID, values: HEIGHTS },
    });
  });

  test("fdata in a list, beside its covariates", async () => {
    const study = await read(fixture("fdata.rds"));
    expect(await plain(study)).toEqual({
      growth: { grid: GRID, values: HEIGHTS },
      fat: [1, 2, 3],
      group: ["u", "v", "u"],
    });
    expect(study.curves()).toMatchObject({ ids: ["a", "b", "c"], domain: [0, 12] });
    expect(study.report.notes).toEqual([expect.stringContaining('"title"')]);
    expect((await read(fixture("fdata.rds"), { object: "growth" })).names).toEqual(["x"]);
  });

  test("regular and irregular tfd", async () => {
    const tidy = await read(fixture("tfd.rds"));
    expect(await plain(tidy)).toEqual({
      id: [10, 20, 30],
      regular: {
        grid: GRID,
        values: HEIGHTS.with(
          1,
          GRID.map(() => NaN),
        ),
      },
      sparse: {
        grid: [1, 2, 3],
        values: [
          [5, NaN, 6],
          [NaN, 7, NaN],
          [8, 9, NaN],
        ],
      },
    });
    expect(tidy.curves("regular")).toMatchObject({ ids: ["a", "b", "c"], interpolation: "spline" });
    expect(tidy.curves("sparse")).toMatchObject({ domain: [0, 10], interpolation: "locf" });
  });

  test("fd", async () => {
    const x = (await read(fixture("fd.rds"))).curves();
    expect(x.ids).toEqual(["p", "q"]);
    expectClose(
      await evaluate(x, { at: [0, 0.5, 2] }),
      [
        [1, 2, 2],
        [0, -0.5, 4],
      ],
      { abs: 1e-6 },
    );
  });

  test("matrices and arrays", async () => {
    expect(await contentOf(fixture("by-column.rds"))).toEqual({ X: { grid: GRID, values: HEIGHTS }, y: [4, 5, 6] });
    expect((await contentOf(fixture("array.rds")))["x.v"].values).toEqual([
      [9, 11, 13, 15],
      [10, 12, 14, 16],
    ]);
    expect((await contentOf(fixture("array.rds"), { by: "column" }))["x.u"].values).toEqual([
      [1, 2],
      [3, 4],
      [5, 6],
      [7, 8],
    ]);
  });

  test("code is skipped, and what follows it is read", async () => {
    expect(await contentOf(fixture("code.rds"))).toEqual({ before: [1, 2], after: ["a", "b"] });
  });

  test("one of several objects must be chosen", async () => {
    const file = fixture("two-frames.rda");
    await expectError(() => read(file), "AMBIGUOUS_FILE", /object: "train" } or { object: "test"/);
    await expectError(() => read(file, { object: "trian" }), "INVALID_OPTION", /"train"/);
    expect(await contentOf(file, { object: "train" })).toEqual({ id: ["first", "second"], x: [1, 2] });
  });
});

describe("Arrow and Parquet", () => {
  test.each(["stream.arrow", "lz4.arrow", "zstd.arrow", "snappy.parquet", "zstd.parquet"])("%s", async (name) => {
    expect(await contentOf(fixture(`table-${name}`))).toEqual({
      ...COMMON,
      count: [1, NaN, 3],
      key: ["9007199254740993", "5", null],
      seen: dates("2024-03-01T12:30Z", null, "2001-01-01"),
      "site.lat": [1.5, 2.5, NaN],
      height: { grid: [1, 2, 3, 4], values: HEIGHTS },
      x: {
        grid: [1, 2],
        values: [
          [0.5, 1],
          [1.5, 2],
          [NaN, 3],
        ],
      },
    });
  });

  test("LZ4 blocks refer to earlier ones", async () => {
    const { cycle } = await contentOf(fixture("long-lz4.arrow"));
    expect([cycle.length, cycle.findIndex((value, row) => value !== row % 7)]).toEqual([30000, -1]);
  });
});

describe("NumPy", () => {
  const values = [
    [1.5, 2, 4],
    [0.25, NaN, -3],
  ];

  test.each(["f8.npy", "f4-fortran.npy", "f2.npy"])("%s", async (name) => {
    expect(await contentOf(fixture(name))).toEqual({ x: { grid: [1, 2, 3], values } });
    expect((await contentOf(fixture(name), { by: "column" })).x.values[2]).toEqual([4, -3]);
    expect((await contentOf(fixture(name), { curves: false })).V3).toEqual([4, -3]);
  });

  test("channels, archives and pickles", async () => {
    expect((await contentOf(fixture("i8-channels.npy"))).xB.values).toEqual([
      [1, 3, 5],
      [7, 9, 11],
    ]);
    expect((await contentOf(fixture("two.npz"), { object: "X" })).x.values).toEqual(values);
    await expectError(() => read(fixture("pickle.npy")), "INVALID_FILE", /not plain numbers/);
  });
});

describe("xlsx", () => {
  const spectra = {
    id: ["007", "010"],
    sown: dates("2024-02-29", "2024-03-01T12:30Z"),
    wet: [true, false],
    x: {
      grid: [850, 851, 852.5],
      values: [
        [4, 2, 1.5],
        [1e-20, NaN, NaN],
      ],
    },
  };
  const withRows = (xml) =>
    zipSync({
      ...unzipSync(fixture("spectra.xlsx")),
      "xl/worksheets/sheet2.xml": strToU8(`<x:worksheet><x:sheetData>${xml}</x:sheetData></x:worksheet>`),
    });
  const inline = (runs) => `<x:c t="inlineStr"><x:is>${runs}</x:is></x:c>`;

  test("the sheet with data is found, and cells are read as they are shown", async () => {
    expect(await contentOf(fixture("spectra.xlsx"))).toEqual(spectra);
  });

  test("one of several sheets must be chosen", async () => {
    const file = fixture("two-sheets-1904.xlsx");
    await expectError(() => read(file), "AMBIGUOUS_FILE", /sheet: "Spectra"/);
    expect(await contentOf(file, { sheet: "Spectra" })).toEqual(spectra);
    expect(await contentOf(file, { sheet: 1 })).toEqual({ a: [1], b: [2] });
  });

  test("rich text, numbers as text, and formulas", async () => {
    const header = `<x:row>${inline("<x:r><x:t>a&amp;</x:t></x:r><x:r><x:t>_x0062_</x:t></x:r><x:rPh><x:t>no</x:t></x:rPh>")}${inline("<x:t>y</x:t>")}</x:row>`;
    const row = (result) => `<x:row>${inline("<x:t>1,5</x:t>")}<x:c><x:f>1/4</x:f>${result}</x:c></x:row>`;
    expect(await contentOf(withRows(header + row("<x:v>0.25</x:v>")))).toEqual({ "a&b": [1.5], y: [0.25] });
    await expectError(
      () => read(withRows(header + row("")), { sheet: 2 }),
      "INVALID_FILE",
      /cell B2 was saved without its result/,
    );
  });
});

describe("JSON", () => {
  const x = {
    grid: [1, 2],
    values: [
      [1.5, 2],
      [3, NaN],
    ],
  };
  const rows = [
    { id: "007", x_1: 1.5, x_2: 2 },
    { id: "b", x_1: 3, x_2: null },
  ];
  const id = ["007", "b"];

  test.each(
    Object.entries({
      rows,
      envelope: { version: 1, data: rows },
      columns: { id, x_1: [1.5, 3], x_2: [2, null] },
      lists: [
        { id: "007", x: [1.5, 2] },
        { id: "b", x: [3, null] },
      ],
      points: [
        { id: "007", grid: [1, 2], values: [1.5, 2] },
        { id: "b", grid: [1], values: [3] },
      ],
      sample: { id, grid: [1, 2], values: x.values },
      "header and rows": [
        ["id", "x_1", "x_2"],
        ["007", 1.5, 2],
        ["b", 3, null],
      ],
      "pandas' default": { id: { 0: "007", 1: "b" }, x_1: { 0: 1.5, 1: 3 }, x_2: { 0: 2, 1: null } },
      "pandas' split": { columns: ["x_1", "x_2"], index: id, data: x.values },
      "numbers as text": [
        { id: "007", x_1: "1.5", x_2: "2" },
        { id: "b", x_1: "3", x_2: "NA" },
      ],
      lines: rows.map((row) => JSON.stringify(row)).join("\r\n\r\n"),
      "Python's NaN and a trailing comma": JSON.stringify(rows).replace("null}", "NaN},"),
    }),
  )("%s", async (_, content) => {
    expect(await contentOf(typeof content === "string" ? content : JSON.stringify(content, null, 1))).toEqual({
      id,
      x,
    });
  });

  test("dates, long integers, nested objects and any key", async () => {
    const content = '[{"day":"2024-01-02","key":9007199254740993,"a":{"b":1},"__proto__":"x"}]';
    expect(Object.entries(await contentOf(content))).toEqual([
      ["day", dates("2024-01-02")],
      ["key", ["9007199254740993"]],
      ["a.b", [1]],
      ["__proto__", ["x"]],
    ]);
  });

  test("faults are placed", async () => {
    await expectError(() => read('{"a":1}\n{"a":2}\n{"a":\n'), "INVALID_FILE", /line 3 is not valid JSON/);
    await expectError(() => read("[[1,2],[3,true]]"), "INVALID_FILE", /position 1 in row 1 of column "x"/);
  });
});

describe("compression", () => {
  const csv = strToU8("a,b\n1,2\n");

  test.each([
    ["gzip", Buffer.concat([gzipSync(csv.subarray(0, 5)), gzipSync(csv.subarray(5))])],
    ["zip", zipSync({ "data.csv": csv, "__MACOSX/._data.csv": csv })],
    ["zip", zipSync({ "data.csv": csv }, { level: 0 })],
  ])("%s", async (compression, bytes) => {
    const data = await read(bytes);
    expect([data.report.compression, data.toRows()]).toEqual([compression, [{ a: 1, b: 2 }]]);
  });

  test("a changed byte fails the checksum", async () => {
    const stored = Buffer.from(zipSync({ "data.csv": csv }, { level: 0 }));
    stored.write("7", stored.indexOf("1,2"));
    await expectError(() => read(stored), "INVALID_FILE", /damaged/);
  });
});
