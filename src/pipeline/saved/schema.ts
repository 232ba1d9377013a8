import * as z from "zod/mini";
import { show } from "../../core/options.js";
import { Curves } from "../../curves/curves.js";
import { isIncreasing, type StateSchema, type StateSchemas } from "../../estimator/state.js";
import { invalidModel } from "./container.js";

// States are checked on saving too, so that a change to the library's own types cannot slip into files. For the same
// reason, schemas spell their names out and do not import them.

const toZod = <T>(schema: StateSchema<T>): z.ZodMiniType<T> => schema as z.ZodMiniType<T>;
const fromZod = <T>(schema: z.ZodMiniType<unknown>): StateSchema<T> => schema as StateSchema<T>;

const custom: StateSchemas["custom"] = (test) => fromZod(z.custom(test));
const refine: StateSchemas["refine"] = (schema, test) => fromZod(toZod(schema).check(z.refine(test)));
const doubles = custom<Float64Array>((value) => value instanceof Float64Array);
const finiteDoubles = refine(doubles, (values) => values.every(Number.isFinite));
const labels = z.array(z.union([z.string(), z.number(), z.boolean()]));
const INTERPOLATIONS: unknown[] = ["linear", "fillExtend", "locf", "nocb", "spline"];

export const schemas: StateSchemas = {
  unknown: fromZod(z.unknown()),
  string: fromZod(z.string()),
  boolean: fromZod(z.boolean()),
  number: fromZod(z.number()),
  nonNegative: fromZod(z.number().check(z.gte(0))),
  count: fromZod(z.int().check(z.gte(0))),
  positiveCount: fromZod(z.int().check(z.gte(1))),
  doubles,
  finiteDoubles,
  grid: refine(finiteDoubles, (points) => points.length > 0 && isIncreasing(points)),
  gridType: fromZod(z.enum(["number", "date"])),
  domain: fromZod(z.tuple([z.number(), z.number()]).check(z.refine(([left, right]) => left <= right))),
  ids: custom((list) => Array.isArray(list) && list.every((id) => typeof id === "string" || Number.isFinite(id))),
  interpolation: custom((rule) => typeof rule === "function" || INTERPOLATIONS.includes(rule)),
  classes: fromZod(labels.check(z.refine((list) => list.length > 0 && isIncreasing(list)))),
  curves: custom((value) => value instanceof Curves),
  object: (fields) => fromZod(z.strictObject(fields as z.core.$ZodShape)),
  array: (item) => fromZod(z.array(toZod(item))),
  optional: (schema) => fromZod(z.optional(toZod(schema))),
  nullable: (schema) => fromZod(z.nullable(toZod(schema))),
  choice: (...names) => fromZod(z.enum(names)),
  union: (...options) => fromZod(z.union(options.map(toZod))),
  custom,
  refine,
};

/** A record that has a `kind`, the `shared` fields, and the fields of that kind's state. */
export function oneOfKinds<Shared>(
  caller: string,
  states: readonly (readonly [kind: string, state: StateSchema<unknown>])[],
  shared: { [Name in keyof Shared]: StateSchema<Shared[Name]> },
): StateSchema<Shared & { kind: string }> {
  const [first, ...others] = states.map(([kind, schema]) => {
    const state: unknown = schema;
    if (!(state instanceof z.ZodMiniObject) || "kind" in state.shape) {
      throw invalidModel(caller, `the state of ${show(kind)} must be declared as an object without a field "kind"`);
    }
    const refinements = (state.def.checks ?? []) as z.core.$ZodCheck<unknown>[];
    return z.strictObject({ kind: z.literal(kind), ...(shared as object), ...state.shape }).check(...refinements);
  });
  return fromZod(z.discriminatedUnion("kind", [first, ...others]));
}

/** The value as the schema types it, or an error that names the first field that does not fit. */
export function check<T>(caller: string, schema: StateSchema<T>, value: unknown): T {
  const result = toZod(schema).safeParse(value);
  if (result.success) return result.data;
  const [issue] = result.error.issues;
  const unknown = issue.code === "unrecognized_keys";
  const path = [...issue.path, ...(unknown ? issue.keys.slice(0, 1) : [])].map(String);
  const problem = `the model's field ${show(path.join("."))} is ${unknown ? "unknown" : "missing or not understood"}`;
  const ownKind = path.at(-1) === "kind" ? "; if the kind is your own, give its maker to loadModel in { kinds }" : "";
  const advice =
    caller === "saveModel"
      ? "the estimator's state must describe all that it saves"
      : `if a later release wrote the file, upgrade tensorfda${ownKind}`;
  throw invalidModel(caller, `${problem}; ${advice}`);
}
