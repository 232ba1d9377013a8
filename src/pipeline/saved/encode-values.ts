import { TensorFdaError } from "../../../kernels/runtime/error.js";
import type { Job } from "../../core/job.js";
import { escapeControls } from "../../core/options.js";
import { Curves } from "../../curves/curves.js";
import { claimName, isPlainObject } from "../../estimator/parameters.js";
import { curvesRecord } from "../../methods/distance/curves-record.js";
import { aligned } from "./container.js";

/** The typed arrays of the format, by their tags. */
export const ARRAY_TYPES = {
  float64: Float64Array,
  float32: Float32Array,
  int32: Int32Array,
  uint32: Uint32Array,
  int16: Int16Array,
  uint16: Uint16Array,
  int8: Int8Array,
  uint8: Uint8Array,
};

export const MOST_DEPTH = 64;

/** Where a value is, for messages and for naming functions. */
interface Place {
  path: readonly (string | number)[];
  /** The id of the step that holds the value. */
  step?: string;
}

/** Turns values into JSON, with `{ "$": tag, … }` for what JSON cannot hold exactly. */
export class ValueEncoder {
  /** The bytes of each typed array, in the order of their offsets. */
  readonly arrays: Uint8Array[] = [];
  /** The name under which each function must be supplied on loading. */
  readonly functions = new Map<unknown, string>();
  readonly #names = new Set<string>();
  #end = 0;

  constructor(private readonly job: Job) {}

  async encode(value: unknown, place: Place = { path: [] }): Promise<unknown> {
    if (isPlainScalar(value)) return value;
    if (value === undefined) return { $: "undefined" };
    if (typeof value === "number") return { $: "number", value: Object.is(value, -0) ? "-0" : String(value) };
    if (typeof value === "function") return { $: "function", name: this.#nameOf(value, place) };
    if (place.path.length >= MOST_DEPTH)
      throw this.#refusal(place, `nests over ${MOST_DEPTH} deep, or contains itself`);
    if (value instanceof Date) return { $: "date", value: await this.encode(value.getTime(), place) };
    if (value instanceof Curves) {
      const record = { ...(await curvesRecord(this.job, value)), interpolation: value.interpolation };
      return { $: "curves", value: await this.encode(record, place) };
    }
    if (Array.isArray(value)) return this.#encodeList(Array.from(value), place);
    if (isPlainObject(value)) return this.#encodeObject(value, place);
    for (const [tag, type] of Object.entries(ARRAY_TYPES)) if (value instanceof type) return this.#store(tag, value);
    const type = typeof value === "object" ? `a ${value?.constructor?.name ?? "class instance"}` : `a ${typeof value}`;
    throw this.#refusal(place, `is ${type}; use numbers, strings, booleans, dates, arrays, plain objects or curves`);
  }

  async #encodeList(items: unknown[], place: Place): Promise<unknown[]> {
    for (let index = 0; index < items.length; index++) {
      if (isPlainScalar(items[index])) continue;
      const item = items[index];
      const isStep = place.path.length === 2 && place.path[1] === "steps";
      const step = isStep ? (item as { id: string }).id : place.step;
      items[index] = await this.encode(item, { path: [...place.path, index], step });
    }
    return items;
  }

  async #encodeObject(object: Record<string, unknown>, place: Place): Promise<unknown> {
    const entries: [string, unknown][] = [];
    for (const [key, item] of Object.entries(object)) {
      if (item !== undefined) entries.push([key, await this.encode(item, { ...place, path: [...place.path, key] })]);
    }
    return Object.hasOwn(object, "$") ? { $: "object", entries } : Object.fromEntries(entries);
  }

  #store(tag: string, array: ArrayBufferView & { length: number }): unknown {
    const offset = this.#end;
    this.arrays.push(new Uint8Array(array.buffer, array.byteOffset, array.byteLength));
    this.#end += aligned(array.byteLength);
    return { $: tag, offset, length: array.length };
  }

  /** The field that holds the function, after the id of its step if it is in one. */
  #nameOf(value: unknown, { path, step }: Place): string {
    const field = String(path.findLast((key) => typeof key === "string"));
    const name = this.functions.get(value) ?? claimName(step === undefined ? field : `${step}.${field}`, this.#names);
    this.functions.set(value, name);
    return name;
  }

  #refusal({ path, step }: Place, problem: string): TensorFdaError {
    const where = step === undefined ? path.join(".") : `${path.slice(3, 9).join(".")} of step "${step}"`;
    return new TensorFdaError("INVALID_INPUT", this.job.caller, escapeControls(`cannot save ${where}: it ${problem}`));
  }
}

function isPlainScalar(value: unknown): boolean {
  if (typeof value === "number") return Number.isFinite(value) && !Object.is(value, -0);
  return value === null || typeof value === "string" || typeof value === "boolean";
}
