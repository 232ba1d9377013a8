import { readFile } from "node:fs/promises";
import { messageOf } from "../../kernels/runtime/error.js";
import { readOptions, show, suggest } from "../core/options.js";
import type { Estimator } from "../estimator/estimator.js";
import { isPlainObject } from "../estimator/parameters.js";
import { modelEstimators, steps } from "../pipeline/kinds.js";
import { Learner } from "../pipeline/learner.js";
import type { KindMaker } from "../pipeline/saved/records.js";
import type { StepMaker } from "../pipeline/steps/column-step.js";
import { Step } from "../pipeline/steps/step.js";
import type { TuningGrid } from "../pipeline/tuning/grid.js";
import { commandError, locate } from "./failure.js";

// What fit and transform are to run: a kind with its flags, or a pipeline in a JSON file.

export interface Plan {
  steps: Step[];
  learner?: Learner;
  grid?: TuningGrid;
}

const VERBS: Record<string, string> = { register: "registration", derivative: "derive" };

export function kindNamed(text: string): string {
  return Object.hasOwn(VERBS, text) ? VERBS[text] : text.replace(/-(\w)/g, (_, letter: string) => letter.toUpperCase());
}

type DeclaredStep = StepMaker<object> & KindMaker;

const stepMakers = (): DeclaredStep[] =>
  Object.values<object>(steps).filter((maker) => "estimator" in maker) as DeclaredStep[];

export function stepEstimators(): Estimator[] {
  return stepMakers().map(({ estimator }) => estimator as Estimator);
}

export function estimatorAmong(estimators: readonly Estimator[], name: unknown): Estimator {
  const found = estimators.find(({ kind }) => kind === kindNamed(String(name)));
  if (found) return found;
  throw commandError(
    "INVALID_OPTION",
    `there is no kind ${show(name)}; ${suggest(
      String(name),
      estimators.map(({ kind }) => kind),
    )}`,
  );
}

export function makeStep(kind: unknown, parameters?: object): Step {
  const estimators = stepEstimators();
  return stepMakers()[estimators.indexOf(estimatorAmong(estimators, kind))](parameters);
}

export function makeLearner(kind: unknown, parameters?: object): Learner {
  return new Learner(estimatorAmong(modelEstimators(), kind), parameters);
}

/** A stage is its kind, or an object with `kind` and its parameters. */
function stageOf<T>(place: string, given: unknown, make: (kind: unknown, parameters?: object) => T): T {
  try {
    if (typeof given === "string") return make(given);
    if (!isPlainObject(given) || !("kind" in given))
      throw commandError(
        "INVALID_OPTION",
        `expected a kind, or an object such as { "kind": "fpca", "components": 3 }, got ${show(given)}`,
      );
    const { kind, ...parameters } = given;
    return make(kind, parameters);
  } catch (error) {
    throw locate(error, place);
  }
}

export async function readPlan(path: string): Promise<Plan> {
  let json: unknown;
  try {
    json = JSON.parse((await readFile(path, "utf8")).replace(/^\ufeff/, ""));
  } catch (cause) {
    throw commandError("INVALID_FILE", `cannot read the pipeline ${show(path)}: ${messageOf(cause)}`, cause);
  }
  try {
    const read = readOptions("tensorfda", json, ["steps", "learner", "grid"]);
    const given = read.check<unknown[]>("steps", "a list", Array.isArray) ?? [];
    return {
      steps: given.map((step, at) => stageOf(`steps[${at}]`, step, makeStep)),
      learner: read.raw("learner") === undefined ? undefined : stageOf("learner", read.raw("learner"), makeLearner),
      grid: read.check("grid", "lists of values by parameter", isPlainObject),
    };
  } catch (error) {
    throw locate(error, path);
  }
}
