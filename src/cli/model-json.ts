import { isList } from "../core/options.js";
import { Result } from "../core/result.js";
import { Curves } from "../curves/curves.js";
import { isPlainObject } from "../estimator/parameters.js";

/** Fields of models that are no part of their public face. */
const INTERNAL = ["state", "training", "settings", "targets", "notes"];

/** A model's public fields as plain data. Curves become their grid and their rows, or those by channel. */
export async function modelJson(value: unknown): Promise<unknown> {
  if (value instanceof Curves) {
    if (value.channelNames.length === 0) return { grid: value.grid, values: await value.toArray() };
    return modelJson(Object.fromEntries(value.channelNames.map((name) => [name, value.channel(name)])));
  }
  if (typeof value !== "object" || value === null) return value;
  if ("toJSON" in value) return value;
  if (isList(value))
    return typeof value[0] === "object" ? Promise.all(Array.from(value, modelJson)) : Array.from(value);
  if (!isPlainObject(value) && !(value instanceof Result)) return undefined;
  const fields: Record<string, unknown> = {};
  for (const [name, field] of Object.entries(value))
    if (!INTERNAL.includes(name)) fields[name] = await modelJson(field);
  return fields;
}
