// Builds the addon from kernels/**/*.c into the folder given, or leaves there the reason why it could not.
// Nothing needs the addon, so a missing or failing compiler does not fail the build.
import { copyFileSync, mkdirSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join, relative } from "node:path";
import {
  compile,
  type Compiler,
  findCompiler,
  kernelUnits,
  link,
  RUNTIME,
  type Unit,
  unitOf,
} from "./native/compiler.js";

const folder = process.argv[2] ?? "kernels/generated/native";
const [addon, excuse] = ["node", "txt"].map((type) => join(folder, `${process.platform}-${process.arch}.${type}`));

async function build(compiler: Compiler, kernels: Unit[]): Promise<void> {
  const headers = join(dirname(createRequire(import.meta.url).resolve("node-api-headers")), "include");
  const units = [...kernels, unitOf(`${RUNTIME}/addon.c`, [`-I${relative(".", headers)}`, "-DNAPI_VERSION=8"])];
  const objects = await compile(compiler, units, ["-O2", "-fPIC", "-fvisibility=hidden"]);
  const flags = process.platform === "darwin" ? ["-bundle", "-undefined", "dynamic_lookup"] : ["-shared", "-s"];
  // Writing over the file would crash a process that has it loaded.
  copyFileSync(await link(compiler, objects, flags), `${addon}.${process.pid}`);
  renameSync(`${addon}.${process.pid}`, addon);
  rmSync(excuse, { force: true });
}

function doWithout(reason: string): void {
  console.warn(`No native vectors, so WebAssembly will run: ${reason}`);
  rmSync(addon, { force: true });
  writeFileSync(excuse, reason.split("\n")[0]);
}

mkdirSync(folder, { recursive: true });
const compiler = findCompiler();
if (typeof compiler === "string") doWithout(compiler);
else {
  await build(compiler, kernelUnits(compiler).units).catch((error: Error) =>
    doWithout(`${compiler.command} could not compile the addon; it takes GCC 12, Clang 12 or later\n${error.message}`),
  );
}
