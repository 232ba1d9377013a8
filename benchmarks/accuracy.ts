// The test accuracy of `fitRocket`, with its defaults, on sets in the layout of the UCR and UEA archives.
// Usage: npm run bench:accuracy -- FOLDER. Files are NAME_TRAIN.* and NAME_TEST.*, also in subfolders. If there is a
// published.csv with the columns name and minirocket, its figures stand beside ours.
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, join, resolve } from "node:path";
import Papa from "papaparse";
import { accuracy, channels, fitRocket, type Label } from "tensorfda";
import { readTable } from "tensorfda/io";
import { formatTable } from "../src/core/text-table.js";

if (!process.argv[2]) throw new Error("give a folder: npm run bench:accuracy -- FOLDER");
const folder = resolve(process.env.INIT_CWD ?? ".", process.argv[2]);

const list = join(folder, "published.csv");
const listed = Papa.parse<Record<string, string>>(existsSync(list) ? readFileSync(list, "utf8") : "", { header: true });
const published = new Map(listed.data.map(({ name, minirocket }) => [name, Number(minirocket)]));

async function load(path: string) {
  const data = await readTable(path);
  const members = data.curveNames.map((name) => [name, data.curves(name)] as const);
  const target = data.names.find((name) => !data.curveNames.includes(name));
  if (!target) throw new Error(`${path} has no column of classes`);
  return {
    x: members.length > 1 ? channels(Object.fromEntries(members)) : members[0][1],
    labels: data.scalars(target) as Label[],
  };
}

const paths = readdirSync(folder, { recursive: true, encoding: "utf8" }).filter((path) =>
  /_TRAIN\.(tsv|ts|arff)$/.test(path),
);
const sets = new Map(paths.sort().map((path) => [basename(path).replace(/_TRAIN.*/, ""), join(folder, path)]));
if (sets.size === 0) throw new Error(`${folder} has no file NAME_TRAIN.tsv, .ts or .arff`);

const rows: [string, number, number | undefined, number][] = [];
for (const [name, path] of sets) {
  const [train, test] = [await load(path), await load(path.replace(/_TRAIN(?=\.\w+$)/, "_TEST"))];
  const start = performance.now();
  using model = await fitRocket(train.x, train.labels);
  const score = accuracy(test.labels, await model.predict(test.x));
  rows.push([name, score, published.get(name), (performance.now() - start) / 1000]);
}
const compared = rows.some((row) => row[2]) ? rows.filter((row) => row[2]) : rows;
const mean = (column: 1 | 2 | 3) =>
  compared.reduce((sum, row) => sum + (row[column] ?? 0), 0) / compared.length || undefined;
const means = [`mean of ${compared.length}`, mean(1), mean(2), mean(3)];
console.log(formatTable(["set", "accuracy", "published", "seconds"], [...rows, means]));
