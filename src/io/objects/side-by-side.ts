import { TensorFdaError } from "../../../kernels/runtime/error.js";
import { show } from "../../core/options.js";
import { advise, ambiguous } from "../../table/advice.js";
import { lengthOf } from "../../table/stored.js";
import { Table } from "../../table/table.js";
import { NameGiver } from "../names.js";
import { noteUnlessSmoothAlongRows } from "../orientation.js";
import type { Reading } from "../reading.js";
import { type Columns, columnsOf, type Orientation } from "./columns.js";
import { isFunctional } from "./functional.js";
import { findGrid, isArray, type Part, rowCounts } from "./parts.js";
import { axisNames, entriesOf, inherits, numbersOf, type RValue, shapeOf } from "./values.js";

/** The items of a list, or the variables of a workspace, as columns side by side. */
export async function tableOfObjects(reading: Reading, root: RValue, isWorkspace: boolean): Promise<Table> {
  try {
    const { chosen, siblings } = choose(reading, root, isWorkspace);
    if (chosen.path) reading.report.object = chosen.path;
    const columns = await sideBySide(reading, partsOf(reading, chosen), isArray(chosen) ? siblings : []);
    const giver = new NameGiver(reading);
    return new Table(columns.map(([name, column]) => [giver.give(name), column]));
  } catch (cause) {
    const isInner =
      cause instanceof TensorFdaError &&
      !cause.message.startsWith(reading.caller) &&
      !/ABORTED|TOO_LARGE/.test(cause.code);
    throw isInner
      ? reading.invalid(`an object cannot be read as curves (${cause.message})`, cause)
      : reading.damaged(reading.report.format === "r" ? "R file" : "file", cause);
  }
}

function isPlainList(value: RValue): boolean {
  if (value.type !== "list" || isFunctional(value) || inherits(value, "data.frame", "tf", "POSIXlt", "basisfd"))
    return false;
  // An unnamed list of vectors is a column of curves.
  return value.attributes.has("names") || !value.values.every((item) => item.type === "number");
}

function choose(reading: Reading, root: RValue, isWorkspace: boolean): { chosen: Part; siblings: Part[] } {
  const steps = reading.settings.object?.split(reading.report.format === "mat" ? /[.$]/ : "$") ?? [];
  const data = entriesOf(root).filter(([name, { type }]) => type !== "code" && !name.startsWith("."));
  if (isWorkspace && data.length === 1 && steps[0] !== data[0][0]) steps.unshift(data[0][0]);
  let siblings: Part[] = [];
  const value = steps.reduce((outer, step) => {
    siblings = entriesOf(outer).map(([name, item]) => ({ name, path: name, value: item }));
    const found = siblings.find(({ name }) => name === step);
    if (found) return found.value;
    throw reading.lacks(
      "the file has no object",
      step,
      siblings.map(({ name }) => name),
    );
  }, root);
  return { chosen: { name: "x", path: steps.join("$"), value }, siblings };
}

function partsOf(reading: Reading, { name, path, value }: Part, prefix = ""): Part[] {
  if (!isPlainList(value)) return [{ name, path, value }];
  const parts = entriesOf(value).flatMap(([own, item]) =>
    partsOf(reading, { name: prefix + own, path: path ? `${path}$${own}` : own, value: item }, `${prefix}${own}.`),
  );
  reading.assertShape(1, parts.length);
  return parts;
}

const isFrame = ({ value }: Part): boolean => inherits(value, "data.frame");
const isTable = (part: Part): boolean => isFrame(part) || isFunctional(part.value);

/** The axis of an array that runs over curves, if the options, the grid or its own labels tell. */
function statedAxis(reading: Reading, part: Part, grid?: Float64Array): number | undefined {
  const [rows, columns] = rowCounts(part);
  if (reading.settings.by) return reading.settings.by === "column" ? 1 : 0;
  if (grid && rows !== columns && (rows === grid.length || columns === grid.length))
    return rows === grid.length ? 1 : 0;
  const labels = axisNames(part.value, 0, rows)?.map(Number) ?? [];
  // Row names such as 1, 1.25, 1.5 are points, not labels.
  const rises = labels.every((label, i) => i === 0 || label > labels[i - 1]);
  return rises && labels.some((label) => label % 1 > 0) ? 1 : undefined;
}

async function sideBySide(reading: Reading, all: Part[], siblings: Part[]): Promise<Columns> {
  const gridPart = findGrid(reading, all, siblings);
  const grid = numbersOf(gridPart?.value);
  const parts = all.filter((part) => part !== gridPart);
  const likelyAxis = (part: Part): number => (isArray(part) ? (statedAxis(reading, part, grid) ?? 0) : 0);
  const countOf = (part: Part): number | undefined => rowCounts(part)[likelyAxis(part)];
  const arrays = parts.filter(isArray);
  const lengths = new Set(arrays.flatMap(rowCounts));
  const vectors = parts.filter((part) => !isArray(part) && rowCounts(part)[0] > 1 && lengths.has(rowCounts(part)[0]));
  const size = ({ value }: Part): number => numbersOf(value)?.length ?? 0;
  const largest = arrays.toSorted((a, b) => size(b) - size(a)).slice(0, 1);
  const isStated = reading.settings.by || largest.some((part) => rowCounts(part).includes(grid?.length ?? -1));
  const votes = [parts.filter(isTable), isStated ? largest : [], vectors, arrays, parts];
  const n = commonest(votes.map((some) => some.map(countOf)));
  const large = parts.filter((part) => isTable(part) || isArray(part));
  if (large.some((part) => !rowCounts(part).includes(n)) || parts.filter(isFrame).length > 1) {
    const paths = large.slice(0, 12).map(({ path }) => path);
    throw ambiguous(reading.caller, "the file holds objects that do not form one table", "object", paths);
  }
  const columns: Columns = [];
  for (const part of parts) {
    const axis = !isArray(part) || countOf(part) === n ? likelyAxis(part) : rowCounts(part).indexOf(n);
    const how: Orientation = { axis, grid };
    const own = rowCounts(part).includes(n) ? await columnsOf(reading, part.name, part.value, how) : [];
    const name = show(part.path || "the matrix");
    if (own.some(([, column]) => lengthOf(column) !== n))
      throw new Error("the columns of a data frame differ in length");
    if (own.length === 0) reading.note(`${name} is not data for each of the ${n} rows, and was left out.`);
    else if (axis === 1 && !reading.settings.by) {
      reading.note(`Each column of ${name} was taken as a curve; if each row is one, pass ${advise("by", "row")}.`);
    } else if (largest.includes(part) && !reading.settings.by && !parts.some(isTable)) {
      const [[rows, points], values] = [shapeOf(part.value) ?? [], numbersOf(part.value)];
      const isTold = rows !== points && (grid || vectors.some((vector) => rowCounts(vector)[0] === n));
      if (values && !isTold) noteUnlessSmoothAlongRows(reading, name, rows, points, (i, j) => values[i + j * rows]);
    }
    for (const column of own) columns.push(column);
  }
  if (gridPart) reading.note(`${show(gridPart.path)} was taken as the grid.`);
  if (columns.length > 0) return columns;
  const kinds =
    reading.report.format === "r"
      ? "data frame, vector, matrix, or fdata, tfd or fd object"
      : "vector or matrix of real numbers";
  throw reading.invalid(`the file holds no ${kinds}; save the data as one, or as CSV`);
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
