import { TensorFdaError } from "../../kernels/runtime/error.js";
import { show } from "../core/options.js";
import type { TextColumn } from "./column.js";

/** A column under a user's levels, which must name each of its cells. `null` takes the levels away. */
export function withLevels(caller: string, name: string, { type, values }: TextColumn, levels: unknown): TextColumn {
  if (levels === null) return { type, values };
  const refuse = (problem: string): TensorFdaError =>
    new TensorFdaError("INVALID_INPUT", caller, `the levels of ${show(name)} ${problem}`);
  if (!Array.isArray(levels)) throw refuse(`must be an array of strings, or null, got ${show(levels)}`);
  const known = new Set<string>();
  for (const [place, level] of (levels as unknown[]).entries()) {
    if (typeof level !== "string") throw refuse(`must be strings, got ${show(level)} at ${place}`);
    if (known.has(level)) throw refuse(`name ${show(level)} twice; list each once`);
    known.add(level);
  }
  const row = values.findIndex((cell) => cell !== null && !known.has(cell));
  if (row < 0) return { type, values, levels: Object.freeze([...known]) };
  throw refuse(`lack ${show(values[row])}, which row ${row} holds; list every value of the column`);
}

/** Each cell's place among the levels, NaN where missing. */
export function levelCodes(values: TextColumn["values"], levels: readonly string[]): Float64Array {
  const places = new Map<string | null, number>(levels.map((level, place) => [level, place]));
  return Float64Array.from(values, (cell) => places.get(cell) ?? NaN);
}
