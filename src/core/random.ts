import { randomNormal } from "d3-random";
import type { OptionReader } from "./options.js";

/** Draws are made on the host, so that a seed gives the same ones on every backend. */
export interface Random {
  /** In [0, 1). */
  uniform(): number;
  normal(): number;
  /** A whole number in [0, count). */
  below(count: number): number;
  /** Fills `target` from `from` to `to` with such numbers, plus `least`. */
  fillBelow(count: number, target: Int32Array, from: number, to: number, least: number): void;
}

/** The `seed` option, or a fresh one that a result can report. */
export function readSeed(read: OptionReader<"seed">): number {
  return read.integer("seed") ?? freshSeed();
}

export function freshSeed(): number {
  return Math.floor(Math.random() * 2 ** 31);
}

export function seededRandom(seed: number): Random {
  const state = Int32Array.from([1, 2, 3, 4], (word) => hash(seed + hash(seed / 2 ** 32 + word)));
  const uniform = (): number => nextUniform(state);
  return {
    uniform,
    normal: randomNormal.source(uniform)(),
    below: (count) => Math.floor(nextUniform(state) * count),
    fillBelow: (count, target, from, to, least) => fillBelow(state, count, target, from, to, least),
  };
}

function fillBelow(
  state: Int32Array,
  count: number,
  target: Int32Array,
  from: number,
  to: number,
  least: number,
): void {
  for (let at = from; at < to; at++) target[at] = least + ((nextUniform(state) * count) | 0);
}

/** 53 bits from two draws. */
function nextUniform(state: Int32Array): number {
  return (nextWord(state) & (2 ** 26 - 1)) * 2 ** -26 + (nextWord(state) & (2 ** 27 - 1)) * 2 ** -53;
}

/** The low word of xoroshiro128+ (Blackman and Vigna, 2021), whose two numbers are held high word first. */
function nextWord(state: Int32Array): number {
  const high = state[0];
  const low = state[1];
  const mixedHigh = high ^ state[2];
  const mixedLow = low ^ state[3];
  const word = (low + state[3]) | 0;
  state[0] = (high << 24) ^ (low >>> 8) ^ mixedHigh ^ ((mixedHigh << 16) | (mixedLow >>> 16));
  state[1] = (low << 24) ^ (high >>> 8) ^ mixedLow ^ (mixedLow << 16);
  state[2] = (mixedLow << 5) ^ (mixedHigh >>> 27);
  state[3] = (mixedHigh << 5) ^ (mixedLow >>> 27);
  return word;
}

/** Spreads a seed over all bits; without it, seeds 1, 2, 3 would start with nearly the same draws. */
function hash(value: number): number {
  value = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  value = Math.imul(value ^ (value >>> 13), 0xc2b2ae35);
  return value ^ (value >>> 16);
}

/** In place. */
export function shuffle<Items extends unknown[] | Int32Array>(items: Items, random: Random): Items {
  for (let last = items.length - 1; last > 0; last--) {
    const other = random.below(last + 1);
    [items[last], items[other]] = [items[other], items[last]];
  }
  return items;
}
