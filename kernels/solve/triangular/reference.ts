import { inBlocks, type KernelContext } from "../../runtime/context.js";
import { factorBand, solveLower } from "../band-matrix.js";
import type { FactorInput, SubstituteInput } from "./contract.js";

export async function factorDenseCpu(context: KernelContext, { matrix, floor }: FactorInput): Promise<Float64Array> {
  const factor = { ...matrix, entries: matrix.entries.slice() };
  await inBlocks(context, matrix.size, matrix.size ** 2, (from, to) => factorBand(factor, floor, from, to));
  return factor.entries;
}

export async function substituteCpu(context: KernelContext, { factor, rows }: SubstituteInput): Promise<Float64Array> {
  const { size, entries } = factor;
  const solved = rows.slice();
  await inBlocks(context, rows.length / size, entries.length, (from, to) => {
    for (let i = from; i < to; i++) solveLower(factor, solved.subarray(i * size, (i + 1) * size));
  });
  return solved;
}
