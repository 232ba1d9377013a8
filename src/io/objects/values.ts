/** An R value as data; the variables of MATLAB and NumPy files take the same form. Functions, calls, environments and the like are `"code"`, of which nothing is kept. */
export type RValue = { attributes: ReadonlyMap<string, RValue> } & (
  | { type: "number" | "logical"; values: Float64Array }
  | { type: "string"; values: (string | null)[] }
  | { type: "list"; values: RValue[] }
  | { type: "symbol"; name: string }
  | { type: "null" | "code" }
);

export const NO_ATTRIBUTES: ReadonlyMap<string, RValue> = new Map();
export const NULL: RValue = { type: "null", attributes: NO_ATTRIBUTES };
export const CODE: RValue = { type: "code", attributes: NO_ATTRIBUTES };

/** Numbers whose first axis runs fastest. A vector has no `shape`. */
export function arrayValue(values: Float64Array, shape: readonly number[], isLogical = false): RValue {
  const attributes = shape.length > 0 ? new Map([["dim", arrayValue(Float64Array.from(shape), [])]]) : NO_ATTRIBUTES;
  return { type: isLogical ? "logical" : "number", values, attributes };
}

export function textValue(values: (string | null)[]): RValue {
  return { type: "string", values, attributes: NO_ATTRIBUTES };
}

export function listValue(entries: readonly [string, RValue][]): RValue {
  const names = textValue(entries.map(([name]) => name));
  return { type: "list", values: entries.map(([, value]) => value), attributes: new Map([["names", names]]) };
}

export function numbersOf(value?: RValue): Float64Array | undefined {
  return value?.type === "number" || value?.type === "logical" ? value.values : undefined;
}

export function stringsOf(value?: RValue): (string | null)[] | undefined {
  return value?.type === "string" ? value.values : undefined;
}

export function itemsOf(value?: RValue): RValue[] {
  return value?.type === "list" ? value.values : [];
}

export function inherits(value: RValue, ...classes: string[]): boolean {
  return stringsOf(value.attributes.get("class"))?.some((name) => classes.includes(name ?? "")) ?? false;
}

/** A list's items with their names; one without is named by its place, from 1. */
export function entriesOf(value?: RValue): [string, RValue][] {
  const names = stringsOf(value?.attributes.get("names"));
  return itemsOf(value).map((item, k) => [names?.[k] || String(k + 1), item]);
}

export function fieldOf(value: RValue | undefined, name: string): RValue | undefined {
  return itemsOf(value)[stringsOf(value?.attributes.get("names"))?.indexOf(name) ?? -1];
}

/** The lengths of an array's axes, if they account for its values. */
export function shapeOf(value: RValue): number[] | undefined {
  const dim = numbersOf(value.attributes.get("dim"));
  if (!dim || !("values" in value) || !dim.every((length) => Number.isInteger(length) && length >= 0)) return undefined;
  return dim.reduce((count, length) => count * length, 1) === value.values.length ? Array.from(dim) : undefined;
}

/** The labels along one axis of an array, if it has one for each of its `length` places. */
export function axisNames(value: RValue, axis: number, length: number): string[] | undefined {
  return labelsOf(itemsOf(value.attributes.get("dimnames"))[axis], length);
}

export function labelsOf(names: RValue | undefined, length: number): string[] | undefined {
  const labels = stringsOf(names);
  return labels?.length === length ? labels.map((label) => label ?? "NA") : undefined;
}
