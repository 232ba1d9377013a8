// Compiles each kernels/**/*.as.ts that no other imports to a WebAssembly module, written as a typed TypeScript file.
// Unchanged modules are skipped. Names as arguments are one process's share of the work.
import { fork } from "node:child_process";
import { createHash } from "node:crypto";
import { once } from "node:events";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { basename, dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { instantiate } from "./both-precisions.js";
import { generateReductions } from "./generate-reductions.js";

const SCRIPT = fileURLToPath(import.meta.url);
const OUTPUT = "kernels/generated";
/** Built modules by the hash of their sources, so that switching branches compiles nothing twice. */
const CACHE = "node_modules/.cache/tensorfda";
/** Modules share one memory, so each gets its own slot for constant tables, below the heap. */
const TABLE_SLOT = 2 ** 14;
const TABLE_SLOTS = 63;
/** Loading the compiler takes as long as compiling a few modules. */
const MODULES_A_PROCESS = 4;
const COMPILER = (JSON.parse(readFileSync("node_modules/assemblyscript/package.json", "utf8")) as { version: string })
  .version;
const OPTIONS = [
  ...[
    "--outFile",
    "module.wasm",
    "-O3",
    "--noAssert",
    "--runtime",
    "stub",
    "--use",
    "abort=",
    "--disableWarning",
    "112",
  ],
  ...["--importMemory", "--noExportMemory", "--sharedMemory", "--maximumMemory", "65536"],
];

function withImports(path: string, found = new Map<string, string>()): Map<string, string> {
  if (found.has(path)) return found;
  const text = readFileSync(path, "utf8");
  found.set(path, text);
  for (const [, target] of text.matchAll(/from "(\.[^"]+)"/g)) withImports(join(dirname(path), `${target}.ts`), found);
  return found;
}

async function compile(path: string, slot: number, relaxed: boolean): Promise<Buffer> {
  const { default: asc } = await import("assemblyscript/asc");
  let binary: Buffer | undefined;
  const features = ["simd", "threads", ...(relaxed ? ["relaxed-simd"] : [])].join(",");
  const options = [...OPTIONS, "--enable", features, "--memoryBase", String((slot + 1) * TABLE_SLOT)];
  const writeFile = (_name: string, contents: string | Uint8Array): void => void (binary = Buffer.from(contents));
  const readFile = (name: string): string | null => {
    if (!existsSync(name)) return null;
    return name === path ? instantiate(readFileSync(name, "utf8")) : readFileSync(name, "utf8");
  };
  const { error, stderr } = await asc.main([path, ...options], { readFile, writeFile });
  if (error || !binary) throw new Error(`${path}: ${error?.message}\n${stderr.toString()}`);
  return binary;
}

const PARAMETER_TYPES: Record<string, string> = { usize: "Pointer", bool: "boolean" };

function declareFunctions(text: string): string[] {
  return [...text.matchAll(/^export function (\w+)(<T>)?\(([^)]*)\)/gm)].map(([, name, generic, list]) => {
    const parameters = [...list.matchAll(/(\w+): (\w+)/g)].slice(3);
    const fields = parameters.map(([, parameter, type]) => `${parameter}: ${PARAMETER_TYPES[type] ?? "number"}`);
    const names = JSON.stringify(parameters.map(([, parameter]) => parameter));
    const binding = (suffix: string): string => `source, name: "${name}${suffix}", parameters: ${names}`;
    const float64 = generic ? `, float64: { ${binding("64")} }` : "";
    return `export const ${name}: WasmFunction<{ ${fields.join("; ")} }> = { ${binding("")}${float64} };`;
  });
}

interface Module {
  name: string;
  slot: number;
  path: string;
  target: string;
  cached: string;
  /** The module's source, then that of all it imports. */
  texts: string[];
  /** The first line of the generated file, which says what it was built from. */
  header: string;
}

const hashOf = (inputs: unknown[]): string =>
  createHash("sha256").update(JSON.stringify(inputs)).digest("hex").slice(0, 16);

function describe([name, slot]: [string, number]): Module {
  const path = sources.get(name) as string;
  const texts = [...withImports(path).values()];
  const hash = hashOf([path, instantiate(texts[0]), texts, COMPILER, OPTIONS]);
  const header = `// Generated from ${path} (slot ${slot}, ${hashOf([hash, readFileSync(SCRIPT, "utf8")])}).`;
  return { name, slot, path, target: join(OUTPUT, `${name}.ts`), cached: join(CACHE, hash), texts, header };
}

/** What the cache holds of a module. */
interface Compiled {
  /** In base64: `plain`, and `relaxed` if that differs. */
  binaries: Record<string, string>;
  /** Only if it has tables; otherwise it serves any slot. */
  slot?: number;
}

function write({ name, target, texts, header }: Module, { binaries }: Compiled): void {
  const loaders = Object.entries(binaries).map(([kind, base64]) => {
    writeFileSync(join(OUTPUT, `${name}.${kind}.ts`), `export const base64: string = "${base64}";\n`);
    return `${kind}: () => import("./${name}.${kind}.js")`;
  });
  const lines = [
    header,
    `import type { WasmFunction, WasmSource } from "../runtime/wasm/module.js";`,
    `import type { Pointer } from "../runtime/wasm/run.js";`,
    `const source: WasmSource = { name: "${name}", ${loaders.join(", ")} };`,
    ...declareFunctions(texts[0]),
  ];
  writeFileSync(target, `${lines.join("\n")}\n`);
}

/** Whether the module is built, if need be from the cache. */
function restore(module: Module): boolean {
  const { target, cached, header, slot } = module;
  if (existsSync(target) && readFileSync(target, "utf8").startsWith(header)) return true;
  const compiled = existsSync(cached) ? (JSON.parse(readFileSync(cached, "utf8")) as Compiled) : undefined;
  if (!compiled || (compiled.slot ?? slot) !== slot) return false;
  write(module, compiled);
  return true;
}

/** Walks the sections of a binary: each is a byte for its kind, its length in groups of 7 bits, and its content. */
function hasTables(binary: Buffer): boolean {
  const [HEADER_BYTES, DATA_SECTION] = [8, 11];
  let at = HEADER_BYTES;
  while (at < binary.length) {
    if (binary[at++] === DATA_SECTION) return true;
    let length = 0;
    for (let shift = 0; shift === 0 || binary[at - 1] >= 128; shift += 7) length |= (binary[at++] & 127) << shift;
    at += length;
  }
  return false;
}

async function build(module: Module): Promise<void> {
  const { slot, path, cached, texts } = module;
  const plain = await compile(path, slot, false);
  const fuses = texts.some((text) => /import \{[^}]*\bmadd\b/.test(text));
  const relaxed = fuses ? await compile(path, slot, true) : plain;
  const compiled: Compiled = {
    binaries: { plain: plain.toString("base64") },
    slot: hasTables(plain) ? slot : undefined,
  };
  if (!relaxed.equals(plain)) compiled.binaries.relaxed = relaxed.toString("base64");
  write(module, compiled);
  writeFileSync(`${cached}.${process.pid}`, JSON.stringify(compiled));
  renameSync(`${cached}.${process.pid}`, cached);
}

/** A module keeps the slot that it was last built with, so that adding a file does not rebuild the others. */
function assignSlots(modules: string[]): Map<string, number> {
  const slots = new Map<string, number>();
  for (const name of modules) {
    const target = join(OUTPUT, `${name}.ts`);
    const slot = existsSync(target) ? /slot (\d+)/.exec(readFileSync(target, "utf8"))?.[1] : undefined;
    if (slot !== undefined && ![...slots.values()].includes(Number(slot))) slots.set(name, Number(slot));
  }
  for (const name of modules) {
    for (let slot = 0; !slots.has(name); slot++) if (![...slots.values()].includes(slot)) slots.set(name, slot);
  }
  return slots;
}

/** The path of each module by its name. */
function findSources(): Map<string, string> {
  const paths = readdirSync("kernels", { recursive: true, encoding: "utf8" })
    .filter((path) => path.endsWith(".as.ts"))
    .map((path) => join("kernels", path));
  const imported = new Set(paths.flatMap((path) => [...withImports(path).keys()].slice(1)));
  const found = new Map<string, string>();
  for (const path of paths.filter((path) => !imported.has(path)).sort()) {
    const name = basename(path, ".as.ts");
    if (found.has(name)) throw new Error(`${path} and ${found.get(name)} would be one module: rename one`);
    found.set(name, path);
  }
  return found;
}

const wanted = process.argv.slice(2);
for (const folder of [OUTPUT, CACHE]) mkdirSync(folder, { recursive: true });
if (wanted.length === 0) generateReductions();
const sources = findSources();
if (sources.size > TABLE_SLOTS) throw new Error(`more than ${TABLE_SLOTS} modules: raise HEAP_START`);
for (const file of readdirSync(OUTPUT)) {
  if (/(?<!\.as)\.ts$/.test(file) && !sources.has(file.split(".")[0])) rmSync(join(OUTPUT, file));
}
const stale = [...assignSlots([...sources.keys()])].map(describe).filter((module) => !restore(module));
const processes = Math.min(availableParallelism(), Math.floor(stale.length / MODULES_A_PROCESS));
if (wanted.length > 0 || processes < 2) {
  for (const module of stale) if (wanted.length === 0 || wanted.includes(module.name)) await build(module);
} else {
  const names = stale.map(({ name }) => name);
  const shares = Array.from({ length: processes }, (_, share) => names.filter((_, i) => i % processes === share));
  const exits = shares.map((share) => once(fork(SCRIPT, share), "exit"));
  if ((await Promise.all(exits)).some(([code]) => code !== 0)) process.exitCode = 1;
}
