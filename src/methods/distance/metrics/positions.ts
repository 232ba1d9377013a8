// Fuchs, Gertheiss and Tutz (2015) place things by position: 0 at the first point of the grid, 1 at the last.
import { asIntended } from "../../../../kernels/runtime/whole.js";
import { isList, type OptionReader } from "../../../core/options.js";

/** Counted from 1, halves round to even, as in R. */
export function columnAt(position: number, m: number): number {
  const place = 1 + asIntended(position * (m - 1));
  return (place % 1 === 0.5 ? 2 * Math.round(place / 2) : Math.round(place)) - 1;
}

export function columnsBetween([from, to]: readonly number[], m: number): number[] {
  const first = columnAt(from, m);
  return Array.from({ length: columnAt(to, m) + 1 - first }, (_, j) => first + j);
}

export function readPosition(read: OptionReader<string>, name: string, fallback: number): number {
  return read.number(name, { min: 0, max: 1 }) ?? fallback;
}

export function readPositions(read: OptionReader<string>, name: string): number[] {
  const given = read.raw(name);
  const positions = isList(given) ? Array.from(given) : [];
  const valid = positions.every((position) => typeof position === "number" && position >= 0 && position <= 1);
  if (positions.length === 0 || !valid) throw read.invalid(name, "a list of positions from 0 to 1");
  return positions as number[];
}

export function readSpan(read: OptionReader<string>, name: string): number[] {
  const span = readPositions(read, name);
  if (span.length !== 2 || span[0] > span[1]) throw read.invalid(name, "two positions, the smaller first");
  return span;
}
