import { describe, expect, test } from "vitest";
import { expectError } from "../support/check.js";
import { ARFF, jcamp, JCAMP_TABLES, RELATIONAL_ARFF, TIMED_TS, TS } from "./series-samples.js";
import { contentOf, fixture, read } from "./support.js";

const counted = (...values) => ({ grid: values[0].map((_, j) => j + 1), values });

describe("the UEA formats", () => {
  test("channels, unequal lengths and missing values", async () => {
    expect(await contentOf(TS)).toEqual({
      class: ["down", "up"],
      xA: counted([1, 2, 3], [7.5, -80, NaN]),
      xB: counted([4, NaN, 6], [9, NaN, NaN]),
    });
    expect((await read(TS.replaceAll("\n", "\r\n"))).levels("class")).toEqual(["up", "down"]);
  });

  test("timestamps and a numeric target", async () => {
    const grid = ["2024-01-01", "2024-01-01T12:30Z"].map(Date.parse);
    expect(await contentOf(TIMED_TS)).toEqual({
      target: [0.5, -1],
      x: {
        grid,
        values: [
          [1, 2],
          [NaN, 3],
        ],
      },
    });
  });

  test("ARFF with quotes and sparse rows, and with channels", async () => {
    expect(await contentOf(ARFF)).toEqual({
      "the site": ["it's here", "there"],
      x: counted([1.5, NaN], [0, 4]),
      kind: ["a, c", "b"],
    });
    expect(await contentOf(RELATIONAL_ARFF)).toEqual({
      xA: counted([1, 2], [5, 6]),
      xB: counted([3, NaN], [7, 8]),
      class: ["v", "u"],
    });
  });
});

describe("JCAMP-DX", () => {
  const values = [-30, -2, -1, 0, 1, 2, 3, 3, 2, 1].map((value) => value / 2);

  test.each(Object.entries(JCAMP_TABLES))("%s", async (_, table) => {
    expect(await contentOf(jcamp(table))).toEqual({
      title: ["Toy"],
      xUnits: ["1/CM"],
      yUnits: [null],
      x: counted(values),
    });
  });

  test("linked blocks, pairs and pages", async () => {
    const pairs = "##TITLE=Pairs\n##XYPOINTS=(XY..XY)\n1,5; 2,?\n3, 7\n##END=\n";
    const pages = `##TITLE=NMR\n##NTUPLES=NMR\n##SYMBOL=X,R,I\n##VAR_DIM=2,2,2\n##FIRST=1,0,0\n##LAST=2,0,0\n##FACTOR=1,2,3
##PAGE=N=1\n##DATA TABLE=(X++(R..R)), XYDATA\n1AB\n##PAGE=N=2\n##DATA TABLE=(X++(I..I)), XYDATA\n1AB\n##END NTUPLES=NMR\n##END=\n`;
    expect(await contentOf(`##TITLE=All\n##JCAMP-DX=5.01\n${pairs}${pages}##END=\n`)).toMatchObject({
      title: ["Pairs", "NMR N=1", "NMR N=2"],
      x: counted([5, NaN, 7], [2, 4, NaN], [3, 6, NaN]),
    });
  });
});

describe("arrays that belong together", () => {
  const Y = {
    grid: [0, 0.5, 2],
    values: [
      [1.5, 2, 4],
      [0.25, NaN, -3],
    ],
  };

  test.each(["study.mat", "study-packed.mat", "study.npz"])("%s", async (name) => {
    const data = await read(fixture(name));
    expect(await contentOf(fixture(name))).toEqual({ Y, group: [3, 1], site: ["Zürich", "b"], wet: [true, false] });
    expect(data.notes.join()).toMatch(/"other" .* left out/);
  });

  test("structs and cells", async () => {
    expect(await contentOf(fixture("trials.mat"))).toEqual({
      name: ["a", "bc"],
      mass: [70, 64],
      force: counted([1, 2, 3], [4, 5, NaN]),
    });
  });
});

test.each([
  [TS.replace("4,?,6:", ""), "INVALID_FILE", /line 8 has 2 channels before its label, not 1/],
  [TS.replace("7.5", "7.x"), "INVALID_FILE", /line 8 holds "7.x"/],
  [TS.replace("Length false", "Length true"), "INVALID_FILE", /line 8 has a series of 2 values/],
  [`@univariate false\n@data\n${"1:".repeat(20000)}1`, "TOO_LARGE", /channels/],
  [ARFF.replace("1.5,", ""), "INVALID_FILE", /line 8 has 3 cells/],
  [RELATIONAL_ARFF.replace(",u\n", ",w\n"), "INVALID_FILE", /line 9, attribute "class"/],
  [jcamp("10AJJ%j\n6Cjjjjk8"), "INVALID_FILE", /line 10 starts with 3, but should repeat 2/],
  [jcamp("10 1 2 3"), "INVALID_FILE", /declares 10 points, but holds 3/],
  [jcamp("10As99999999999"), "INVALID_FILE", /holds more/],
  [jcamp("10As9999999", 1e8), "TOO_LARGE", /limit/],
  [jcamp(JCAMP_TABLES.plain).slice(0, -9), "INVALID_FILE", /cut short/],
  ["##JCAMP-DX=5\n".padEnd(20000, "##TITLE=a\n"), "TOO_LARGE", /nested/],
  [fixture("nested.mat"), "TOO_LARGE", /nested over 100/],
  [Buffer.from(`${"MATLAB 7.3 MAT-file".padEnd(124)}\0\x02IM`), "INVALID_FILE", /MATLAB 7\.3.*-v7/],
  [fixture("level4.mat"), "INVALID_FILE", /level 4.*-v7/],
  [Buffer.from("894844460d0a1a0a", "hex"), "INVALID_FILE", /HDF5.*export/],
  [Buffer.from("004b0080000400000000", "hex"), "INVALID_FILE", /SPC.*JCAMP-DX/],
])("refusal %#", (content, code, message) => expectError(() => read(content), code, message));
