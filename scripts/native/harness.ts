import { compile, type Compiler, kernelUnits, link, type Unit, unitOf } from "./compiler.js";

const SANITIZER = ["-fsanitize=address"];

/** Builds test/native/harness.c with every native function under AddressSanitizer, and gives the program's path. */
export async function buildHarness(compiler: Compiler, cases: Unit): Promise<string> {
  const units = [...kernelUnits(compiler).units, unitOf("test/native/harness.c"), cases];
  const objects = await compile(compiler, units, ["-O1", "-g1", "-DSANITIZED", ...SANITIZER]);
  return link(compiler, objects, SANITIZER);
}
