import { inBlocks, type KernelContext, within } from "../../kernels/runtime/context.js";
import { TensorFdaError } from "../../kernels/runtime/error.js";
import { runJob, type RunOptions } from "../core/job.js";
import { type OptionReader, show } from "../core/options.js";
import { readLayout, SAMPLE_OPTIONS, type SampleOptions } from "../curves/create.js";
import type { CurveLayout, Curves } from "../curves/curves.js";
import { gridTypeOf, readGrid } from "../curves/grid.js";
import { freeName } from "./column.js";
import { asHeaderGroup, findHeaderGroups, gridOfGroup } from "./headers.js";
import { countingGrid, newCurves } from "./new-curves.js";
import { DATE_ORDERS, type DateOrder } from "./parse-date.js";
import { type ColumnSelection, readSelection } from "./selection.js";
import type { Stored } from "./stored.js";
import { expectTable, Table } from "./table.js";

/** Options of `gather`. */
export interface GatherOptions extends SampleOptions, RunOptions {
  /** The columns that form the curve. Default: each set of names such as `x_1, x_2, …` forms one. */
  columns?: ColumnSelection;
  /** The curve column's name. Default: what the columns' names share, or `"x"`. */
  name?: string;
  /** One increasing point a column. Default: the numbers or dates in the columns' names, or else 1, 2, …. */
  grid?: ArrayLike<number> | readonly Date[];
  /** Settles dates such as `01/02/2024` in the columns' names. */
  dateOrder?: DateOrder;
}

/** Columns to be gathered, in the order of the grid. */
export interface CurvePlan extends Pick<CurveLayout, "points" | "gridType"> {
  name: string;
  /** Their places among the table's names. */
  columns: number[];
}

const OPTIONS = ["columns", "name", "grid", "dateOrder", ...SAMPLE_OPTIONS] as const;

/**
 * Turns the columns of a wide table, one a point, into a curve column that takes the place of the first. Values stay exact.
 *
 * @example
 * ```ts
 * const spectra = await gather(table([{ fat: 22, nm_850: 2.6, nm_852: 2.7 }])); // fat, nm
 * ```
 */
export async function gather<R>(data: Table<R>, options?: GatherOptions): Promise<Table> {
  return runJob("gather", options, OPTIONS, async (job, read) => {
    expectTable("gather", "data", data);
    const plans = readPlans(read, data);
    return gatherPlans(job, data, plans, (plan) => readLayout(read, data.length, plan.points, plan.gridType));
  });
}

/** The curves that a list of column names suggests. `isNumeric` tells which columns could be part of one.
 * A name may be left empty to keep its column out; `allNames` then has it. */
export function planCurves(
  caller: string,
  names: readonly string[],
  isNumeric: (columns: number[]) => boolean,
  dateOrder?: DateOrder,
  allNames = names,
): CurvePlan[] {
  const groups = findHeaderGroups(names).filter((group) => isNumeric(group.columns));
  const gathered = new Set(groups.flatMap((group) => group.columns));
  const taken = new Set(allNames.filter((_, j) => !gathered.has(j)));
  return groups.map((group) => {
    const name = freeName(group.name, (candidate) => taken.has(candidate));
    taken.add(name);
    return { name, ...gridOfGroup(caller, group, names, dateOrder) };
  });
}

/** The curves that the names of a table's numeric columns suggest. */
function planTable(caller: string, data: Table, dateOrder?: DateOrder): CurvePlan[] {
  const isNumber = (j: number): boolean => data.typeOf(data.names[j]) === "number";
  // A stray text column among numeric ones is an error to report, not a reason to leave the rest ungathered.
  const mostlyNumbers = (columns: number[]): boolean => 2 * columns.filter(isNumber).length >= columns.length;
  return planCurves(caller, data.names, mostlyNumbers, dateOrder);
}

function readPlans(read: OptionReader<(typeof OPTIONS)[number]>, data: Table): CurvePlan[] {
  const dateOrder = read.choice("dateOrder", DATE_ORDERS);
  const [name, grid] = [read.string("name"), read.raw("grid")];
  const selected = readSelection(read, data);
  const plans = selected ? [planSelected(data, selected, dateOrder, grid)] : planTable("gather", data, dateOrder);
  if (plans.length === 0 || (plans.length > 1 && (name !== undefined || grid !== undefined))) {
    const found = plans.length
      ? `the names suggest ${plans.length} curves, but name and grid describe one`
      : "no numeric columns have names such as x_1, x_2 or 850 nm";
    throw new TensorFdaError("INVALID_INPUT", "gather", `${found}; choose them with the columns option`);
  }
  const [plan] = plans;
  if (grid !== undefined) {
    plan.points = readGrid("gather", "grid", grid);
    plan.gridType = gridTypeOf(grid);
    if (plan.points.length !== plan.columns.length) {
      const problem = `the grid has ${plan.points.length} points, but there are ${plan.columns.length} columns`;
      throw new TensorFdaError("SHAPE_MISMATCH", "gather", problem);
    }
  }
  const gathered = new Set(plan.columns.map((j) => data.names[j]));
  const taken = (candidate: string): boolean => data.stored.has(candidate) && !gathered.has(candidate);
  if (name !== undefined && taken(name)) throw read.invalid("name", "a name that no other column has");
  if (name !== undefined || selected) plan.name = name ?? freeName(plan.name, taken);
  return plans;
}

function planSelected(data: Table, selected: string[], dateOrder: DateOrder | undefined, grid: unknown): CurvePlan {
  const places = new Map(data.names.map((name, j) => [name, j]));
  const columns = selected.map((name) => places.get(name) as number);
  const group = asHeaderGroup(selected);
  if (group && grid === undefined) {
    return { name: group.name, ...gridOfGroup("gather", { ...group, columns }, data.names, dateOrder) };
  }
  return { name: group?.name ?? "x", columns, gridType: "number", points: countingGrid(columns.length) };
}

export async function gatherPlans(
  job: KernelContext,
  data: Table,
  plans: readonly CurvePlan[],
  layoutOf: (plan: CurvePlan) => Partial<CurveLayout> = () => ({}),
): Promise<Table> {
  const made: Curves[] = [];
  for (const [p, plan] of plans.entries()) {
    const names = plan.columns.map((j) => data.names[j]);
    const sources = names.map((name) => data.findNumbers(job.caller, name));
    const m = sources.length;
    const matrix = new Float64Array(data.length * m);
    await inBlocks(within(job, p / plans.length, (p + 1) / plans.length), data.length, 8 * m, (from, to) => {
      sources.forEach((source, j) => {
        for (let i = from; i < to; i++) {
          if (Math.abs(source[i]) === Infinity) throw infinite(job.caller, names[j], i);
          matrix[i * m + j] = source[i];
        }
      });
    });
    made.push(newCurves(job.caller, matrix, { points: plan.points, gridType: plan.gridType, ...layoutOf(plan) }));
  }
  return new Table(placeCurves(data.names, plans, made, (j) => data.share(job.caller, data.names[j])));
}

/** All columns in order, with each plan's curves in the place of its leftmost column. */
export function placeCurves(
  names: readonly string[],
  plans: readonly CurvePlan[],
  made: readonly Curves[],
  other: (column: number) => Stored | undefined,
): [string, Stored][] {
  const planOf = new Map(plans.flatMap((plan, p) => plan.columns.map((j) => [j, p])));
  const columns = new Map<string, Stored>();
  names.forEach((name, j) => {
    const p = planOf.get(j);
    const column = p === undefined ? other(j) : made[p];
    if (column) columns.set(p === undefined ? name : plans[p].name, column);
  });
  return [...columns];
}

function infinite(caller: string, name: string, row: number): TensorFdaError {
  const problem = `column ${show(name)} is infinite in row ${row}; a curve's values must be finite, or missing`;
  return new TensorFdaError("INVALID_INPUT", caller, problem);
}
