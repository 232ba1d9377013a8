import type { BandedOperator } from "../../../../kernels/product/banded/contract.js";
import { banded } from "../../../../kernels/product/banded/index.js";
import { inBlocks, quietly } from "../../../../kernels/runtime/context.js";
import type { Job } from "../../../core/job.js";
import { type DeviceCurves, readDeviceCurves, uploadMask } from "../../views/dense.js";
import { copyRows, type Mask } from "../../mask.js";
import { type AnalyticForm, CurveStore } from "../store.js";
import { levelOf, powerOfTwoAbove } from "../../scaling.js";
import { maskOfEmptyRows, uploadScaledRows } from "./coefficient-rows.js";
import { applyOperator, buildOperator } from "./operators.js";
import type { Space } from "./space.js";

/** How a penalty came about: chosen for each curve, chosen once for all, given, or left out. */
export type PenaltyChoice = "each" | "global" | "given" | "off";

/** Curves as float64 coefficients in the user's units. */
export interface Expansion {
  space: Space;
  /** `[n, k]`; NaN for a curve with no point. */
  coefficients: Float64Array;
  /** One number a curve, if they were fitted to points. */
  fit?: { choice: PenaltyChoice; penalties: Float64Array; edf: Float64Array; variability: Float64Array };
}

/** Coefficients on the host. Values are computed on the device for each call that needs them. */
export class BasisStore extends CurveStore implements AnalyticForm {
  readonly length: number;
  override readonly needsDisposal = false;
  override readonly analytic: AnalyticForm = this;
  readonly mask: Mask | null;
  readonly #k: number;

  constructor(
    readonly expansion: Expansion,
    private readonly points: Float64Array,
  ) {
    super();
    const k = (this.#k = expansion.space.basis.k);
    this.length = expansion.coefficients.length / k;
    this.mask = maskOfEmptyRows(this.length, points.length, (i) => Number.isNaN(expansion.coefficients[i * k]));
  }

  /** The coefficients of curve `i`. */
  row(i: number): Float64Array {
    return this.expansion.coefficients.subarray(i * this.#k, (i + 1) * this.#k);
  }

  async toDevice(job: Job): Promise<DeviceCurves> {
    return { ...(await this.evaluate(job, this.points)), mask: await uploadMask(job, this.mask) };
  }

  async toHost(job: Job): Promise<Float64Array> {
    return job.scope(async () => readDeviceCurves(job, await this.evaluate(job, this.points), this.mask));
  }

  take(rows?: Int32Array): BasisStore {
    if (!rows) return this;
    const { space, coefficients, fit } = this.expansion;
    const pick = (perCurve: Float64Array): Float64Array => copyRows(perCurve, 1, rows);
    const taken = {
      space,
      coefficients: copyRows(coefficients, this.#k, rows),
      fit: fit && { ...fit, penalties: pick(fit.penalties), edf: pick(fit.edf), variability: pick(fit.variability) },
    };
    return new BasisStore(taken, this.points);
  }

  dispose(): void {
    // Host memory is the garbage collector's.
  }

  evaluate(job: Job, points: Float64Array): Promise<DeviceCurves> {
    return this.#apply(job, this.expansion.space.rows(points), { levelApart: true });
  }

  async antiderivative(job: Job, points: Float64Array): Promise<DeviceCurves> {
    const span = powerOfTwoAbove(points[points.length - 1] - points[0]);
    const operator = buildOperator(points.length, this.#k, (j, weights) => {
      weights.set(this.expansion.space.integrals(points[0], points[j]).map((integral) => integral / span));
      return 0;
    });
    const device = await this.#apply(job, operator, { levelApart: false });
    return { ...device, scale: device.scale.map((scale) => scale * span) };
  }

  async derive(job: Job, order: number): Promise<BasisStore> {
    let store = this.take();
    for (let done = 0; done < order; done++) store = await store.#derivative(job);
    return store;
  }

  async integrate(job: Job, lower: Float64Array, upper: Float64Array): Promise<Float64Array> {
    const { space, coefficients } = this.expansion;
    const k = this.#k;
    const integrals = new Float64Array(this.length);
    let weights: Float64Array;
    await inBlocks(job, this.length, 32 * k, (from, to) => {
      for (let i = from; i < to; i++) {
        if (lower[i] !== lower[i - 1] || upper[i] !== upper[i - 1]) weights = space.integrals(lower[i], upper[i]);
        for (let a = 0; a < k; a++) integrals[i] += weights[a] * coefficients[i * k + a];
      }
    });
    return integrals;
  }

  /** Differences of coefficients are taken in float64, so a derivative is as accurate as the curve. */
  async #derivative(job: Job): Promise<BasisStore> {
    const { space, operator } = this.expansion.space.derive();
    const { k } = space.basis;
    const coefficients = new Float64Array(this.length * k);
    const shape = new Float64Array(this.#k);
    await inBlocks(quietly(job), this.length, 8 * k, (from, to) => {
      for (let i = from; i < to; i++) {
        this.#takeLevel(i, shape, true);
        applyOperator(operator, shape, coefficients.subarray(i * k, (i + 1) * k));
      }
    });
    return new BasisStore({ space, coefficients }, this.points);
  }

  /** Writes curve `i` into `shape`, less a level if that is wanted, and gives the level. */
  #takeLevel(i: number, shape: Float64Array, wanted: boolean): number {
    const { space, coefficients } = this.expansion;
    const { constant } = space;
    const k = this.#k;
    let [low, high] = [Infinity, -Infinity];
    for (let a = 0; a < k; a++) {
      const value = coefficients[i * k + a];
      if (constant[a] && value < low) low = value;
      if (constant[a] && value > high) high = value;
    }
    const level = wanted && low <= high ? levelOf(low, high) : 0;
    for (let a = 0; a < k; a++) shape[a] = coefficients[i * k + a] - level * constant[a];
    return level;
  }

  async #apply(job: Job, operator: BandedOperator, { levelApart }: { levelApart: boolean }): Promise<DeviceCurves> {
    const offset = new Float64Array(this.length);
    // A spline lies within the range of its coefficients; waves can add up.
    const additive = this.expansion.space.basis.name === "fourier";
    const { rows, scale } = await uploadScaledRows(job, offset, this.#k, (i, shape) => {
      offset[i] = this.#takeLevel(i, shape, levelApart);
      let reach = 0;
      for (let a = 0; a < shape.length; a++) {
        const size = Math.abs((shape[a] ||= 0));
        reach = additive ? reach + size : Math.max(reach, size);
      }
      return reach;
    });
    return { values: await banded(quietly(job), { x: rows, operator }), mask: null, offset, scale };
  }
}
