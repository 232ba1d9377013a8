import { TensorFdaError } from "../../kernels/runtime/error.js";
import type { OptionReader } from "../core/options.js";
import { readSeed, seededRandom, shuffle } from "../core/random.js";
import { encodeLabels, type Label, type PredictionType } from "./labels.js";

/** Rows to learn from and rows to test on, numbered from 0. */
export interface Split {
  /** The rows to learn from. */
  train: number[];
  /** The rows held out. */
  test: number[];
}

/** What resampling needs to know of the rows. */
export interface LabelledRows {
  labels: readonly Label[];
  type: PredictionType;
  /** Each row's group, numbered from 0. The rows of a group stay together. */
  groupOf?: Int32Array;
}

export const FOLD_OPTIONS = ["folds", "stratify", "seed"] as const;

const REGRESSION_STRATA = 10;

export function readHoldout(sample: LabelledRows, read: OptionReader<"share" | "stratify" | "seed">): Split {
  const share = read.number("share", { above: 0, below: 1 }) ?? 1 / 3;
  const n = sample.labels.length;
  const held = Math.min(n - 1, Math.max(1, Math.round(share * n)));
  // Even steps through the rows, which are in order of stratum.
  const deal = (at: number): number => Math.round(((at + 1) * held) / n) - Math.round((at * held) / n);
  return splitOff(assignParts(sample, read, [1 - share, share], deal), 1);
}

export function readFolds(sample: LabelledRows, read: OptionReader<(typeof FOLD_OPTIONS)[number]>): Split[] {
  const folds = read.integer("folds", { min: 2 }) ?? 5;
  expectEnough(read.caller, sample.labels.length, "rows", folds);
  const shares = Array.from({ length: folds }, () => 1 / folds);
  const parts = assignParts(sample, read, shares, (at) => at % folds);
  return shares.map((_, fold) => splitOff(parts, fold));
}

function splitOff(parts: Int32Array, held: number): Split {
  const split: Split = { train: [], test: [] };
  parts.forEach((part, row) => (part === held ? split.test : split.train).push(row));
  return split;
}

/** Each row's part. Without groups, `deal` gives the part of each place in a shuffle that is ordered by stratum. */
function assignParts(
  sample: LabelledRows,
  read: OptionReader<"stratify" | "seed">,
  shares: readonly number[],
  deal: (at: number) => number,
): Int32Array {
  const random = seededRandom(readSeed(read));
  const stratify = read.boolean("stratify") ?? sample.type === "classification";
  const strata = stratify ? strataOf(sample) : new Int32Array(sample.labels.length);
  const { groupOf } = sample;
  if (groupOf) {
    const groups: number[][] = [];
    groupOf.forEach((group, row) => (groups[group] ??= []).push(row));
    expectEnough(read.caller, groups.length, "groups", shares.length);
    return balanceGroups(shuffle(groups, random), strata, shares);
  }
  expectEnough(read.caller, sample.labels.length, "rows", shares.length);
  const parts = new Int32Array(sample.labels.length);
  const order = shuffle([...parts.keys()], random).sort((a, b) => strata[a] - strata[b]);
  order.forEach((row, at) => (parts[row] = deal(at)));
  return parts;
}

function strataOf({ labels, type }: LabelledRows): Int32Array {
  if (type === "classification") return encodeLabels(labels).codes;
  const strata = new Int32Array(labels.length);
  const order = [...labels.keys()].sort((a, b) => Number(labels[a]) - Number(labels[b]));
  order.forEach((row, rank) => (strata[row] = Math.floor((rank * REGRESSION_STRATA) / labels.length)));
  return strata;
}

/** Gives each group, largest first, to the part that is least full of the group's strata. No part stays empty. */
function balanceGroups(groups: number[][], strata: Int32Array, shares: readonly number[]): Int32Array {
  const totals = new Float64Array(strata.reduce((most, stratum) => Math.max(most, stratum)) + 1);
  for (const stratum of strata) totals[stratum]++;
  const parts = shares.map((share, index) => ({ index, share, size: 0, counts: new Float64Array(totals.length) }));
  const partOf = new Int32Array(strata.length);
  groups.sort((a, b) => b.length - a.length);
  groups.forEach((rows, placed) => {
    const empty = parts.filter(({ size }) => size === 0);
    const open = empty.length === groups.length - placed ? empty : parts;
    const own = new Map<number, number>();
    for (const row of rows) own.set(strata[row], (own.get(strata[row]) ?? 0) + 1);
    const options = open.map((part) => {
      const fill = [...own].reduce((sum, [s, count]) => sum + (count * (part.counts[s] + count / 2)) / totals[s], 0);
      return { part, fill: fill / part.share, size: part.size / part.share };
    });
    const { part } = options.reduce((best, next) =>
      (next.fill - best.fill || next.size - best.size) < 0 ? next : best,
    );
    part.size += rows.length;
    for (const row of rows) {
      part.counts[strata[row]]++;
      partOf[row] = part.index;
    }
  });
  return partOf;
}

function expectEnough(caller: string, count: number, what: string, parts: number): void {
  if (count >= parts) return;
  const problem = `${count} ${what} cannot be split into ${parts} parts${count > 1 ? "; lower folds" : ""}`;
  throw new TensorFdaError("INVALID_OPTION", caller, problem);
}
