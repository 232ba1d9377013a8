import { randomNormal } from "d3-random";
import { uniformFloat64 } from "pure-rand/distribution/uniformFloat64";
import { xoroshiro128plusFromState } from "pure-rand/generator/xoroshiro128plus";
import type { OptionReader } from "./options.js";

/** Draws are made on the host, so that a seed gives the same ones on every backend. */
export interface Random {
  /** In [0, 1). */
  uniform(): number;
  normal(): number;
  /** A whole number in [0, count). */
  below(count: number): number;
}

/** The `seed` option, or a fresh one that a result can report. */
export function readSeed(read: OptionReader<"seed">): number {
  return read.integer("seed") ?? Math.floor(Math.random() * 2 ** 31);
}

export function seededRandom(seed: number): Random {
  const generator = xoroshiro128plusFromState([1, 2, 3, 4].map((word) => hash(seed + hash(seed / 2 ** 32 + word))));
  const uniform = (): number => uniformFloat64(generator);
  return { uniform, normal: randomNormal.source(uniform)(), below: (count) => Math.floor(uniform() * count) };
}

/** Spreads a seed over all bits; without it, seeds 1, 2, 3 would start with nearly the same draws. */
function hash(value: number): number {
  value = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  value = Math.imul(value ^ (value >>> 13), 0xc2b2ae35);
  return value ^ (value >>> 16);
}
