import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { isList, OptionReader, show, suggest } from "../../core/options.js";
import type { Random } from "../../core/random.js";
import { isPlainObject } from "../../estimator/parameters.js";
import type { PipelinePlan } from "../fit-pipeline.js";

/**
 * The values to try, by parameter. A key is a step's id or the learner's kind (or `learner`), a dot, and the parameter,
 * as in `"fpca.components"`; or the parameter alone, if only one has it. Values may also be nested by their owner.
 */
export type TuningGrid = Readonly<Record<string, readonly unknown[] | Readonly<Record<string, readonly unknown[]>>>>;

/** One parameter of the plan. The learner is the last stage. */
export interface Dimension {
  key: string;
  stage: number;
  name: string;
  values: readonly unknown[];
}

const MOST_CANDIDATES = 100_000;

/** In the order of the stages, so that neighbouring candidates share the most. */
export function readDimensions(read: OptionReader<"grid">, { steps, learner }: Required<PipelinePlan>): Dimension[] {
  const given = read.raw("grid");
  const entries = Object.entries(isPlainObject(given) ? given : {}).flatMap(([key, values]): [string, unknown][] =>
    isPlainObject(values) ? Object.entries(values).map(([name, list]) => [`${key}.${name}`, list]) : [[key, values]],
  );
  if (entries.length === 0) throw read.invalid("grid", 'lists of values by parameter, as in { "knn.k": [1, 3, 5] }');
  const owners = [
    ...steps.map(({ id, parameterNames }) => ({ ids: [id], parameterNames })),
    { ids: [learner.kind, "learner"], parameterNames: learner.parameterNames },
  ];
  const known = owners.flatMap(({ ids, parameterNames }, stage) =>
    parameterNames.map((name) => ({ stage, name, keys: ids.map((id) => `${id}.${name}`) })),
  );
  const refuse = (problem: string): TensorFdaError =>
    new TensorFdaError("INVALID_OPTION", read.caller, `in grid, ${problem}`);
  const dimensions = entries.map(([key, values]) => {
    const found = known.filter(({ name, keys }) => name === key || keys.includes(key));
    if (found.length === 0)
      throw refuse(
        `${show(key)} is no parameter of a step or of the learner; ${suggest(
          key,
          known.map(({ keys }) => keys[0]),
        )}`,
      );
    if (found.length > 1)
      throw refuse(`${show(key)} could be ${found.map(({ keys }) => show(keys.at(-1))).join(" or ")}; name one`);
    if (!isList(values) || values.length === 0)
      throw refuse(`${show(key)} must list at least one value, got ${show(values)}`);
    return { key, stage: found[0].stage, name: found[0].name, values: Array.from(values) };
  });
  const twice = dimensions.find((own, at) =>
    dimensions.slice(0, at).some(({ stage, name }) => stage === own.stage && name === own.name),
  );
  if (twice) throw refuse(`${show(twice.key)} names a parameter for the second time`);
  return dimensions.sort((a, b) => a.stage - b.stage);
}

/** Each candidate as the place of its value in each dimension: all of them in order, or `count` drawn at random. */
export function listCandidates(
  caller: string,
  dimensions: readonly Dimension[],
  count: number,
  random: Random,
): number[][] {
  const size = dimensions.reduce((product, { values }) => product * values.length, 1);
  if (Math.min(size, count) > MOST_CANDIDATES) {
    throw new TensorFdaError(
      "TOO_LARGE",
      caller,
      `the grid has ${size} combinations; try fewer with search: "random" and candidates`,
    );
  }
  if (count >= size) {
    return dimensions.reduce<number[][]>(
      (heads, { values }) => heads.flatMap((head) => values.map((_, place) => [...head, place])),
      [[]],
    );
  }
  const drawn = new Map<string, number[]>();
  while (drawn.size < count) {
    const places = dimensions.map(({ values }) => random.below(values.length));
    drawn.set(places.join(), places);
  }
  return [...drawn.values()].sort((a, b) => a.reduce((order, place, at) => order || place - b[at], 0));
}

/** The plan with a candidate's values. */
export function planOf(
  plan: Required<PipelinePlan>,
  dimensions: readonly Dimension[],
  places: readonly number[],
): Required<PipelinePlan> {
  const changesAt = (stage: number): object =>
    Object.fromEntries(
      dimensions.flatMap((own, at) => (own.stage === stage ? [[own.name, own.values[places[at]]]] : [])),
    );
  return {
    ...plan,
    steps: plan.steps.map((step, stage) => step.clone(changesAt(stage))),
    learner: plan.learner.clone(changesAt(plan.steps.length)),
  };
}
