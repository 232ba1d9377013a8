// npm run bench:cliffs -- [NAME...] [--size VALUES]
// Times each call on several shapes of data, for each value, against its time on the benchmark's input.
import { parseArgs } from "node:util";
import { table } from "tensorfda";
import { formatTable } from "../../src/core/text-table.js";
import { eachRow, type Sample, toCurves } from "../workloads/workload.js";
import { type Call, CALLS, type Input } from "./calls.js";
import { type ShapeName, SHAPES } from "./shapes.js";

const CLIFF = 5;
/** A call is repeated for this long, and at least twice. Its fastest run counts. */
const REPEAT_MS = 25;
const FEW = 8;

const { values: flags, positionals } = parseArgs({ allowPositionals: true, options: { size: { type: "string" } } });
const size = Number(flags.size ?? 2 ** 18);

function inputOf(sample: Sample): Input {
  const x = toCurves(sample);
  const labels = eachRow(sample, (row) => "abc"[row % 3]);
  const targets = eachRow(sample, (row) => 2 + Math.sin(row));
  const few = x.take(Array.from({ length: FEW }, (_, row) => row));
  return { ...sample, x, few, labels, targets, table: table({ x, label: labels, target: targets }) };
}

/** Nanoseconds for each value; nothing for a call that declines the shape by giving `false`. */
async function timeOf([run]: Call, input: Input): Promise<number | undefined> {
  let best = Infinity;
  for (let runs = 0, until = performance.now() + REPEAT_MS; runs < 2 || performance.now() < until; runs++) {
    const start = performance.now();
    const result = await run(input);
    best = Math.min(best, performance.now() - start);
    if (result === false) return undefined;
    (result as { dispose?(): void }).dispose?.();
  }
  return (1e6 * best) / input.values.length;
}

const names = Object.keys(CALLS).filter(
  (name) => positionals.length === 0 || positionals.some((part) => name.includes(part)),
);
if (names.length === 0) throw new Error(`no call matches; choose from ${Object.keys(CALLS).join(", ")}`);
const [[, usual], ...others] = Object.entries(SHAPES).map(
  ([shape, make]) => [shape as ShapeName, inputOf(make(size))] as const,
);
const remarks: string[] = [];
const rows: string[][] = [];
for (const name of names) {
  const call = CALLS[name];
  await timeOf(call, usual);
  const base = (await timeOf(call, usual)) as number;
  const row = [name, base.toFixed(2)];
  for (const [shape, input] of others) {
    const time = await timeOf(call, input).catch(
      (error: Error) => void remarks.push(`${name}, ${shape}: ${error.message}`),
    );
    const ratio = time === undefined ? undefined : time / base;
    const reason = call[1]?.[shape];
    const isSteep = ratio !== undefined && ratio > CLIFF;
    if (isSteep) remarks.push(`${name}, ${shape}: ${reason ?? "A CLIFF"}`);
    row.push(ratio === undefined ? "" : `${isSteep ? (reason ? "* " : "! ") : ""}${ratio.toFixed(1)}`);
  }
  rows.push(row);
}
console.log(formatTable(["call", "ns a value", ...others.map(([shape]) => shape)], rows));
console.log(remarks.join("\n"));
