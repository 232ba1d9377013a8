import { mkdirSync } from "node:fs";
import { expect, test } from "vitest";
import { json, output, scratchFolder, tensorfda } from "./run-command.js";

const path = scratchFolder();
const UCR = "1\t0.5\t0.25\t-1.5\n2\t7.5\t6.75\t8.5\n1\t0.75\t0.5\t-1.25\n2\t7.25\t6.5\t8.25\n";
const words = (flags) => flags.match(/"[^"]*"|'[^']*'|\S+/g).map((word) => word.replace(/^["']|["']$/g, ""));

test("a label in a file without a header is no point", async () => {
  const [file, model] = [path("ucr.tsv", UCR), path("ucr.tfda")];
  expect(await json(["knn", file, "--label", "class"])).toMatchObject({ accuracy: 1 });
  expect(await json(["knn", file, "--no-header", "--label", "V1", "--test", file, "--save", model])).toMatchObject({
    accuracy: 1,
  });
  expect(await json(["predict", model, file, "--no-header"])).toMatchObject({ accuracy: 1, labelled: 4 });
});

test("a folder, or several paths, are one table", async () => {
  mkdirSync(path("spectra"));
  const files = [2, 10].map((k) => path(`spectra/s${k}.csv`, `nm,abs\n400,${k}\n410,${k}\n420,${k}\n`));
  path("spectra/.hidden", "junk");
  for (const given of [[path("spectra")], files]) {
    expect(await output(["features", ...given, "--features", "max"])).toMatch(/^id,x_max\r?\ns2.csv,2\r?\ns10.csv,10/);
  }
});

test.each([
  ["ucr.tsv", UCR, /4 curves of 3 points[^]*separator[^]*read as the class; .* --no-header/],
  ["long.csv", "Subject,Clock time,Glucose (mg/dL)\na,0,5\na,1,6\nb,0,7\n", /no curves[^]*--arg "Clock time"/],
  ["unclear.csv", "5,1,7\n2,9,4\n", /could be the grid[^]*--no-header +2 curves of 3 points/],
])("info on %s says what it found, and its flags give what it says", async (name, content, expected) => {
  const file = path(name, content);
  expect(await output(["info", file])).toMatch(expected);
  const { alternatives } = await json(["info", file]);
  expect(alternatives.length).toBeGreaterThan(0);
  for (const { flags, result } of alternatives)
    expect(await output(["info", file, ...words(flags)])).toContain(`: ${result}\n`);
});

test("info reads a pipe once", async () => {
  expect(await tensorfda(["info", "-"], { input: UCR })).toMatchObject({
    status: 0,
    stdout: expect.stringContaining("(not tried)"),
  });
});

test("full-width digits in a header are points, and advice names no id that is mostly empty", async () => {
  expect((await tensorfda(["convert", "-", "--to", "wide"], { input: "id,850,８５１,852\na,1,2,3\n" })).stdout).toMatch(
    /^id,x_850,x_851,x_852/,
  );
  const input = "patient,day,level\nAnn,,\n,1,5\n,2,7\n,3,6\n";
  expect((await tensorfda(["fpca", "-"], { input })).stderr).toMatch(/such as --arg day --value level/);
});

test("a first row of data with a word in it is not silently a header", async () => {
  const input = "1,about 5,9,2,7,3,8\n2,4,4,1,6,2,9\n1,5,8,2,5,1,7\n";
  expect((await tensorfda(["convert", "-", "--to", "wide"], { input })).stderr).toMatch(
    /Line 1 was taken as the header.*--no-header/,
  );
});
