import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { show } from "../../core/options.js";
import { ambiguous } from "../../table/advice.js";
import { lengthOf } from "../../table/stored.js";
import { Table } from "../../table/table.js";
import { NameGiver } from "../names.js";
import type { Reading } from "../reading.js";
import { type Columns, columnsOf, type Orientation } from "./columns.js";
import { isFunctional } from "./functional.js";
import { unserialize } from "./unserialize.js";
import { axisNames, entriesOf, fieldOf, inherits, itemsOf, NULL, numbersOf, type RValue, shapeOf } from "./values.js";

/** One of the values that may go side by side into the table. */
interface Part {
  name: string;
  /** As the `object` option would name it. */
  path: string;
  value: RValue;
}

const GRID_NAME = /^(?:t|tt|times?|grid|args?|argvals|ages?|days?|hours?|wave\w*|lambda|freq\w*)$/i;

/** An .rds or .rda file. The items of a list, or the objects of a workspace, become columns side by side. */
export async function readR(reading: Reading, bytes: Uint8Array): Promise<Table> {
  try {
    const { value, isWorkspace } = unserialize(reading, bytes);
    const chosen = choose(reading, value, isWorkspace);
    if (chosen.path) reading.report.object = chosen.path;
    const columns = await sideBySide(reading, partsOf(reading, chosen));
    const giver = new NameGiver(reading);
    return new Table(columns.map(([name, column]) => [giver.give(name), column]));
  } catch (cause) {
    const isInner =
      cause instanceof TensorFdaError &&
      !cause.message.startsWith(reading.caller) &&
      !/ABORTED|TOO_LARGE/.test(cause.code);
    throw isInner
      ? reading.invalid(`an R object cannot be read as curves (${cause.message})`, cause)
      : reading.damaged("R file", cause);
  }
}

function isPlainList(value: RValue): boolean {
  if (value.type !== "list" || isFunctional(value) || inherits(value, "data.frame", "tf", "POSIXlt", "basisfd"))
    return false;
  // An unnamed list of vectors is a column of curves.
  return value.attributes.has("names") || !value.values.every((item) => item.type === "number");
}

function choose(reading: Reading, root: RValue, isWorkspace: boolean): Part {
  const steps = reading.settings.object?.split("$") ?? [];
  const data = entriesOf(root).filter(([name, { type }]) => type !== "code" && !name.startsWith("."));
  if (isWorkspace && data.length === 1 && steps[0] !== data[0][0]) steps.unshift(data[0][0]);
  const value = steps.reduce((outer, step) => {
    const entries = entriesOf(outer);
    const names = entries.map(([name]) => name);
    if (names.includes(step)) return entries[names.indexOf(step)][1];
    throw reading.lacks("the file has no object", step, names);
  }, root);
  return { name: "x", path: steps.join("$"), value };
}

function partsOf(reading: Reading, { name, path, value }: Part, prefix = ""): Part[] {
  if (!isPlainList(value)) return [{ name, path, value }];
  const parts = entriesOf(value).flatMap(([own, item]) =>
    partsOf(reading, { name: prefix + own, path: path ? `${path}$${own}` : own, value: item }, `${prefix}${own}.`),
  );
  reading.assertShape(1, parts.length);
  return parts;
}

/** How many rows a part has; for a plain array, how many it could have. */
function rowCounts({ value }: Pick<Part, "value">): number[] {
  if (inherits(value, "fdata")) return shapeOf(fieldOf(value, "data") ?? value)?.slice(0, 1) ?? [0];
  if (inherits(value, "fd")) return [shapeOf(fieldOf(value, "coefs") ?? value)?.[1] ?? 1];
  if (inherits(value, "data.frame")) return rowCounts({ value: itemsOf(value)[0] ?? NULL }).slice(0, 1);
  return shapeOf(value)?.slice(0, 2) ?? ("values" in value ? [value.values.length] : []);
}

const isArray = ({ value }: Part): boolean => (shapeOf(value)?.length ?? 0) > 1;
const isFrame = ({ value }: Part): boolean => inherits(value, "data.frame");

/** A rising vector with a name such as `t` or `argvals` is the grid of the arrays beside it. */
function findGrid(parts: Part[]): Part | undefined {
  const lengths = new Set(parts.filter(isArray).flatMap(rowCounts));
  return parts.find((part) => {
    const points = isArray(part) ? undefined : numbersOf(part.value);
    const rises = points?.every((point, j) => Number.isFinite(point) && !(point <= points[j - 1]));
    return points && rises && GRID_NAME.test(part.name) && lengths.has(points.length);
  });
}

/** The axis of an array that runs over curves, where nothing beside it tells. */
function likelyAxis(reading: Reading, part: Part, grid?: Float64Array): number {
  const [rows, columns] = rowCounts(part);
  if (reading.settings.by) return reading.settings.by === "column" ? 1 : 0;
  if (grid && rows !== columns) return rows === grid.length ? 1 : 0;
  const labels = axisNames(part.value, 0, rows)?.map(Number) ?? [];
  // Row names such as 1, 1.25, 1.5 are points, not labels.
  return labels.every((label, i) => i === 0 || label > labels[i - 1]) && labels.some((label) => label % 1 > 0) ? 1 : 0;
}

async function sideBySide(reading: Reading, all: Part[]): Promise<Columns> {
  const gridPart = findGrid(all);
  const grid = numbersOf(gridPart?.value);
  const parts = all.filter((part) => part !== gridPart);
  const countOf = (part: Part): number | undefined =>
    rowCounts(part)[isArray(part) ? likelyAxis(reading, part, grid) : 0];
  const isTable = (part: Part): boolean => isFrame(part) || isFunctional(part.value);
  const vectors = parts.filter((part) => !isArray(part) && fitsAnArray(part, parts));
  const n = commonest([parts.filter(isTable), vectors, parts.filter(isArray), parts].map((some) => some.map(countOf)));
  const large = parts.filter((part) => isTable(part) || isArray(part));
  if (large.some((part) => !rowCounts(part).includes(n)) || parts.filter(isFrame).length > 1) {
    const paths = large.slice(0, 12).map(({ path }) => path);
    throw ambiguous(reading.caller, "the file holds objects that do not form one table", "object", paths);
  }
  const columns: Columns = [];
  for (const part of parts) {
    const axis = !isArray(part)
      ? 0
      : countOf(part) === n
        ? likelyAxis(reading, part, grid)
        : rowCounts(part).indexOf(n);
    const how: Orientation = { axis, grid: grid?.length === rowCounts(part)[1 - axis] ? grid : undefined };
    const own = rowCounts(part).includes(n) ? await columnsOf(reading, part.name, part.value, how) : [];
    if (own.some(([, column]) => lengthOf(column) !== n))
      throw new Error("the columns of a data frame differ in length");
    if (own.length === 0) reading.note(`${show(part.path)} is not data for each of the ${n} rows, and was left out.`);
    else if (axis === 1) reading.note(`Each column of ${show(part.path || "the matrix")} was taken as a curve.`);
    for (const column of own) columns.push(column);
  }
  if (columns.length > 0) return columns;
  throw reading.invalid("the file holds no data frame, vector, matrix, or fdata, tfd or fd object; save one of those");
}

function fitsAnArray(part: Part, parts: Part[]): boolean {
  const [length] = rowCounts(part);
  return length > 1 && parts.slice(0, 100).some((other) => isArray(other) && rowCounts(other).includes(length));
}

/** The commonest count in the first of the lists that has one; of equals, the largest. */
function commonest(lists: (number | undefined)[][]): number {
  const votes = new Map<number, number>();
  for (const counts of lists) {
    for (const count of counts)
      if (count !== undefined) votes.set(count, (votes.get(count) ?? 0) + (count > 1 ? 1 : 2 ** -20));
    if (votes.size > 0) break;
  }
  return [...votes].sort(([a, few], [b, many]) => many - few || b - a)[0]?.[0] ?? 0;
}
