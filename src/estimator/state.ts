import type { Curves, Id, Interpolation } from "../curves/curves.js";
import type { Coded, Label } from "./labels.js";

/** A check that a saved value is a `T`. Made by `StateSchemas`. */
export interface StateSchema<T> {
  /** Never set; it carries the type. */
  readonly valueType?: T;
}

/**
 * The parts from which an estimator describes its state. They are handed to it, so that a program that saves no model
 * loads no validation library.
 */
export interface StateSchemas {
  /** Any value that a file can hold. */
  unknown: StateSchema<unknown>;
  /** Text. */
  string: StateSchema<string>;
  /** `true` or `false`. */
  boolean: StateSchema<boolean>;
  /** A finite number. */
  number: StateSchema<number>;
  /** A finite number, at least 0. */
  nonNegative: StateSchema<number>;
  /** A whole number, at least 0. */
  count: StateSchema<number>;
  /** A whole number, at least 1. */
  positiveCount: StateSchema<number>;
  /** A `Float64Array`, which may hold NaN. */
  doubles: StateSchema<Float64Array>;
  /** A `Float64Array` of finite numbers. */
  finiteDoubles: StateSchema<Float64Array>;
  /** A `Float64Array` of increasing points. */
  grid: StateSchema<Float64Array>;
  /** What a grid holds. */
  gridType: StateSchema<"number" | "date">;
  /** The two ends of an interval. */
  domain: StateSchema<[number, number]>;
  /** The ids of curves. */
  ids: StateSchema<Id[]>;
  /** A rule of interpolation. */
  interpolation: StateSchema<Interpolation>;
  /** Sorted, distinct labels. */
  classes: StateSchema<readonly Label[]>;
  /** A sample of curves. */
  curves: StateSchema<Curves>;
  /** An object with just these fields. */
  object<T>(fields: { [Name in keyof T]: StateSchema<T[Name]> }): StateSchema<T>;
  /** An array of such items. */
  array<T>(item: StateSchema<T>): StateSchema<T[]>;
  /** A field that may be absent. */
  optional<T>(schema: StateSchema<T>): StateSchema<T | undefined>;
  /** Such a value, or `null`. */
  nullable<T>(schema: StateSchema<T>): StateSchema<T | null>;
  /** One of these names. */
  choice<const Name extends string>(...names: Name[]): StateSchema<Name>;
  /** A value that fits any of the schemas. */
  union<T extends unknown[]>(...schemas: { [At in keyof T]: StateSchema<T[At]> }): StateSchema<T[number]>;
  /** A value that passes the test. */
  custom<T>(test: (value: unknown) => boolean): StateSchema<T>;
  /** A value that fits the schema and also passes the test, such as that two lengths agree. */
  refine<T>(schema: StateSchema<T>, test: (value: T) => boolean): StateSchema<T>;
}

export function isIncreasing(values: ArrayLike<Label>): boolean {
  return Array.from(values).every(
    (value, j) => j === 0 || (typeof value === typeof values[0] && value > values[j - 1]),
  );
}

/** One of the names, or a user's function in their place. */
export function nameOrFunction<T>(s: StateSchemas, ...names: string[]): StateSchema<T> {
  return s.custom((value) => typeof value === "function" || names.includes(value as string));
}

export function codedLabelsSchema(s: StateSchemas): StateSchema<Coded<Label>> {
  const labels = s.object({ classes: s.classes, codes: s.custom<Int32Array>((codes) => codes instanceof Int32Array) });
  return s.refine(labels, ({ classes, codes }) => codes.every((code) => code >= 0 && code < classes.length));
}
