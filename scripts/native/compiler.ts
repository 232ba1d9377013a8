// Compiles and links C, through a cache that is keyed by everything that a result depends on.
import { execFile, spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync } from "node:fs";
import { availableParallelism } from "node:os";
import { dirname, join } from "node:path";
import { instancesOf, tableSource } from "./declarations.js";

const CACHE = "node_modules/.cache/tensorfda";
export const RUNTIME = "kernels/runtime/native";

/** The flags of each instruction set of an architecture, widest first. */
const INSTRUCTION_SETS: Partial<Record<string, Record<string, string[]>>> = {
  x64: { avx512: ["-mavx512f", "-mavx512dq", "-mavx512bw", "-mavx512vl", "-mfma"], avx2: ["-mavx2", "-mfma"] },
  arm64: { neon: [] },
};

/** Memory is read under several types, and integers wrap, as in WebAssembly. */
const FLAGS = "-std=gnu11 -Wall -ffp-contract=fast -fno-math-errno -fno-strict-aliasing -fwrapv -I.".split(" ");

export interface Compiler {
  command: string;
  version: string;
  sets: Record<string, string[]>;
}

/** A text to compile, as if it stood at the root of the project. */
export interface Unit {
  text: string;
  flags?: string[];
}

/** The C compiler, or why there is none to use. */
export function findCompiler(command = process.env.CC || "cc", arch: string = process.arch): Compiler | string {
  const sets = INSTRUCTION_SETS[arch];
  if (!sets || process.platform === "win32") return `there is no native code for ${process.platform}-${arch}`;
  const { status, stdout } = spawnSync(command, ["--version"], { encoding: "utf8" });
  if (status !== 0) return `the build found no C compiler (${command}); install one and build again`;
  return { command, version: stdout, sets };
}

export function unitOf(path: string, flags?: string[]): Unit {
  return { text: `#include "${path}"\n`, flags };
}

/** Every kernel's C file for every instruction set, and their table; with the names of the functions. */
export function kernelUnits({ sets }: Compiler): { units: Unit[]; names: string[] } {
  const instances = readdirSync("kernels", { recursive: true, encoding: "utf8" })
    .map((path) => join("kernels", path))
    .filter((path) => path.endsWith(".c") && !path.startsWith(RUNTIME))
    .sort()
    .flatMap(instancesOf);
  const names = instances.flatMap((instance) => instance.names);
  const kernels = instances.flatMap(({ source }) =>
    Object.entries(sets).map(([set, flags]) => ({ text: source(set), flags })),
  );
  return {
    units: [...kernels, { text: tableSource(names, Object.keys(sets)) }, unitOf(`${RUNTIME}/processor.c`)],
    names,
  };
}

function includedBy(text: string, folder: string, found = new Map<string, string>()): Map<string, string> {
  for (const [, target] of text.matchAll(/^#include "([^"]+)"/gm)) {
    const path = join(folder, target);
    if (found.has(path)) continue;
    found.set(path, readFileSync(path, "utf8"));
    includedBy(found.get(path) as string, dirname(path), found);
  }
  return found;
}

async function cachedRun(
  { command, version }: Compiler,
  args: string[],
  extension: string,
  input = "",
): Promise<string> {
  const key = JSON.stringify([version, process.arch, args, input, [...includedBy(input, ".")]]);
  const path = join(CACHE, createHash("sha256").update(key).digest("hex").slice(0, 16) + extension);
  if (existsSync(path)) return path;
  const unfinished = `${path}.${process.pid}`;
  await new Promise<void>((resolve, reject) => {
    const child = execFile(command, [...args, "-o", unfinished], (error, _, warnings) => {
      if (error) return reject(new Error(warnings || error.message));
      process.stderr.write(warnings);
      resolve();
    });
    // A compiler that stops reading reports why by its exit.
    child.stdin?.on("error", () => undefined).end(input);
  });
  renameSync(unfinished, path);
  return path;
}

/** The path of each unit's object file. */
export async function compile(compiler: Compiler, units: Unit[], flags: string[]): Promise<string[]> {
  mkdirSync(CACHE, { recursive: true });
  const objects: string[] = [];
  const queue = units.entries();
  const work = async (): Promise<void> => {
    for (const [at, unit] of queue) {
      const args = [...FLAGS, ...flags, ...(unit.flags ?? []), "-c", "-x", "c", "-"];
      objects[at] = await cachedRun(compiler, args, ".o", unit.text);
    }
  };
  await Promise.all(Array.from({ length: availableParallelism() }, work));
  return objects;
}

/** The path of the linked file. */
export function link(compiler: Compiler, objects: string[], flags: string[]): Promise<string> {
  return cachedRun(compiler, [...objects, ...flags, "-lm"], ".out");
}
