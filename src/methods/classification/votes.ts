import type { Nearest } from "../../../kernels/pairs/top-k.js";
import {
  type Coded,
  encodeLabels,
  type Label,
  type Labels,
  type PredictionType,
  readLabels,
  readNumbers,
} from "../../estimator/labels.js";
import type { Weighting } from "../../estimator/neighbors.js";

export const WEIGHTINGS = ["uniform", "distance"] as const;

/** Turns neighbours into a prediction. A query's neighbours are the `k` entries of `nearest` from `start`. */
export interface Voter<L extends Label> {
  labelOf(row: number): L;
  predict(nearest: Nearest, start: number, k: number): L;
}

export function makeVoter(
  caller: string,
  labels: Labels<Label>,
  count: number,
  { type, weighting }: { type: PredictionType; weighting: Weighting },
): ClassVoter<Label> | MeanVoter {
  return type === "regression"
    ? new MeanVoter(readNumbers(caller, "labels", labels, count), weighting)
    : new ClassVoter(encodeLabels(readLabels(caller, "labels", labels, count)), weighting);
}

/**
 * Weights are relative to the nearest neighbour's, so that no unit overflows them. Exact copies of the query then
 * share the whole vote.
 */
function weightOf(weighting: Weighting, distances: Float64Array, start: number, at: number): number {
  if (weighting === "uniform") return 1;
  const least = Math.max(0, distances[start]);
  return distances[at] <= least ? 1 : least / distances[at];
}

export class ClassVoter<L extends Label> implements Voter<L> {
  /** All zero between calls. */
  readonly #tally: Float64Array;

  constructor(
    readonly labels: Coded<L>,
    private readonly weighting: Weighting,
  ) {
    this.#tally = new Float64Array(labels.classes.length);
  }

  labelOf(row: number): L {
    return this.labels.classes[this.labels.codes[row]];
  }

  /** Touches only the neighbours' classes: there may be as many classes as curves. */
  predict({ rows, distances }: Nearest, start: number, k: number): L {
    const { classes, codes } = this.labels;
    const tally = this.#tally;
    let best = codes[rows[start]];
    for (let at = start; at < start + k; at++) {
      const code = codes[rows[at]];
      tally[code] += weightOf(this.weighting, distances, start, at);
      if (tally[code] > tally[best] || (tally[code] === tally[best] && code < best)) best = code;
    }
    for (let at = start; at < start + k; at++) tally[codes[rows[at]]] = 0;
    return classes[best];
  }

  /** Each class's share of the vote. */
  shares({ rows, distances }: Nearest, start: number, k: number): number[] {
    const votes = new Array<number>(this.#tally.length).fill(0);
    let total = 0;
    for (let at = start; at < start + k; at++) {
      const weight = weightOf(this.weighting, distances, start, at);
      votes[this.labels.codes[rows[at]]] += weight;
      total += weight;
    }
    return votes.map((vote) => vote / total);
  }
}

export class MeanVoter implements Voter<number> {
  constructor(
    private readonly values: Float64Array,
    private readonly weighting: Weighting,
  ) {}

  labelOf(row: number): number {
    return this.values[row];
  }

  predict({ rows, distances }: Nearest, start: number, k: number): number {
    // Averaging differences gives back exactly the value on which all neighbours agree.
    const first = this.values[rows[start]];
    let sum = 0;
    let total = 0;
    for (let at = start; at < start + k; at++) {
      const weight = weightOf(this.weighting, distances, start, at);
      sum += weight * (this.values[rows[at]] - first);
      total += weight;
    }
    return first + sum / total;
  }
}
