import { TensorFdaError } from "../../../kernels/runtime/error.js";
import type { Job } from "../../core/job.js";
import { readOptions, show } from "../../core/options.js";
import { inParts } from "../../core/parts.js";
import { Curves } from "../../curves/curves.js";
import type { Stored } from "../../table/stored.js";
import { Table } from "../../table/table.js";
import { claimName, readNames } from "../../estimator/parameters.js";
import { COLUMN_METHODS, type ColumnMethod, type ColumnStepKind } from "./methods.js";
import { asStep, Step, type StepIdentity, type Training } from "./step.js";

/** What a step learnt for one curve column, or for one pair of them. */
export interface FittedColumns {
  inputs: readonly string[];
  /** The names of new feature columns; the input itself where its curves are replaced. */
  outputs: readonly string[];
  learnt: unknown;
}

export interface FittedColumnStep {
  kind: ColumnStepKind;
  id: string;
  /** Whether the inputs of new features leave the table. */
  drop: boolean;
  columns: readonly FittedColumns[];
}

/** One of the built-in steps, which all work column by column. */
export function columnStep<P extends object>(kind: ColumnStepKind, given: (P & StepIdentity) | undefined): Step<P> {
  const { names, suffixes } = COLUMN_METHODS[kind] as ColumnMethod<unknown>;
  const all = [...names, "columns", ...(suffixes ? ["drop"] : [])];
  return new Step<P>(
    { kind, names: all, fit: (job, data, step, training) => fit(job, data, kind, step, training) },
    given,
  );
}

async function fit(
  job: Job,
  data: Table,
  kind: ColumnStepKind,
  step: Step,
  { warn }: Training,
): Promise<FittedColumnStep> {
  const method = COLUMN_METHODS[kind] as ColumnMethod<unknown>;
  const { id } = step;
  const { columns: named, drop: dropGiven, ...parameters } = step.parameters as Record<string, unknown>;
  const { chosen, drop } = await asStep(job, id, [], async () => {
    const read = readOptions(job.caller, { columns: named, drop: dropGiven }, ["columns", "drop"]);
    const names = readNames(read, "columns") ?? data.curveNames;
    for (const name of names) data.findCurves(job.caller, name);
    if (names.length < (method.pairs ? 2 : 1)) {
      const problem = `it needs ${method.pairs ? "two curve columns" : "a curve column"}, but gets ${names.length}; an earlier step may need { drop: false }`;
      throw new TensorFdaError("UNKNOWN_COLUMN", job.caller, problem);
    }
    return { chosen: names, drop: read.boolean("drop") ?? (method.suffixes !== undefined && !method.pairs) };
  });
  const sets = method.pairs ? chosen.flatMap((a, i) => chosen.slice(i + 1).map((b) => [a, b])) : chosen.map((a) => [a]);
  const taken = new Set(data.names.filter((name) => !(drop && chosen.includes(name))));
  const nameFeature = (wanted: string): string => {
    const name = claimName(wanted, taken);
    if (name !== wanted) warn(`step ${show(id)} calls its column ${show(name)}, as there is already a ${show(wanted)}`);
    return name;
  };
  const columns = await inParts(job, sets, async (inputs) => {
    const learnt = await asStep(job, id, inputs, () =>
      job.scope(() => method.learn(job, curvesOf(job, data, inputs), parameters)),
    );
    const outputs = method.suffixes?.(learnt).map((suffix) => nameFeature([...inputs, suffix].join("_"))) ?? inputs;
    return { inputs, outputs, learnt };
  });
  return { kind, id, drop, columns };
}

/** The job owns the new table. */
export async function applyColumnStep(job: Job, step: FittedColumnStep, data: Table): Promise<Table> {
  const method = COLUMN_METHODS[step.kind] as ColumnMethod<unknown>;
  const results = await inParts(job, step.columns, ({ inputs, learnt }) =>
    asStep(job, step.id, inputs, async () => {
      const result = await job.scope(async () => {
        const made = await method.apply(job, curvesOf(job, data, inputs), learnt);
        return made instanceof Curves ? job.keep(made) : made;
      });
      return result instanceof Curves ? job.own(result) : result;
    }),
  );
  const dropped = new Set(step.drop ? step.columns.flatMap(({ inputs }) => inputs) : []);
  const columns = new Map<string, Stored>([...data.stored].filter(([name]) => !dropped.has(name)));
  step.columns.forEach(({ outputs }, index) => {
    const result = results[index];
    if (result instanceof Curves) columns.set(outputs[0], result);
    else outputs.forEach((name, j) => columns.set(name, { type: "number", values: result[j] }));
  });
  const table = new Table(
    [...columns].map(([name, column]) => [name, column instanceof Curves ? column.share() : column]),
  );
  for (const result of results) if (result instanceof Curves) result.dispose();
  return job.own(table);
}

function curvesOf(job: Job, data: Table, names: readonly string[]): Curves[] {
  return names.map((name) => data.findCurves(job.caller, name));
}
