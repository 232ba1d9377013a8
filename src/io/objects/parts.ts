import { show } from "../../core/options.js";
import { advise, ambiguous } from "../../table/advice.js";
import type { Reading } from "../reading.js";
import { isEvenlySpaced, onlyCounts, runsOneWay } from "../sheet/headless.js";
import { fieldOf, inherits, itemsOf, NULL, numbersOf, type RValue, shapeOf } from "./values.js";

/** One of the values that may go side by side into the table. */
export interface Part {
  name: string;
  /** As the `object` option would name it. */
  path: string;
  value: RValue;
}

const GRID_NAME = /^(?:t|tt|wl|nm|args?|ages?|days?|hours?|grid)$/i;
const GRID_WORD = /time|argvals|wave|lambda|freq|grid$/i;
const LABEL_NAME = /(?:^|[\W_])(?:y|ids?|index|subj\w*|labels?|class\w*|groups?|targets?|response|samples?)$/i;

/** How many rows a part has; for a plain array, how many it could have. */
export function rowCounts({ value }: Pick<Part, "value">): number[] {
  if (inherits(value, "fdata")) return shapeOf(fieldOf(value, "data") ?? value)?.slice(0, 1) ?? [0];
  if (inherits(value, "fd")) return [shapeOf(fieldOf(value, "coefs") ?? value)?.[1] ?? 1];
  if (inherits(value, "data.frame")) return rowCounts({ value: itemsOf(value)[0] ?? NULL }).slice(0, 1);
  return shapeOf(value)?.slice(0, 2) ?? ("values" in value ? [value.values.length] : []);
}

export const isArray = ({ value }: Part): boolean => (shapeOf(value)?.length ?? 0) > 1;

/** The vector that is the grid of the arrays beside it: one that runs one way, and is as long as one of their axes. */
export function findGrid(reading: Reading, parts: readonly Part[], siblings: readonly Part[]): Part | undefined {
  const { by } = reading.settings;
  const shapes = parts.filter(isArray).map(({ value }) => shapeOf(value) ?? []);
  const lengths = new Set(shapes.flatMap((shape) => shape.filter((_, axis) => !by || axis !== (by === "row" ? 0 : 1))));
  const pointsOf = (part: Part): number[] => Array.from(numbersOf(part.value) ?? []);
  const candidates = [...parts, ...siblings].filter((part) => {
    if (isArray(part) || part.value.type !== "number" || inherits(part.value, "factor")) return false;
    const points = lengths.has(part.value.values.length) ? pointsOf(part) : [];
    return points.length > 1 && points.every(Number.isFinite) && runsOneWay(points);
  });
  const ownName = ({ name }: Part): string => name.slice(name.lastIndexOf(".") + 1);
  const named =
    candidates.find((part) => GRID_NAME.test(ownName(part))) ?? candidates.find((part) => GRID_WORD.test(part.name));
  const other = candidates.find((part) => !LABEL_NAME.test(part.name));
  if (named || !other || by) return named ?? other;
  // Its name does not tell whether the vector is a grid, or a variable by which the curves are sorted.
  const points = pointsOf(other);
  const [rows, columns] = shapes.find((shape) => shape.includes(points.length)) ?? [];
  const others = parts.filter((part) => !isArray(part) && !candidates.includes(part)).map((part) => rowCounts(part)[0]);
  if (points.length < 4 || others.includes(points.length)) return undefined;
  if (points.length !== rows)
    return onlyCounts(points) && points.length < rows && !others.includes(rows) ? undefined : other;
  if (rows > columns && (others.includes(columns) || (isEvenlySpaced(points) && !onlyCounts(points)))) return other;
  const problem = `${show(other.path)} could be the grid of curves in ${columns} columns, or a variable of curves in ${rows} rows`;
  if (rows > columns && (onlyCounts(points) || rows > 2 * columns))
    throw ambiguous(reading.caller, problem, "by", ["column", "row"]);
  reading.note(`${problem}. It was taken as a variable; otherwise, pass ${advise("by", "column")}.`);
  return undefined;
}
