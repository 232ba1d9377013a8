import { strToU8, strFromU8, unzipSync, zipSync } from "fflate";
import { describe, expect, test } from "vitest";
import { readBatches, readTable } from "../../src/io/read.js";
import { nest, table } from "../../src/table/index.js";
import { expectError } from "../support/check.js";
import { bytesOf, contentOf, fixture, plain, read } from "./support.js";

const range = (length, at) => Array.from({ length }, (_, i) => at(i));
const lines = (...all) => `${all.flat().join("\n")}\n`;
const shapeOf = (data) => [data.length, ...data.report.curves.map(({ points }) => points)];
const notesOf = async (content, options?) => (await read(content, options)).report.notes.join("\n");

/** Each option that a message advises. */
const adviceIn = (message) =>
  [...message.matchAll(/\{ (\w+): (.+?) \}/g)].map(([, option, value]) => ({ [option]: JSON.parse(value) }));

const leaves = (first) =>
  lines(
    `${first},leaf_1,leaf_2,leaf_3,leaf_4`,
    range(30, (i) => [400 + i, 1 + i / 100, 5, 9, 2].join()),
  );
const spectrum = (separator = "\t") => range(12, (i) => `${400.5 + i}${separator}${(i * 7) % 5}.25`);
const UCR = lines("1\t0.5\t0.25\t-1.5\t2.5", "2\t1.5\t0.75\t0.5\tNaN", "1\t-0.5\t0.5\t0.25\t1.5");

describe("rows or columns", () => {
  test("numbered columns beside wavelengths are curves, and the note's advice turns them back", async () => {
    const data = await read(leaves("wl"));
    expect([shapeOf(data), data.curves().ids[3], data.curves().grid[0]]).toEqual([[4, 30], "leaf_4", 400]);
    expect(shapeOf(await read(leaves("wl"), adviceIn(data.report.notes[0])[0]))).toEqual([30, 4]);
    for await (const batch of readBatches(bytesOf(leaves("wl")))) expect(shapeOf(batch)).toEqual([4, 30]);
  });

  test("beside times they are a question, and beside anything else a note", async () => {
    await expectError(() => read(leaves("time")), "AMBIGUOUS_FILE", /by: "column"/);
    expect(await notesOf(leaves("place"))).toMatch(/could be a grid.*by: "column"/);
  });

  test("a plain table stays one", async () => {
    const data = await read(lines("wavelength,abs", spectrum(",")));
    expect([
      data.names,
      shapeOf(await read(lines("wavelength,abs", spectrum(",")), adviceIn(data.notes[0])[0])),
    ]).toEqual([
      ["wavelength", "abs"],
      [1, 12],
    ]);
  });

  test.each(
    Object.entries({
      bare: lines(spectrum()),
      falling: lines(spectrum(" ").reverse()),
      markers: lines("Data File", "Scans: 4", ">>>>>Begin<<<<<", spectrum(), ">>>>>End Spectral Data<<<<<"),
      settings: lines(
        "TITLE,leaf",
        "XUNITS,nm",
        "NPOINTS,12",
        "XYDATA",
        spectrum(","),
        "",
        "[Extended]",
        range(20, (i) => `Key ${i},on`),
      ),
      "a setting right above": lines("Name;leaf", "Averages;20", spectrum(";")),
      units: lines("Averages;20", "Wave;Sample", "[nm];[%]", spectrum(";")),
    }),
  )("an export with %s is one curve", async (_, content) => {
    const { x } = await contentOf(content);
    expect(x.grid).toEqual(range(12, (i) => 400.5 + i));
    expect(x.values).toEqual([range(12, (i) => ((i * 7) % 5) + 0.25)]);
  });

  test("pairs of columns each have their grid", async () => {
    const content = lines("Wavelength,Abs,Wavelength,Abs", "400,1,400,4", "410,2,405,5", "420,3,,");
    expect((await contentOf(content, { by: "column" })).x).toEqual({
      grid: [400, 405, 410, 420],
      values: [
        [1, NaN, 2, 3],
        [4, 5, NaN, NaN],
      ],
    });
  });

  test.each([
    ["beside-times.rda", {}, [3, 20]],
    ["beside-times.rda", { by: "column" }, [3, 20]],
    ["beside-times.rda", { by: "row" }, [20, 3]],
    ["beside-times.rda", { object: "force" }, [3, 20]],
    ["beside-falling.rds", {}, [3, 20]],
    ["beside-ids.rds", {}, [20, 3]],
  ])("a matrix in %s with %j", async (name, options, shape) => {
    const data = await read(fixture(name), options);
    expect(shapeOf(data)).toEqual(shape);
    if (shape[0] === 3) expect([data.curves().grid[19], (await data.curves().toArray())[1][19]]).toEqual([9.5, 40]);
  });
});

describe("a class in the first column", () => {
  test("is found without options", async () => {
    expect(await contentOf(UCR)).toMatchObject({ class: [1, 2, 1], x: { grid: [1, 2, 3, 4] } });
    expect((await contentOf(UCR.replaceAll("\t", "  ").replace(/^(\d)/gm, "  $1.0000000e+00"))).class).toEqual([
      1, 2, 1,
    ]);
  });

  test("is noted where the options make it a point", async () => {
    const [advice] = adviceIn(await notesOf(UCR, { header: false }));
    expect(shapeOf(await read(UCR, { header: false, ...advice }))).toEqual([3, 4]);
  });
});

describe("long files", () => {
  const MONITOR = lines(
    "Index,id,time,glucose",
    "1,,,70",
    "2,a,2024-03-01 23:00,100",
    "3,a,2024-03-02 01:30,110",
    "4,b,2024-03-02 01:30,90",
    ">>>>>End Spectral Data<<<<<",
  );
  const roles = { id: "id", arg: "time", value: "glucose" };

  test("what is not data is left out, with notes", async () => {
    const heard = [];
    const data = await read(MONITOR, { ...roles, onNote: (note) => heard.push(note) });
    expect([data.names, shapeOf(data)]).toEqual([
      ["id", "glucose"],
      [2, 2],
    ]);
    expect(heard).toEqual(
      [/Line 6.*footer/, /without "time".*line 2/, /"Index"/].map((text) => expect.stringMatching(text)),
    );
    expect(data.report.notes).toEqual(heard);
  });

  test("time since the first reading, and one curve a day", async () => {
    expect((await contentOf(MONITOR, { ...roles, elapsed: "minutes" })).glucose).toEqual({
      grid: [0, 150],
      values: [
        [100, 110],
        [90, NaN],
      ],
    });
    const days = await read(MONITOR, { ...roles, daily: true });
    expect(days.curves()).toMatchObject({
      ids: ["a_2024-03-01", "a_2024-03-02", "b_2024-03-02"],
      grid: [1.5, 23],
      domain: [0, 24],
    });
    expect(await contentOf(MONITOR, { ...roles, daily: true, elapsed: true })).toMatchObject({
      id: ["a", "b"],
      day: [1, 1],
    });
  });

  test("days follow the clock of a zone through its changes", async () => {
    const time = ["2024-03-30T23:30Z", "2024-03-31T00:45Z", "2024-03-31T01:00Z"].map((text) => new Date(text));
    const days = await nest(table({ time, y: [1, 2, 3], n: [1, 2, 3] }), {
      arg: "time",
      daily: true,
      timeZone: "Europe/Berlin",
      drop: "n",
    });
    expect(await plain(days)).toEqual({
      day: [new Date("2024-03-31")],
      y: { grid: [0.5, 1.75, 3], values: [[1, 2, 3]] },
    });
    expect((await read(fixture("zoned.rds"), { arg: "time", daily: true })).curves().grid).toEqual([22, 23]);
    await expectError(
      () => read("t,y\n1,2\n", { arg: "t", value: "y", daily: true }),
      "INVALID_OPTION",
      /not hold dates/,
    );
  });

  test("one subject needs no id, but several do", async () => {
    expect(await contentOf("time,glucose\n0,5\n1,6\n", { arg: "time", value: "glucose" })).toEqual({
      glucose: { grid: [0, 1], values: [[5, 6]] },
    });
    const [content, options] = ["subject,t,y\na,0,5\nb,1,6\n", { arg: "t", value: "y" }];
    const { message } = await read(content, options).catch((error) => error);
    const lengths = adviceIn(message).map(async (advice) => (await read(content, { ...options, ...advice })).length);
    expect(await Promise.all(lengths)).toEqual([2, 1]);
  });

  test("advice on missing values adds up", async () => {
    let options = { arg: "t", value: "y" };
    const attempt = () => read("t,y\n0,Low\n1,5\n2,High\n3,NA\n", options);
    for (let round = 0; round < 3; round++)
      options = { ...options, ...adviceIn((await attempt().catch((error) => error)).message)[0] };
    expect(await (await attempt()).curves().toArray()).toEqual([[NaN, 5, NaN, NaN]]);
  });

  test.each(["Subject\u00a01", "Subject 1\u200b", "Subject  1"])("%j beside its look-alike is noted", async (twin) => {
    expect(await notesOf(`id,t,y\nSubject 1,0,1\n${twin},1,2\n`, { arg: "t", value: "y" })).toMatch(/look alike/);
    expect(await notesOf(`group,x_1,x_2\nSubject 1,0,1\n${twin},1,2\n`)).toMatch(/look alike/);
  });
});

test.each([
  [{ drop: "b" }, ["a", "x", "y"], [2, 3, 2]],
  [{ drop: ["y", "x_3"] }, ["a", "b", "x"], [2, 2]],
  [{ keep: "x", id: "a" }, ["a", "x"], [2, 3]],
  [{ keep: ["B", "x_2", "x_3"] }, ["B", "x"], [2, 2]],
])("columns are chosen by %j", async (options, names, shape) => {
  const rows = [1, 2].map((a) => ({ a, b: "u", x_1: 1, x_2: 2, x_3: 3, y_1: 4, y_2: 5 }));
  for (const content of [
    JSON.stringify(rows),
    lines(
      Object.keys(rows[0]).join(),
      rows.map((row) => Object.values(row).join()),
    ),
  ]) {
    const data = await read(content, options);
    expect([data.names, shapeOf(data)]).toEqual([names, shape]);
    await expectError(() => read(content, { drop: "x_9" }), "UNKNOWN_COLUMN", /"x_9"/);
  }
});

describe("a list of files", () => {
  const file = (name, content) => new File([content], name);

  test("of one spectrum each is labelled by their names", async () => {
    const data = await readTable([
      file("a.txt", lines(spectrum())),
      file("b.csv", lines("nm,abs", spectrum(",").slice(1))),
    ]);
    expect([data.names, data.scalars("id"), data.curves().ids]).toEqual([
      ["id", "x"],
      ["a.txt", "b.csv"],
      ["a.txt", "b.csv"],
    ]);
    expect((await data.curves().toArray()).map((row) => row.slice(0, 2))).toEqual([
      [0.25, 2.25],
      [NaN, 2.25],
    ]);
    expect(data.notes.join()).toMatch(/different grids/);
  });

  test("of tables is stacked, and a fault names its file", async () => {
    const data = await readTable([file("train", UCR), file("test", UCR)]);
    expect([data.scalars("file")[3], data.numbers("class"), data.notes.length]).toEqual([
      "test",
      [1, 2, 1, 1, 2, 1],
      1,
    ]);
    await expectError(() => readTable([file("a", UCR), file("b", "")]), "INVALID_FILE", /in "b", the file is empty/);
    await expectError(() => readTable([file("a", UCR), file("b", "u,v\na,b\n")]), "INVALID_FILE", /read them apart/);
  });
});

test("a repeated word is no evidence of an encoding", async () => {
  const content = Buffer.from(
    lines(
      "id,y",
      range(30, () => "\xc8\xe2\xe0\xed\xee\xe2\xe0\xed,1"),
    ),
    "latin1",
  );
  await expectError(() => read(content), "AMBIGUOUS_FILE", /encoding: "windows-1251"/);
});

describe("valid files that are unusual", () => {
  test("lists of their own lengths", async () => {
    const x = {
      grid: [1, 2, 3],
      values: [
        [1, 2, 3],
        [1, 2, NaN],
      ],
    };
    expect(await contentOf('[{"x":[1,2,3]},{"x":[1,2]}]')).toEqual({ x });
    expect(await contentOf(fixture("ragged.rds"))).toEqual({ x });
    const { tableFromArrays, tableToIPC } = await import("@uwdata/flechette");
    expect(
      await contentOf(
        tableToIPC(
          tableFromArrays({
            x: [
              [1, 2, 3],
              [1, 2],
            ],
          }),
          {},
        ),
      ),
    ).toEqual({ x });
  });

  test("Arrow's list views, and the order of a dictionary", async () => {
    const { Column, columnFromArray, field, float64, listView, tableFromColumns, tableToIPC } =
      await import("@uwdata/flechette");
    const type = listView(field("item", float64()));
    const { data: children } = columnFromArray([1, 2, 3, 4], float64());
    const [offsets, sizes, validity] = [Int32Array.of(2, 0), Int32Array.of(2, 3), new Uint8Array(0)];
    const x = new Column([{ type, length: 2, nullCount: 0, validity, offsets, sizes, children }], type);
    const data = await read(tableToIPC(tableFromColumns({ x, day: columnFromArray(["Tue", "Mon"]) }), {}));
    expect(await data.curves().toArray()).toEqual([
      [3, 4, NaN],
      [1, 2, 3],
    ]);
    expect(data.levels("day")).toEqual(["Tue", "Mon"]);
  });

  test("the order of a factor", async () => {
    expect((await read(fixture("zoned.rds"), { text: "dose" })).levels("dose")).toEqual(["low", "mid", "high"]);
  });

  test("a workbook whose parts are not under xl/", async () => {
    const moved = Object.entries(unzipSync(fixture("spectra.xlsx"))).map(([name, bytes]) => [
      name.replace(/^xl\//, "book/"),
      strToU8(strFromU8(bytes).replace(/(["/])xl\//g, "$1book/")),
    ]);
    expect(await contentOf(zipSync(Object.fromEntries(moved)))).toEqual(await contentOf(fixture("spectra.xlsx")));
  });

  test("1,200 nested R lists", () => expectError(() => read(fixture("nested.rds")), "TOO_LARGE", /nested/));
});
