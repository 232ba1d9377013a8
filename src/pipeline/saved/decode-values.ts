import { quietly } from "../../../kernels/runtime/context.js";
import type { TensorFdaError } from "../../../kernels/runtime/error.js";
import type { Job } from "../../core/job.js";
import { show } from "../../core/options.js";
import { curvesSchema, restoreCurves } from "../../methods/distance/curves-record.js";
import { copyBytes, invalidModel } from "./container.js";
import { ARRAY_TYPES, MOST_DEPTH } from "./encode-values.js";
import { check, schemas } from "./schema.js";

const SPECIAL_NUMBERS = ["NaN", "Infinity", "-Infinity", "-0"];

/** The reverse of `ValueEncoder`, on JSON that may be anything. */
export class ValueDecoder {
  /** The functions that the file names, whether or not they were supplied. */
  readonly needed = new Set<string>();
  /** Arrays may not overlap, or a small file could ask for any amount of memory. */
  #unread: number;

  constructor(
    private readonly job: Job,
    private readonly data: Uint8Array,
    private readonly functions: ReadonlyMap<string, unknown>,
  ) {
    this.#unread = data.length;
  }

  async decode(json: unknown, depth = 0): Promise<unknown> {
    if (typeof json !== "object" || json === null) return json;
    // A tag adds a level to what the encoder counted.
    if (depth > 2 * MOST_DEPTH) throw this.#refusal("its manifest nests too deeply");
    if (Array.isArray(json)) {
      const items = json as unknown[];
      for (let index = 0; index < items.length; index++) {
        if (typeof items[index] === "object") items[index] = await this.decode(items[index], depth + 1);
      }
      return items;
    }
    if (!Object.hasOwn(json, "$")) return this.#decodeEntries(Object.entries(json), depth);
    return this.#decodeTagged(json as Record<string, unknown>, depth);
  }

  async #decodeEntries(entries: [string, unknown][], depth: number): Promise<unknown> {
    for (const entry of entries) entry[1] = await this.decode(entry[1], depth + 1);
    return Object.fromEntries(entries);
  }

  async #decodeTagged(json: Record<string, unknown>, depth: number): Promise<unknown> {
    const { $: tag, value, name, entries } = json;
    if (tag === "undefined") return undefined;
    if (tag === "number" && SPECIAL_NUMBERS.includes(value as string)) return Number(value);
    if (tag === "function" && typeof name === "string") return this.#functionCalled(name);
    if (tag === "object" && Array.isArray(entries) && entries.every(isEntry))
      return this.#decodeEntries(entries, depth);
    if (typeof tag === "string" && Object.hasOwn(ARRAY_TYPES, tag))
      return this.#read(tag as keyof typeof ARRAY_TYPES, json);
    const inner = tag === "date" || tag === "curves" ? await this.decode(value, depth + 1) : undefined;
    if (tag === "date" && typeof inner === "number") return new Date(inner);
    if (tag === "curves") return restoreCurves(this.job.caller, check(this.job.caller, curvesSchema(schemas), inner));
    throw this.#refusal(`a value tagged ${show(tag)} is not understood`);
  }

  /** A stand-in lets decoding go on, so that one error can name every missing function. */
  #functionCalled(name: string): unknown {
    this.needed.add(name);
    return this.functions.get(name) ?? ((): void => undefined);
  }

  async #read(tag: keyof typeof ARRAY_TYPES, { offset, length }: Record<string, unknown>): Promise<unknown> {
    const type = ARRAY_TYPES[tag];
    if (!isCount(offset) || !isCount(length)) throw this.#refusal("an array has no offset or no length");
    const bytes = length * type.BYTES_PER_ELEMENT;
    this.#unread -= bytes;
    if (offset + bytes > this.data.length || this.#unread < 0) throw this.#refusal("an array lies outside its data");
    const array = new type(length);
    await copyBytes(quietly(this.job), this.data.subarray(offset, offset + bytes), new Uint8Array(array.buffer));
    return array;
  }

  #refusal(problem: string): TensorFdaError {
    return invalidModel(this.job.caller, problem);
  }
}

function isCount(value: unknown): value is number {
  return Number.isSafeInteger(value) && (value as number) >= 0;
}

function isEntry(entry: unknown): entry is [string, unknown] {
  return Array.isArray(entry) && entry.length === 2 && typeof entry[0] === "string";
}
