import { claimName } from "../../estimator/parameters.js";
import { saveModel } from "../../io/model-file.js";
import { fitPipeline } from "../../pipeline/fit-pipeline.js";
import { Table } from "../../table/table.js";
import { unnest } from "../../table/unnest.js";
import type { Action } from "../action.js";
import { commandError } from "../failure.js";
import type { FileFlags } from "../flags.js";
import { Input } from "../input.js";
import { expectSvgName, Output, type OutputFlags } from "../output.js";
import { parametersFrom } from "../parameter-flags.js";
import { estimatorAmong, makeStep, readPlan, stepEstimators, type Plan } from "../plan.js";

type TransformFlags = FileFlags & OutputFlags & { save?: string; plot?: string };

export const action: Action<TransformFlags> = async (terminal, [kind, ...paths], flags) => {
  const { save, plot } = flags;
  expectSvgName("--plot", plot);
  const output = new Output(terminal, flags);
  const fromFlags = (): Plan => ({
    steps: [makeStep(kind, parametersFrom(flags, estimatorAmong(stepEstimators(), kind)))],
  });
  const plan = kind.endsWith(".json") ? await readPlan(kind) : fromFlags();
  if (plan.learner) throw commandError("INVALID_OPTION", `${kind} ends in a learner; use tensorfda fit`);

  const input = new Input(terminal, paths, flags);
  const all = await input.whole();
  const names = input.curveNames(all);
  const chosen = all.select(names) as Table;
  using pipeline = await fitPipeline(chosen, {
    steps: plan.steps,
    onWarning: () => undefined,
    ...terminal.run("fitting"),
  });
  using made = await pipeline.transform(chosen, terminal.run("transforming"));
  if (save !== undefined) await saveModel(pipeline, { path: save });
  if (plot !== undefined)
    await (await import("../drawings.js")).drawTransform(plot, chosen, made, terminal.run("drawing"));

  const others = all.drop(names);
  const taken = new Set(others.names);
  const result = others.withColumns(
    Object.fromEntries(made.names.map((name) => [claimName(name, taken), made.column(name)])),
  ) as Table;
  // Curves on their own points would make a wide table that is nearly empty.
  const isRagged = result.curveNames.some((name) => result.curves(name).isOnlyRagged);
  await output.writeTables([isRagged ? await unnest(result) : result]);
};
