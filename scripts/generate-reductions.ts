// Writes the AssemblyScript loop of each distance in kernels/pairs/reductions.ts.
import { mkdirSync, writeFileSync } from "node:fs";
import { type Arithmetic, type Reduction, REDUCTIONS } from "../kernels/pairs/reductions.js";

const FOLDER = "kernels/generated";

const call =
  (name: string) =>
  (...operands: string[]): string =>
    `${name}(${operands.join(", ")})`;

/** The optimiser merges the repeated subexpressions that plain text brings. */
const VECTORS: Arithmetic<string> = {
  constant: (value) => `f32x4.splat(${value})`,
  add: call("f32x4.add"),
  subtract: call("f32x4.sub"),
  multiply: call("f32x4.mul"),
  divide: call("divide"),
  min: call("f32x4.pmin"),
  max: call("f32x4.pmax"),
  abs: (a) => `v128.and(${a}, magnitude)`,
  square: (a) => `f32x4.mul(${a}, ${a})`,
  sqrt: call("f32x4.sqrt"),
  power: call("power"),
  log: call("log"),
};

const DOUBLES: Arithmetic<string> = {
  constant: (value) => `f64x2.splat(${value})`,
  add: call("f64x2.add"),
  subtract: call("f64x2.sub"),
  multiply: call("f64x2.mul"),
  divide: call("divide64"),
  min: call("f64x2.pmin"),
  max: call("f64x2.pmax"),
  abs: call("f64x2.abs"),
  square: (a) => `f64x2.mul(${a}, ${a})`,
  sqrt: call("f64x2.sqrt"),
  power: call("power64"),
  log: call("log64"),
};

const ROWS = [0, 1, 2, 3];

function loop(name: string, { fold, term, finish }: Reduction): string {
  const join = fold === "sum" ? VECTORS.add : VECTORS.max;
  const step = (load: (address: string) => string): string =>
    [
      `const a = ${load("x + k")};`,
      ...ROWS.flatMap((row) => {
        const value = term(VECTORS, { x: "a", y: `b${row}`, level: load("levels + k"), exponent: "exponent" });
        return [`const b${row} = ${load(`y${row} + k`)};`, `sum${row} = ${join(`sum${row}`, value)};`];
      }),
    ].join("\n    ");
  return `
function ${name}(x: usize, y0: usize, y1: usize, y2: usize, y3: usize, m: i32, levels: usize, exponent: v128, totals: v128): v128 {
  // Depending on m keeps this in a register; a constant would be rebuilt at each use.
  const magnitude = i32x4.splat(0x7fffffff | (m >> 31));
  ${ROWS.map((row) => `let sum${row} = f32x4.splat(0);`).join(" ")}
  const end = <usize>(m & ~3) << 2;
  let k: usize = 0;
  for (; k != end; k += 16) {
    ${step((address) => `v128.load(${address})`)}
  }
  if (m & 3) {
    const lanes = firstLanes(m & 3);
    ${step((address) => `v128.and(v128.load(${address}), lanes)`)}
  }
  const low = ${join("v128.shuffle<f32>(sum0, sum1, 0, 4, 1, 5)", "v128.shuffle<f32>(sum0, sum1, 2, 6, 3, 7)")};
  const high = ${join("v128.shuffle<f32>(sum2, sum3, 0, 4, 1, 5)", "v128.shuffle<f32>(sum2, sum3, 2, 6, 3, 7)")};
  const folded = ${join("v128.shuffle<f64>(low, high, 0, 2)", "v128.shuffle<f64>(low, high, 1, 3)")};
  return ${finish?.(VECTORS, "folded", "totals") ?? "folded"};
}`;
}

/** One pair of rows, in float64. */
function loop64(name: string, { fold, term, finish }: Reduction): string {
  const join = fold === "sum" ? DOUBLES.add : DOUBLES.max;
  const step = (load: string): string => `
    const a = ${load}(x + k), b = ${load}(y + k), level = ${load}(levels + k);
    sum = ${join("sum", term(DOUBLES, { x: "a", y: "b", level: "level", exponent: "exponent" }))};`;
  return `
function ${name}64(x: usize, y: usize, m: i32, levels: usize, exponent: v128, totals: v128): f64 {
  let sum = f64x2.splat(0);
  let k: usize = 0;
  for (; k != <usize>(m & ~1) << 3; k += 16) {${step("v128.load")}
  }
  if (m & 1) {${step("v128.load64_zero")}
  }
  const folded = ${join("sum", "v128.shuffle<f64>(sum, sum, 1, 0)")};
  return f64x2.extract_lane(${finish?.(DOUBLES, "folded", "totals") ?? "folded"}, 0);
}`;
}

export function generateReductions(): void {
  const entries = Object.entries(REDUCTIONS);
  const cases = entries.map(
    ([name], id) => `    case ${id}: return ${name}(x, y0, y1, y2, y3, m, levels, exponent, totals);`,
  );
  const source = `// Generated from kernels/pairs/reductions.ts.
import { divide64, log64, power64 } from "../pairs/float64-math.as";
import { firstLanes } from "../runtime/wasm/vector.as";
import { divide, log, power } from "../runtime/wasm/vector-math.as";
${entries.map(([name, reduction]) => loop(name, reduction) + loop64(name, reduction)).join("\n")}

export function reduceFour(reduction: i32, x: usize, y0: usize, y1: usize, y2: usize, y3: usize, m: i32, levels: usize, exponent: v128, totals: v128): v128 {
  switch (reduction) {
${cases.join("\n")}
  }
  return unreachable();
}

export function reduceOne(reduction: i32, x: usize, y: usize, m: i32, levels: usize, exponent: v128, totals: v128): f64 {
  switch (reduction) {
${entries.map(([name], id) => `    case ${id}: return ${name}64(x, y, m, levels, exponent, totals);`).join("\n")}
  }
  return unreachable();
}
`;
  mkdirSync(FOLDER, { recursive: true });
  writeFileSync(`${FOLDER}/reductions.as.ts`, source);
}
